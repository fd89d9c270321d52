"""Havannah."""

from collections.abc import Iterator
from typing import Any

from plywise.games.views.diagram import Diagram, column_name, letters, numbers
from plywise.games.views.pictures import Options, hexagon_rows


def draw(state: Any, options: Options) -> Diagram:
    size = options["board_size"]
    width = 2 * size - 1
    rows = []
    for index, cells in enumerate(hexagon_rows(state, width)):
        # The upper rows stop short on the right, and the lower rows start late on the left.
        missing = [None] * abs(index - (size - 1))
        rows.append([*cells, *missing] if index < size else [*missing, *cells])
    return Diagram(rows, above=letters(width), beside=numbers(width), layout="hexagons", slant=-1)


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    row, column = divmod(action, 2 * options["board_size"] - 1)
    yield f"{column_name(column)}{row + 1}"
