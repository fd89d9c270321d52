"""Havannah."""

from collections.abc import Iterator
from typing import Any

from plywise.games.views.diagram import Diagram, column_name, letters, numbers
from plywise.games.views.pictures import Options, hexagon_rows


def draw(state: Any, options: Options) -> Diagram:
    size = options["board_size"]
    width = 2 * size - 1
    rows = [
        [*[None] * max(0, index - size + 1), *row, *[None] * max(0, size - 1 - index)]
        for index, row in enumerate(hexagon_rows(state, width))
    ]
    return Diagram(rows, above=letters(width), beside=numbers(width), layout="hexagons", slant=-1)


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    row, column = divmod(action, 2 * options["board_size"] - 1)
    yield f"{column_name(column)}{row + 1}"
