"""Ultimate tic-tac-toe. OpenSpiel makes the free choice of a small board an action of its own."""

import itertools
import re
from collections.abc import Iterator
from typing import Any

from plywise.games.library.mnk.board import MARKS
from plywise.games.views.diagram import (
    Diagram,
    Place,
    Rows,
    lines_in,
    square_name,
    with_coordinates,
)
from plywise.games.views.pictures import (
    Options,
    WholeMove,
    after,
    picture_lines,
    plain_picture,
    read_rows,
)

_CENTRE = 4  # A small board is named after this cell of it.


def draw(state: Any, options: Options) -> Diagram:
    rows = read_rows(filter(None, picture_lines(state)[:11]), MARKS)
    won = frozenset(_small_lines(rows))
    board = _forced_board(state)
    where = "any open board" if board is None else f"the board around {_name(board, _CENTRE)}"
    caption = "" if state.is_terminal() else f"The next move is in {where}."
    return with_coordinates(Diagram(rows, block=3, line=won, caption=caption))


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    board = _forced_board(state)
    yield f"board {_name(action, _CENTRE)}" if board is None else _name(board, action)


def whole_moves(state: Any, options: Options) -> Iterator[WholeMove]:
    if _forced_board(state) is None:
        for board in state.legal_actions():
            for cell in after(state, board).legal_actions():
                yield _name(board, cell), (board, cell)


def _small_lines(rows: Rows) -> Iterator[Place]:
    """The cells of every three in a row within a small board."""
    for top, left in itertools.product((0, 3, 6), repeat=2):
        small_board = [cells[left : left + 3] for cells in rows[top : top + 3]]
        for row, column in lines_in(small_board, 3):
            yield top + row, left + column


def _forced_board(state: Any) -> int | None:
    found = re.search("Forced board: ([0-8])", plain_picture(state))
    return int(found[1]) if found else None


def _name(board: int, cell: int) -> str:
    row = 3 * (board // 3) + cell // 3
    column = 3 * (board % 3) + cell % 3
    return square_name((row, column), 9)
