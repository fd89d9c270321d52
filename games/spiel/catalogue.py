"""OpenSpiel's games: which are supported, how they are named, and which have a compiled twin."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyspiel

from plywise.core.errors import GameError, SpecError
from plywise.core.specs import Spec

from .parameters import load, parameters_from, parameters_of, wrapped_in
from .unsafe_parameters import why_unsafe

_Type = pyspiel.GameType


class OwnRules:
    """An OpenSpiel game that must be searched by its own rules, although it has a twin."""

    def __init__(self, game: Any) -> None:
        self.rules = game

    def __getattr__(self, name: str) -> Any:
        if name == "rules" or name.startswith("__"):  # asked for while unpickling
            raise AttributeError(name)
        return getattr(self.rules, name)

    def __repr__(self) -> str:
        return f"openspiel:{self.rules}"


def rules_of(game: Any) -> Any:
    """The game itself, without the OwnRules mark."""
    return game.rules if isinstance(game, OwnRules) else game


def is_in_python(thing: Any) -> bool:
    """Whether the class of a game, state or bot is written in Python, and not OpenSpiel's own."""
    return type(thing).__module__.partition(".")[0] != "pyspiel"


def python_games_in(game: Any) -> list[Any]:
    """The games written in Python that one of OpenSpiel's wrappers holds."""
    inner = []
    for parameters in wrapped_in(game.get_parameters()):
        with muted_errors(), contextlib.suppress(pyspiel.SpielError):  # not all can be loaded
            inner.append(load(parameters))
    return list(filter(is_in_python, inner))


def is_native(game: Any) -> bool:
    """Whether OpenSpiel's C++ bot can play `game` without calling back into Python."""
    return (
        isinstance(game, pyspiel.Game)
        and not is_in_python(game)
        and not python_games_in(game)
        and game.get_type().reward_model == _Type.RewardModel.TERMINAL
    )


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
        return f"it has {game.num_players()} player{'s' * (game.num_players() != 1)}, not two"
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


@contextlib.contextmanager
def muted_errors() -> Iterator[None]:
    """OpenSpiel prints each error before it raises it; the exception is enough."""
    saved = os.dup(2)
    with Path(os.devnull).open("wb") as sink:
        os.dup2(sink.fileno(), 2)
        try:
            yield
        finally:
            os.dup2(saved, 2)
            os.close(saved)
