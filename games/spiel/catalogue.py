"""OpenSpiel's games: which are supported, and how they are loaded."""

from typing import Any

import pyspiel

from plywise.core.errors import GameError, SpecError
from plywise.core.specs import Spec
from plywise.games.states.native import is_in_python, muted_errors, rules_of
from plywise.games.states.parameters import load, parameters_of

from .parameters import parameters_from
from .unsafe_parameters import why_unsafe

_Type = pyspiel.GameType


def load_openspiel(spec: Spec, other_names: list[str]) -> Any:
    """The OpenSpiel game that `spec` names; `other_names` are also offered for a typo."""
    parameters = parameters_from(spec, other_names)
    try:
        with muted_errors():
            if danger := why_unsafe(parameters):
                raise SpecError(danger)
            game = load(parameters)
            if not refusal(game):
                game.new_initial_state()
    except SpecError:
        raise
    except Exception as error:
        reason = " ".join(str(error).split())[:300]
        raise SpecError(f"OpenSpiel cannot load {spec}: {reason}") from None
    return game


def refusal(game: Any) -> str | None:
    """Why plywise cannot play an OpenSpiel game, or None if it can."""
    kind = game.get_type()
    if game.num_players() != 2:
        noun = "player" if game.num_players() == 1 else "players"
        return f"it has {game.num_players()} {noun}, not two"
    if kind.dynamics != _Type.Dynamics.SEQUENTIAL:
        return "its players move simultaneously, not in turns"
    if kind.information != _Type.Information.PERFECT_INFORMATION:
        return "it has hidden information"
    if kind.utility not in (_Type.Utility.ZERO_SUM, _Type.Utility.CONSTANT_SUM):
        return "it is general-sum, not zero-sum or constant-sum"
    if kind.chance_mode == _Type.ChanceMode.SAMPLED_STOCHASTIC:
        return "it does not list the outcomes of its chance moves"
    return None


def check_supported(game: Any) -> None:
    if reason := refusal(game):
        raise GameError(f"{game.get_type().short_name} is not supported: {reason}.")
    if not is_in_python(rules_of(game)) and (reason := why_unsafe(parameters_of(game))):
        raise GameError(reason)


def supported_games() -> dict[str, dict[str, Any]]:
    """The supported games that load as they are, with their default parameters."""
    games = {}
    for kind in pyspiel.registered_games():
        if kind.default_loadable and kind.information == _Type.Information.PERFECT_INFORMATION:
            with muted_errors():
                if not refusal(pyspiel.load_game(kind.short_name)):
                    games[kind.short_name] = dict(kind.parameter_specification)
    return dict(sorted(games.items()))
