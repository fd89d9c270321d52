"""OpenSpiel's games: which are supported, how they are named, and which have a compiled twin."""

import contextlib
import importlib
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyspiel

from plywise.core.errors import GameError, SpecError, unknown
from plywise.core.specs import Spec, parse_spec
from plywise.games.rules.connect_four.game import ConnectFour

MAX_DIMENSION = 100
_DIMENSION = re.compile("size|rows|cols|columns|width|height|houses|dims|^[mnk]$")
_Type = pyspiel.GameType
_SIZES = ("columns", "rows", "x_in_row")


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


def is_native(game: Any) -> bool:
    """Whether OpenSpiel's C++ bot can play `game` without calling back into Python."""
    return (
        isinstance(game, pyspiel.Game)
        and type(game).__module__.startswith("pyspiel")
        and "python_" not in str(game)
        and game.get_type().reward_model == _Type.RewardModel.TERMINAL
    )


def load_openspiel(spec: Spec, other_names: list[str]) -> Any:
    """The OpenSpiel game that `spec` names; `other_names` are also offered for a typo."""
    text = _openspiel_text(spec, other_names)
    try:
        with muted_errors():
            game = pyspiel.load_game(text)
            if not refusal(game):
                game.new_initial_state()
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


def supported_games() -> dict[str, dict[str, Any]]:
    """The supported games that load as they are, with their default parameters."""
    games = {}
    for kind in pyspiel.registered_games():
        if kind.default_loadable and kind.information == _Type.Information.PERFECT_INFORMATION:
            with muted_errors():
                if not refusal(pyspiel.load_game(kind.short_name)):
                    games[kind.short_name] = dict(kind.parameter_specification)
    return dict(sorted(games.items()))


def openspiel_twin(game: ConnectFour) -> Any:
    """OpenSpiel's version of a bundled Connect Four."""
    spec = Spec("connect_four", {key: getattr(game, key) for key in _SIZES})
    return pyspiel.load_game(f"misere(game={spec})" if game.misere else str(spec))


def _openspiel_text(spec: Spec, other_names: list[str]) -> str:
    """`spec` as OpenSpiel wants it: no spaces or quotes, and values of the exact type."""
    if spec.name not in pyspiel.registered_names():
        with contextlib.suppress(ImportError):
            importlib.import_module("open_spiel.python.games")  # registers those in Python
    kinds = {kind.short_name: kind for kind in pyspiel.registered_games()}
    if spec.name not in kinds:
        raise SpecError(unknown("game", spec.name, {*kinds, *other_names}))
    defaults = kinds[spec.name].parameter_specification
    pairs = []
    for key, value in spec.options.items():
        if key not in defaults:
            raise SpecError(f"{spec.name}: {unknown('option', key, defaults)}")
        if isinstance(defaults[key], dict):
            value = _openspiel_text(parse_spec(str(value)), other_names)
            value += "" if value.endswith(")") else "()"
        elif isinstance(defaults[key], float) and type(value) is int:
            value = float(value)
        elif _DIMENSION.search(key) and type(value) is int and value != defaults[key]:
            _check_dimension(spec, key, value)
        pairs.append(f"{key}={value}")
    return f"{spec.name}({','.join(pairs)})"


def _check_dimension(spec: Spec, key: str, value: int) -> None:
    """OpenSpiel crashes on boards without cells, and hangs on vast ones."""
    most = 4 if key == "dims" else MAX_DIMENSION
    if not 1 <= value <= most:
        raise SpecError(f"{spec.name}: {key} must be from 1 to {most}, not {value}.")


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
