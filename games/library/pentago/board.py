"""Pentago. A move is a cell, and a letter from s to z for the quarter that turns."""

from collections.abc import Iterator
from typing import Any

from plywise.games.views.diagram import Clicks, Diagram, Place, Spot, letters, lines_in, numbers
from plywise.games.views.pictures import Options, last_action, picture_lines, read_rows, stones

_TURNS = """Add a letter to turn a quarter anticlockwise or clockwise:
s/t top left, u/v top right, w/x bottom right, y/z bottom left."""
_QUARTERS = ((0, 0), (0, 3), (3, 3), (3, 0))  # the top left cell of each


def draw(state: Any, options: Options) -> Diagram:
    rows = read_rows(picture_lines(state)[2:8], stones("O", "@"))
    action = last_action(state)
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
    place, (top, left), clockwise = _parts(action)
    if clockwise:
        arrow = Spot(top + 0.5, left + 1.5, sign="↻")
    else:
        arrow = Spot(top + 0.5, left + 0.5, sign="↺")
    yield [Spot(*place), arrow]


def _parts(action: int) -> tuple[Place, Place, bool]:
    """The stone's place, the top left cell of the quarter, and whether that turns clockwise."""
    cell, twist = divmod(action, 8)
    return divmod(cell, 6), _QUARTERS[twist // 2], twist % 2 == 1


def _turned(action: int) -> Place:
    """Where the new stone is once the quarter has turned."""
    (row, column), (top, left), clockwise = _parts(action)
    down, across = row - top, column - left
    if not (0 <= down < 3 and 0 <= across < 3):
        return row, column
    return (top + across, left + 2 - down) if clockwise else (top + 2 - across, left + down)
