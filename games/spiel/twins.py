"""The compiled twins of OpenSpiel's games: the same rules and action numbers, many times quicker.

The `rules` of a game in `games/library` have `twin(parameters)`, which gives `LibraryRules`, or
None for parameters that it does not cover exactly.
"""

import functools
from typing import Any

import pyspiel

from plywise.games.rules.library_rules import LibraryRules
from plywise.games.rules.state import RulesState
from plywise.games.states.native import is_native
from plywise.games.states.parameters import with_defaults

from .misere import Misere
from .registry import part_of


def twin_of(game: Any) -> LibraryRules | None:
    """The compiled rules of an OpenSpiel game, if there are any."""
    if not is_native(game):
        return None
    name, parameters = game.get_type().short_name, game.get_parameters()
    misere = name == "misere"
    if misere:
        parameters = dict(parameters["game"])
        name = parameters.pop("name")
    if any(isinstance(value, dict) for value in parameters.values()):
        return None
    return _twin(name, tuple(sorted(parameters.items())), misere=misere)


@functools.lru_cache(maxsize=128)
def _twin(name: str, given: tuple[tuple[str, Any], ...], *, misere: bool) -> LibraryRules | None:
    module = part_of(name, "rules")
    if module is None:
        return None
    # Some defaults follow from other parameters, and only the loaded game has them all.
    rules: Any = module.twin(with_defaults(pyspiel.load_game(name, dict(given))))
    if rules and misere:
        rules = rules.in_misere() or Misere(rules)
    return rules if isinstance(rules, LibraryRules) else None


class Follower:
    """Finds the twin's state for each of OpenSpiel's, by the moves made since the last one."""

    def __init__(self, game: Any, rules: LibraryRules) -> None:
        self._game = game
        self._rules = rules
        self._start = self._last = rules.new_initial_state()
        self._start.after([])  # This compiles now, and not on a move's clock.

    def state(self, theirs: Any) -> RulesState | None:
        """The twin's state, or None for a set-up position or a state of another game."""
        game = theirs.get_game() if hasattr(theirs, "starting_state_str") else None
        if game is not self._game and not self._is_ours(game):
            return None
        if self._rules.from_state:
            return self._rules.from_state(theirs)  # type: ignore[no-any-return]
        history, known = theirs.history(), self._last.history()
        if history[: len(known)] != known:
            self._last, known = self._start, []
        was_set_up = bool(theirs.starting_state_str())
        if was_set_up:
            return None
        ours = self._last.after(history[len(known) :])
        if ours is None or not self._agree(ours, theirs):
            return None
        self._last = ours
        return ours

    def _is_ours(self, game: Any) -> bool:
        """A default may be written out or left out, so other text can name the same game."""
        return str(game) == str(self._game) or (
            game is not None and _parameters(game) == _parameters(self._game)
        )

    def _agree(self, ours: RulesState, theirs: Any) -> bool:
        return bool(
            ours.current_player() == theirs.current_player()
            and sorted(ours.legal_actions()) == sorted(theirs.legal_actions())
            and self._rules.recognises(ours, theirs)
        )


def _parameters(game: Any) -> Any:
    return (game.get_type().short_name, with_defaults(game)) if is_native(game) else None
