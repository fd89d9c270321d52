"""Quoridor for two, with a row and a column for each groove between the cells."""

import re
from collections.abc import Iterator
from typing import Any

from plywise.games.protocol import move_name
from plywise.games.views.diagram import (
    STONES,
    Cell,
    Clicks,
    Diagram,
    Spot,
    letters,
    numbers,
    spaced,
)
from plywise.games.views.pictures import Options, picture_lines

_ACROSS, _DOWN = Cell("-", "across", glyph="━"), Cell("|", "down", glyph="┃")
_LEGEND = {"0": STONES[0], "O": STONES[0], "@": STONES[1], "-": _ACROSS, "|": _DOWN}
_LEGEND |= {".": Cell(".", "box"), " ": Cell(" ", "empty")}


def draw(state: Any, options: Options) -> Diagram:
    size = options["board_size"]
    title, _, *lines = picture_lines(state)
    grid = [line[3::2][: 2 * size - 1] for line in lines[: 2 * size - 1]]
    rows = [[_LEGEND.get(mark, _DOWN) for mark in line] for line in grid]
    for row in range(1, len(grid), 2):
        # Walls do not overlap, so the middle of one across has an odd number of grooves before it.
        for column in range(1, len(grid), 2):
            if grid[row][:column].count("-") % 2:
                rows[row][column] = _ACROSS
    first, second = title.rpartition(": ")[2].split(", ")
    caption = f"x goes up and o goes down. Walls in hand: x {first}, o {second}"
    above, beside = spaced(letters(size)), spaced(numbers(size))
    return Diagram(rows, above=above, beside=beside, layout="grooves", caption=caption)


def clicks(state: Any, action: int, options: Options) -> Iterator[Clicks]:
    """A wall goes by the groove at its left or upper end."""
    for letter, number, wall in re.findall("([a-z])([0-9]+)([hv]?)", move_name(state, action)):
        row = 2 * (int(number) - 1)
        column = 2 * (ord(letter) - ord("a"))
        if wall == "h":
            row += 1
        elif wall == "v":
            column += 1
        yield [Spot(row, column)]
