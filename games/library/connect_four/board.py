"""Connect Four, bundled or OpenSpiel's."""

from collections.abc import Iterator
from typing import Any

import pyspiel

from plywise.games.views.diagram import EMPTY, Clicks, Diagram, Spot, lines_in
from plywise.games.views.pictures import Options, last_action, picture_lines, read_rows, stones


def draw(state: Any, options: Options) -> Diagram:
    rows = read_rows(picture_lines(state)[: options["rows"]], stones("x", "o"))
    column = last_action(state)
    filled = [] if column is None else [r for r, row in enumerate(rows) if row[column] != EMPTY]
    first = 0 if isinstance(state, pyspiel.State) else 1  # as the names of the moves count
    return Diagram(
        rows,
        below=[str(first + column) for column in range(options["columns"])],
        layout="holes",
        colours=("red", "yellow"),
        last=frozenset((row, column or 0) for row in filled[:1]),
        line=lines_in(rows, options["x_in_row"]) if state.is_terminal() else frozenset(),
    )


def expand(state: Any, text: str) -> str:
    """The customary 4453."""
    short = not isinstance(state, pyspiel.State) and state.game.columns < 10
    return ",".join(text) if short and text.isdigit() else text


def clicks(state: Any, action: int, options: Options) -> Iterator[Clicks]:
    """Anywhere in the column. The mark is where the disc will land."""
    rows = draw(state, options).rows
    yield [Spot(sum(row[action] == EMPTY for row in rows) - 1, action, (0, len(rows) - 1))]
