"""TwixT. Links are worked out here, as OpenSpiel's observation fails once two sizes are loaded."""

import re
from collections.abc import Iterator
from typing import Any

from plywise.games.views.diagram import Cell, Diagram, Link, Place, column_name, letters, numbers
from plywise.games.views.pictures import Options, picture_lines, read_rows, stones

from .rules import MARGIN, STEPS, crosses


def draw(state: Any, options: Options) -> Diagram:
    size = options["board_size"]
    lines = [line for line in picture_lines(state) if re.match(r"\s*[0-9]", line)]
    rows: list[list[Cell | None]] = [[*row] for row in read_rows(lines, stones("x", "o"))]
    for edge in (0, -1):  # The picture leaves out the corners.
        rows[edge] = [None, *rows[edge], None]
    return Diagram(
        rows,
        above=letters(size),
        beside=numbers(size),
        layout="pegs",
        shores=True,
        links=_links(Diagram(rows), [_place(action, size) for action in state.history()]),
        caption="Red (x) joins top and bottom, and blue (o) the sides.",
    )


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    row, column = _place(action, options["board_size"])
    yield f"{column_name(column)}{row + 1}"


def _place(action: int, size: int) -> Place:
    column, height = divmod(action, size)
    return size - 1 - height, column


def _links(pegs: Diagram, played: list[Place]) -> tuple[Link, ...]:
    """Of two links that would cross, the earlier stands. A swapped peg counts as the first."""
    times = {place: time for time, place in enumerate(played)}
    owners = {place: cell.owner for place, cell in pegs.cells() if cell.owner is not None}
    placed: dict[Place, int] = {}
    links: list[Link] = []
    for row, column in sorted(owners, key=lambda place: times.get(place, -1)):
        owner = owners[row, column]
        placed[row, column] = owner
        for step in STEPS:
            link = Link((row, column), (row + step[0], column + step[1]), owner)
            if placed.get(link.end) == owner and not any(_cross(link, other) for other in links):
                links.append(link)
    return tuple(links)


def _cross(one: Link, other: Link) -> bool:
    start = _step(one.start, other.start)
    near = max(abs(start[0]), abs(start[1])) <= MARGIN
    return near and crosses(_step(one.start, one.end), start, _step(other.start, other.end))


def _step(start: Place, end: Place) -> Place:
    return end[0] - start[0], end[1] - start[1]
