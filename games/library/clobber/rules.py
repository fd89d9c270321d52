"""Clobber: a stone takes the enemy beside it, and whoever cannot move loses."""

from typing import Any

import numpy as np

from plywise.core.jit import Record
from plywise.games.library.common.grids import MAX_CELLS, GridRules

DIRECTIONS = (-1, 0), (0, 1), (1, 0), (0, -1)


class Clobber(GridRules):
    def __init__(self, rows: int, columns: int) -> None:
        super().__init__(rows, columns, kinds=4)
        self.branching = 2 * rows * columns
        self.steps = [down * columns + right for down, right in DIRECTIONS]
        self.room = np.array([self.with_room(*direction) for direction in DIRECTIONS])

    def start(self) -> dict[str, Any]:
        first = self.where(lambda r, c: (self.rows + r + c) % 2)
        return {"stones": [first, self.with_room(0, 0) ^ first]}

    def movers(self, now: Record, kind: int, word: int) -> Any:
        player = now.turn & 1
        victims = self.ahead(now.stones[1 - player], word, self.steps[kind])
        return now.stones[player, word] & self.room[kind, word] & victims

    def action(self, now: Record, kind: int, cell: int) -> int:
        return 4 * cell + kind

    def play(self, now: Record, action: int) -> None:
        player, cell = now.turn & 1, action >> 2
        target = cell + self.steps[action & 3]
        self.put(now.stones[player], cell, 0)
        self.put(now.stones[player], target, 1)
        self.put(now.stones[1 - player], target, 0)
        now.turn = 1 - player

    def moves_left(self, now: Record) -> int:
        """Each player needs a stone to take, and the last one taken ends the game."""
        own, other = self.size(now.stones[now.turn & 1]), self.size(now.stones[~now.turn & 1])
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
