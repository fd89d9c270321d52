"""What games share in which the players take turns to put a stone on any empty cell.

An action is the number of a cell, counted row by row. The position has these fields:

- `key` is the Zobrist hash of the stones.
- `last` and `before_last` are the cells of the two latest stones, or NO_CELL.
- `room` is the number of empty cells.
- `empties` begins with the empty cells, in any order, and `slot[cell]` is a cell's index in it.
- `owner[cell]` is a player, EMPTY or OFF_BOARD.
"""

from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record
from plywise.core.rng import mix
from plywise.games.protocol import OVER
from plywise.games.rules.library_rules import LibraryRules

from .branchless import append_if, mover

EMPTY, OFF_BOARD = 2, 3  # the owners that are not players
NO_CELL = -1


def stone_keys(cells: int) -> Ints:
    """A random word for each player and cell. Their exclusive or is a position's Zobrist hash."""
    words = [mix(index + 1) for index in range(2 * cells)]
    return np.array(words, np.uint64).view(np.int64).reshape(2, cells)


class Placement(LibraryRules):
    """Subclasses define `add_stone`. A full board without a winner is a draw."""

    bookkeeping: tuple[str, ...] = ("last", "before_last", "empties", "slot")
    always_has_a_move = True

    def __init__(self, on_board: Any) -> None:
        """`on_board` is a grid of booleans, which says which of its cells are in play."""
        self.on_board = np.ravel(on_board)
        self.area = self.on_board.size
        self.branching = int(self.on_board.sum())
        self.keys = stone_keys(self.area)

    def start(self) -> dict[str, Any]:
        return {
            "key": 0,
            "last": NO_CELL,
            "before_last": NO_CELL,
            "room": int(self.on_board.sum()),
            "empties": np.flatnonzero(self.on_board).astype(np.uint16),
            "slot": (np.cumsum(self.on_board) - self.on_board).astype(np.uint16),
            "owner": np.where(self.on_board, EMPTY, OFF_BOARD).astype(np.int8),
        }

    def add_stone(self, now: Record, player: int, cell: int) -> bool:
        """Bring the game's own fields up to date, and tell whether the stone wins."""
        raise NotImplementedError

    def legal(self, now: Record, moves: Ints) -> int:
        count = 0
        for cell in range(self.area):
            count = append_if(moves, count, cell, now.owner[cell] == EMPTY)
        return count

    def play(self, now: Record, action: int) -> None:
        player = mover(now)
        # The last of the empty cells takes over the slot of the one that is filled.
        now.room -= 1
        moved = now.empties[now.room]
        slot = now.slot[action]
        now.empties[slot] = moved
        now.slot[moved] = slot
        now.owner[action] = player
        now.key ^= self.keys[player, action]
        now.before_last, now.last = now.last, action
        if self.add_stone(now, player, action):
            now.turn, now.value = OVER, 1.0 - player
        else:
            now.turn = 1 - player if now.room else OVER

    def random_move(self, now: Record, rng: Any) -> int:
        return int(now.empties[self.below(rng, now.room)])

    def random_rollout(self, now: Record, rng: Any) -> float:
        """Play the game out, and keep up only the fields that decide it."""
        player = mover(now)
        for room in range(now.room, 0, -1):
            slot = self.below(rng, room)
            cell = now.empties[slot]
            now.empties[slot] = now.empties[room - 1]
            if self.add_stone(now, player, cell):
                return float(1 - player)
            player ^= 1
        return 0.5

    def position_hash(self, now: Record) -> int:
        return int(now.key)

    def moves_left(self, now: Record) -> int:
        return int(now.room)
