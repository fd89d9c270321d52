"""Pentago. A move is a cell, and a letter from s to z for the quarter that turns."""

from collections.abc import Iterator
from typing import Any

from plywise.games.views.diagram import Clicks, Diagram, Place, Spot, letters, lines_in, numbers
from plywise.games.views.pictures import Options, last_action, picture_lines, read_rows, stones

_TURNS = """Add a letter to turn a quarter anticlockwise or clockwise:
s/t top left, u/v top right, w/x bottom right, y/z bottom left."""
_QUARTERS = ((0, 0), (0, 3), (3, 3), (3, 0))


def draw(state: Any, options: Options) -> Diagram:
    rows, action = read_rows(picture_lines(state)[2:8], stones("O", "@")), last_action(state)
    return Diagram(
        rows,
        above=letters(6),
        beside=numbers(6),
        colours=("white", "black"),
        block=3,
        last=frozenset([] if action is None else [_turned(action)]),
        line=lines_in(rows, 5) if state.is_terminal() else frozenset(),
        caption=_TURNS,
    )


def clicks(state: Any, action: int, options: Options) -> Iterator[Clicks]:
    """The cell, and then an arrow on the quarter that is to turn."""
    (top, left), clockwise = _QUARTERS[action % 8 // 2], action % 2
    arrow = Spot(top + 0.5, left + 0.5 + clockwise, sign="↺↻"[clockwise])
    yield [Spot(*divmod(action // 8, 6)), arrow]


def _turned(action: int) -> Place:
    """Where the new stone is once the quarter has turned."""
    (row, column), (top, left) = divmod(action // 8, 6), _QUARTERS[action % 8 // 2]
    down, across = row - top, column - left
    if not (0 <= down < 3 and 0 <= across < 3):
        return row, column
    return (top + across, left + 2 - down) if action % 2 else (top + 2 - across, left + down)
