"""The m,n,k-games."""

from collections.abc import Iterator
from typing import Any

from plywise.games.views.diagram import (
    EMPTY,
    Cell,
    Diagram,
    lines_in,
    square_name,
    with_coordinates,
)
from plywise.games.views.pictures import Options, picture_lines, read_rows

MARKS = {".": EMPTY, "x": Cell("x", "text", 0), "o": Cell("o", "text", 1)}


def draw(state: Any, options: Options) -> Diagram:
    rows = read_rows(picture_lines(state)[: options["n"]], MARKS)
    line = lines_in(rows, options["k"]) if state.is_terminal() else frozenset()
    return with_coordinates(Diagram(rows, line=line))


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    yield square_name(divmod(action, options["m"]), options["n"])
