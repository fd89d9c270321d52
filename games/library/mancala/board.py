"""Mancala. The pits carry the numbers of the moves, with a store at either end."""

import re
from collections.abc import Iterator
from typing import Any

from plywise.games.views.diagram import Clicks, Diagram, Place, Spot, numbers
from plywise.games.views.pictures import Options, last_action, picture_lines, pit


def draw(state: Any, options: Options) -> Diagram:
    top, stores, bottom = (re.findall("[0-9]+", line) for line in picture_lines(state)[:3])
    action = last_action(state)
    sown = [] if action is None else [_pit_of(action)]
    return Diagram(
        [
            [pit(stores[0], 1), *(pit(seeds, 1) for seeds in top), None],
            [None, *(pit(seeds, 0) for seeds in bottom), pit(stores[1], 0)],
        ],
        above=["", *reversed(numbers(13)[7:]), ""],
        below=["", *numbers(6), ""],
        beside=["o", "x"],
        layout="pits",
        last=frozenset(sown),
    )


def clicks(state: Any, action: int, options: Options) -> Iterator[Clicks]:
    yield [Spot(*_pit_of(action))]


def _pit_of(action: int) -> Place:
    """Actions 1 to 6 run rightwards along the bottom, and 8 to 13 back along the top."""
    return (1, action) if action < 7 else (0, 14 - action)
