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
    below = spaced(letters(width + 1))
    beside = spaced(numbers(height + 1)[::-1])
    return Diagram(rows, below=below, beside=beside, layout="dots")


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    names = sorted(square_name(end, options["num_rows"] + 1) for end in _ends(action, options))
    yield from ("-".join(names), "-".join(names[::-1]))


def clicks(state: Any, action: int, options: Options) -> Iterator[Clicks]:
    """The diagram has dots in its even rows and columns, so a line lies at the sum of its ends."""
    (top, left), (bottom, right) = _ends(action, options)
    yield [Spot(top + bottom, left + right)]


def _ends(action: int, options: Options) -> list[Place]:
    height, width = options["num_rows"], options["num_cols"]
    lines_across = (height + 1) * width
    if action < lines_across:
        row, column = divmod(action, width)
        return [(row, column), (row, column + 1)]
    row, column = divmod(action - lines_across, width + 1)
    return [(row, column), (row + 1, column)]


def _cell(character: str, row: int, column: int) -> Cell:
    in_row_of_dots, in_column_of_dots = row % 2 == 0, column % 2 == 0
    if in_row_of_dots and in_column_of_dots:
        return _DOT
    if not in_row_of_dots and not in_column_of_dots:
        return _BOXES.get(character, _GAP)
    if character == " ":
        return _GAP
    return _ACROSS if in_row_of_dots else _DOWN
