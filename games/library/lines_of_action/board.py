"""Lines of Action."""

from collections.abc import Iterator
from typing import Any

from plywise.games.protocol import move_name
from plywise.games.views.diagram import Diagram, with_coordinates
from plywise.games.views.pictures import Options, picture_lines, read_rows, stones


def draw(state: Any, options: Options) -> Diagram:
    rows = read_rows(picture_lines(state)[:8], stones("x", "o"))
    return with_coordinates(Diagram(rows, layout="chequered", colours=("black", "white")))


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    name = move_name(state, action)
    yield from (name, name.replace("x", "-"), name.replace("-", "x"))
