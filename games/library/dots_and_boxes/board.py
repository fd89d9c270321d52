"""Dots and boxes. The dots have coordinates, and a line is written as its two ends."""

from collections.abc import Iterator
from typing import Any

from plywise.games.views.diagram import (
    Cell,
    Clicks,
    Diagram,
    Place,
    Spot,
    letters,
    numbers,
    spaced,
    square_name,
)
from plywise.games.views.pictures import Options, picture_lines

_DOT, _GAP = Cell("+", "dot", glyph="•"), Cell(" ", "empty")
_ACROSS, _DOWN = Cell("-", "across", glyph="─"), Cell("|", "down", glyph="│")
_BOXES = {"1": Cell("x", "box", 0), "2": Cell("o", "box", 1)}


def draw(state: Any, options: Options) -> Diagram:
    height, width = options["num_rows"], options["num_cols"]
    lines = picture_lines(state)[: 2 * height + 1]
    rows = [
        [_cell(line[2 * column], row, column) for column in range(2 * width + 1)]
        for row, line in enumerate(lines)
    ]
    below, beside = spaced(letters(width + 1)), spaced(numbers(height + 1)[::-1])
    return Diagram(rows, below=below, beside=beside, layout="dots")


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    names = sorted(square_name(end, options["num_rows"] + 1) for end in _ends(action, options))
    yield from ("-".join(names), "-".join(names[::-1]))


def clicks(state: Any, action: int, options: Options) -> Iterator[Clicks]:
    (top, left), (bottom, right) = _ends(action, options)
    yield [Spot(top + bottom, left + right)]


def _ends(action: int, options: Options) -> list[Place]:
    height, width = options["num_rows"], options["num_cols"]
    across = (height + 1) * width  # these lines are numbered first
    row, column = divmod(action, width) if action < across else divmod(action - across, width + 1)
    return [(row, column), (row, column + 1) if action < across else (row + 1, column)]


def _cell(character: str, row: int, column: int) -> Cell:
    if row % 2 == column % 2:
        return _BOXES.get(character, _GAP) if row % 2 else _DOT
    return _GAP if character == " " else _DOWN if row % 2 else _ACROSS
