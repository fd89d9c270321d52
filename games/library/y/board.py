"""The game of Y."""

from collections.abc import Iterator
from typing import Any

from plywise.games.views.diagram import Diagram, column_name, letters, numbers
from plywise.games.views.pictures import Options, hexagon_rows


def draw(state: Any, options: Options) -> Diagram:
    size = options["board_size"]
    rows = [[*row, *[None] * (size - len(row))] for row in hexagon_rows(state, size)]
    return Diagram(rows, above=letters(size), beside=numbers(size), layout="hexagons", slant=1)


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    row, column = divmod(action, options["board_size"])
    yield f"{column_name(column)}{row + 1}"
