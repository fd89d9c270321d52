"""Nine men's morris. Its points are a1 to g7, and the cells between them carry the lines."""

import itertools
import re
from collections.abc import Iterator
from typing import Any

from plywise.games.views.diagram import Cell, Diagram, letters, numbers, spaced, square_name
from plywise.games.views.pictures import Options, plain_picture, spell_path, stones

_LEGEND = stones("W", "B")
_ACROSS, _DOWN = Cell("-", "across", glyph="─"), Cell("|", "down", glyph="│")
_GAP = Cell(" ", "empty")
# The points lie on the middle lines and the diagonals. OpenSpiel numbers them in reading order.
_POINTS = [
    (row, column)
    for row, column in itertools.product(range(7), repeat=2)
    if (row, column) != (3, 3) and (3 in (row, column) or abs(row - 3) == abs(column - 3))
]


def draw(state: Any, options: Options) -> Diagram:
    board, _, notes = plain_picture(state).partition("\n\n")
    men = iter(re.findall("[WB.]", board))
    rows = [[_line(row, column) for column in range(13)] for row in range(13)]
    for row, column in _POINTS:
        rows[2 * row][2 * column] = _LEGEND[next(men)]
    [(white, black)] = re.findall("deploy: ([0-9]+) ([0-9]+)", notes)
    captions = []
    if int(white) or int(black):
        captions.append(f"Men in hand: x {white}, o {black}.")
    if _takes(state) and not state.is_terminal():
        captions.append("A mill: take a man.")
    return Diagram(
        rows,
        below=spaced(letters(7)),
        beside=spaced(numbers(7)[::-1]),
        layout="graph",
        colours=("white", "black"),
        caption=" ".join(captions),
    )


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    source, target = divmod(action, len(_POINTS))
    name = square_name(_POINTS[target], 7)
    if source:
        yield from spell_path([_POINTS[source - 1], _POINTS[target]], 7, captures=False)
    elif _takes(state):
        yield from (f"x{name}", name)
    else:
        yield name


def _takes(state: Any) -> bool:
    return "Capture" in plain_picture(state)


def _line(row: int, column: int) -> Cell:
    """The three rings lie 2, 4 and 6 cells from the centre, and four spokes join them."""
    down, across = abs(row - 6), abs(column - 6)
    if max(down, across) in (2, 4, 6):
        return _ACROSS if down > across else _DOWN
    is_on_spoke = min(down, across) == 0 and max(down, across) > 2
    if is_on_spoke:
        return _DOWN if down else _ACROSS
    return _GAP
