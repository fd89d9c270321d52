"""Clobber: a stone takes the enemy beside it, and whoever cannot move loses.

An action is `4 * cell + direction`. The cell is `row * columns + column` from the top left, and the
directions are up (0), right (1), down (2) and left (3).

The one field is `stones[player]`, a bitboard as in `common/grids.py`.
"""

from typing import Any

import numpy as np

from plywise.core.jit import Record
from plywise.games.library.common.branchless import mover
from plywise.games.library.common.grids import MAX_CELLS, GridRules

DIRECTIONS = (-1, 0), (0, 1), (1, 0), (0, -1)  # (down, right)


class Clobber(GridRules):
    def __init__(self, rows: int, columns: int) -> None:
        super().__init__(rows, columns, kinds=4)
        self.branching = 2 * rows * columns
        self.steps = [down * columns + right for down, right in DIRECTIONS]
        self.room = np.array([self.with_room(*direction) for direction in DIRECTIONS])

    def start(self) -> dict[str, Any]:
        """The stones alternate like a chessboard's squares, with player 0's at the bottom left."""
        first = self.where(lambda row, column: (self.rows + row + column) % 2 == 1)
        second = self.where(lambda row, column: (self.rows + row + column) % 2 == 0)
        return {"stones": [first, second]}

    def movers(self, now: Record, kind: int, word: int) -> Any:
        player = mover(now)
        victims = self.ahead(now.stones[1 - player], word, self.steps[kind])
        return now.stones[player, word] & self.room[kind, word] & victims

    def action(self, now: Record, kind: int, cell: int) -> int:
        return 4 * cell + kind

    def play(self, now: Record, action: int) -> None:
        player = mover(now)
        cell, kind = action >> 2, action & 3
        self.move_and_take(now.stones, player, cell, cell + self.steps[kind])
        now.turn = 1 - player

    def moves_left(self, now: Record) -> int:
        """Each player needs a stone to take, and the last one taken ends the game."""
        player = mover(now)
        own, other = self.size(now.stones[player]), self.size(now.stones[1 - player])
        return min(2 * own, max(2 * other - 1, 0))

    def recognises(self, ours: Any, theirs: Any) -> bool:
        """OpenSpiel can set up a board, and then shows it only in its picture."""
        shown = "".join(line[-self.columns :] for line in str(theirs).splitlines()[: self.rows])
        stones = ours.now.stones.astype("<i8").view(np.uint8)
        first, second = np.unpackbits(stones, axis=1, count=len(shown), bitorder="little")
        return shown == "".join(".ox"[owner] for owner in (first + 2 * second).tolist())


def twin(parameters: dict[str, Any]) -> Clobber | None:
    rows, columns = parameters["rows"], parameters["columns"]
    # On a single cell, OpenSpiel's game has no move and yet is not over.
    covered = len(parameters) == 2 and rows >= 1 and 2 <= rows * columns <= MAX_CELLS
    return Clobber(rows, columns) if covered else None
