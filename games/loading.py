"""From a spec to a game."""

from typing import Any

import pyspiel

from plywise.core.errors import GameError, quoted
from plywise.core.options import check_call
from plywise.core.specs import parse_spec
from plywise.core.users_code import construct, import_factory

from .library.bundled import BUNDLED
from .protocol import Game, State
from .spiel.catalogue import check_supported, load_openspiel
from .spiel.twins import twin_of
from .states.native import OwnRules, rules_of

_STATE_METHODS = [name for name in vars(State) if not name.startswith("_")]


def load_game(game: str | Game) -> Game:
    """The game that a spec names. A game object is checked and returned as it is.

    Raises SpecError for a bad spec, and GameError for a game that is not two-player, turn-based,
    constant-sum and of perfect information.
    """
    loaded = _from_spec(game) if isinstance(game, str) else game
    if type(loaded) in BUNDLED.values():
        return loaded
    if isinstance(rules_of(loaded), pyspiel.Game):
        check_supported(loaded)
    elif isinstance(loaded, type) or not hasattr(loaded, "new_initial_state"):
        raise GameError(
            f"{quoted(loaded)} is not a game: give a spec or an object with new_initial_state()."
        )
    else:
        state = construct(f"the first state of {type(loaded).__name__}", loaded.new_initial_state)
        missing = [name for name in _STATE_METHODS if not callable(getattr(state, name, None))]
        if missing:
            raise GameError(f"{type(state).__name__} lacks the methods {', '.join(missing)}.")
    return loaded


def _from_spec(text: str) -> Any:
    spec = parse_spec(text)
    if spec.names_users_code or spec.name in BUNDLED:
        factory = BUNDLED.get(spec.name) or import_factory(spec.name)
        check_call(spec.name, factory, spec.options)
        return construct(spec.name, factory, **spec.options)
    wants_own_rules = spec.name.startswith("openspiel:")
    if wants_own_rules:
        spec = parse_spec(text.partition(":")[2])
    game = load_openspiel(spec, other_names=list(BUNDLED))
    return OwnRules(game) if wants_own_rules and twin_of(game) else game
