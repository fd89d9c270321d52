"""TwixT. Only OpenSpiel's observation tells the links for certain."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from plywise.games.views.diagram import Cell, Diagram, Link, column_name, letters, numbers
from plywise.games.views.pictures import Options, picture_lines, read_rows, stones

_STEPS = ((-2, 1), (-1, 2), (1, 2), (2, 1))  # of the links that leave a peg to the right
_PLANES = 6  # for each player, of which the second to the fifth hold links


def draw(state: Any, options: Options) -> Diagram:
    size = options["board_size"]
    lines = [line for line in picture_lines(state) if re.match(r"\s*[0-9]", line)]
    rows: list[list[Cell | None]] = [[*row] for row in read_rows(lines, stones("x", "o"))]
    for edge in (0, -1):
        rows[edge] = [None, *rows[edge], None]
    return Diagram(
        rows,
        above=letters(size),
        beside=numbers(size),
        layout="pegs",
        shores=True,
        links=tuple(_links(state, size)),
        caption="Red (x) joins top and bottom, and blue (o) the sides.",
    )


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    column, height = divmod(action, options["board_size"])
    yield f"{column_name(column)}{options['board_size'] - height}"


def _links(state: Any, size: int) -> Iterator[Link]:
    """A player's planes lack the other's two sides, and those of player 1 are turned."""
    planes = np.reshape(state.observation_tensor(0), (2, _PLANES, size, size - 2))
    for player, way, along, across in np.argwhere(planes[:, 1:5]).tolist():
        row, column = (across + 1, size - 1 - along) if player else (along, across + 1)
        down, right = _STEPS[way]
        yield Link((row, column), (row + down, column + right), player)
