"""Gomoku. In more than two dimensions, the planes stand one below the other."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from plywise.games.views.diagram import Diagram, lines_in, square_name, with_coordinates
from plywise.games.views.pictures import Options, plain_picture, read_rows, stones


def draw(state: Any, options: Options) -> Diagram:
    size, dimensions = options["size"], options["dims"]
    [cells] = read_rows([plain_picture(state)[1:]], stones("b", "w"))
    rows = [cells[start : start + size] for start in range(0, len(cells), size)]
    diagram = Diagram(rows, layout="lines", colours=("black", "white"))
    if dimensions > 2:
        return with_coordinates(replace(diagram, layout="squares", block=size))
    if state.is_terminal() and dimensions == 2:
        diagram = replace(diagram, line=lines_in(rows, options["connect"], wrap=options["wrap"]))
    return with_coordinates(diagram)


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    size = options["size"]
    rows = size ** (options["dims"] - 1)
    yield square_name(divmod(action, size), rows)
