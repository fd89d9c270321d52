"""Breakthrough."""

from collections.abc import Iterator
from typing import Any

from plywise.games.views.diagram import Diagram, with_coordinates
from plywise.games.views.pictures import Options, picture_lines, read_rows, spell_path, stones

_STEPS = ((1, -1), (1, 0), (1, 1), (-1, -1), (-1, 0), (-1, 1))


def draw(state: Any, options: Options) -> Diagram:
    lines = [line[-options["columns"] :] for line in picture_lines(state)[: options["rows"]]]
    rows = read_rows(lines, stones("b", "w"))
    return with_coordinates(Diagram(rows, layout="chequered", colours=("black", "white")))


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    move, captures = divmod(action, 2)
    cell, direction = divmod(move, len(_STEPS))
    row, column = divmod(cell, options["columns"])
    down, right = _STEPS[direction]
    path = [(row, column), (row + down, column + right)]
    yield from spell_path(path, options["rows"], captures=captures == 1)
