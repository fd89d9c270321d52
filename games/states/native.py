"""Tells the games and states that live in OpenSpiel's C++ from those written in Python."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyspiel

from .parameters import load, wrapped_in

_STDERR = 2  # the file descriptor


class OwnRules:
    """An OpenSpiel game that must be searched by its own rules, although it has a twin."""

    def __init__(self, game: Any) -> None:
        self.rules = game

    def __getattr__(self, name: str) -> Any:
        if name == "rules" or name.startswith("__"):  # Unpickling asks before `rules` is set.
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
        with muted_errors(), contextlib.suppress(pyspiel.SpielError):  # Not all can be loaded.
            inner.append(load(parameters))
    return list(filter(is_in_python, inner))


def is_native(game: Any) -> bool:
    """Whether OpenSpiel's C++ bot can play `game` without calling back into Python."""
    return (
        isinstance(game, pyspiel.Game)
        and not is_in_python(game)
        and not python_games_in(game)
        and game.get_type().reward_model == pyspiel.GameType.RewardModel.TERMINAL
    )


@contextlib.contextmanager
def muted_errors() -> Iterator[None]:
    """OpenSpiel prints each error before it raises it; the exception is enough."""
    saved = os.dup(_STDERR)
    with Path(os.devnull).open("wb") as sink:
        os.dup2(sink.fileno(), _STDERR)
        try:
            yield
        finally:
            os.dup2(saved, _STDERR)
            os.close(saved)
