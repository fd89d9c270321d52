"""Tic-tac-toe."""

from collections.abc import Iterator
from typing import Any

from plywise.games.library.mnk import board as mnk
from plywise.games.views.diagram import Diagram
from plywise.games.views.pictures import Options

_SIZES = {"m": 3, "n": 3, "k": 3}


def draw(state: Any, options: Options) -> Diagram:
    return mnk.draw(state, _SIZES)


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    return mnk.spell(state, action, _SIZES)
