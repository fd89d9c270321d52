"""Connect Four, bundled or OpenSpiel's."""

from collections.abc import Iterator
from typing import Any

import pyspiel

from plywise.games.views.diagram import EMPTY, Clicks, Diagram, Place, Rows, Spot, lines_in
from plywise.games.views.pictures import Options, last_action, picture_lines, read_rows, stones


def draw(state: Any, options: Options) -> Diagram:
    rows = read_rows(picture_lines(state)[: options["rows"]], stones("x", "o"))
    # OpenSpiel's names of the moves count the columns from 0, and ours from 1.
    first = 0 if isinstance(state, pyspiel.State) else 1
    return Diagram(
        rows,
        below=[str(first + column) for column in range(options["columns"])],
        layout="holes",
        colours=("red", "yellow"),
        last=_top_disc(rows, last_action(state)),
        line=lines_in(rows, options["x_in_row"]) if state.is_terminal() else frozenset(),
    )


def expand(state: Any, text: str) -> str:
    """Put commas into the customary way to write a game, which has a digit for each move: 4453."""
    has_one_digit_names = not isinstance(state, pyspiel.State) and state.game.columns < 10
    return ",".join(text) if has_one_digit_names and text.isdigit() else text


def clicks(state: Any, action: int, options: Options) -> Iterator[Clicks]:
    """A click may fall anywhere in the column. The mark is where the disc will land."""
    rows = draw(state, options).rows
    landing_row = [row[action] for row in rows].count(EMPTY) - 1
    whole_column = 0, len(rows) - 1
    yield [Spot(landing_row, action, whole_column)]


def _top_disc(rows: Rows, column: int | None) -> frozenset[Place]:
    """The place of the highest disc in a column, if there is one."""
    if column is not None:
        for row, cells in enumerate(rows):
            if cells[column] != EMPTY:
                return frozenset([(row, column)])
    return frozenset()
