"""Games that are Y on a triangle, perhaps with parts of it filled beforehand.

A full triangle has exactly one winner, who is also the first to have connected. So a roll-out can
fill it at once. To the fields of `connection.py` the position adds two, with a word for each row
and a bit for each column:

- `first_rows` has player 0's stones, with those that fill the triangle beyond the board.
- `empty_rows` has the empty cells.
"""

from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record, count_bits
from plywise.core.rng import next_word

from .connection import WHOLE_RING, Connection, turned

MAX_TRIANGLE = 62  # A row must fit in a word.
# These are the (x, y) of up left, up right, right, down right, down left and left, as a person
# sees them: each row stands half a cell to the right of the one above.
_STEPS = ((0, -1), (1, -1), (1, 0), (0, 1), (-1, 1), (-1, 0))


class Triangle(Connection):
    """`filled` has the stones that player 0 starts with in each row of the triangle."""

    bookkeeping = (*Connection.bookkeeping, "first_rows", "empty_rows")

    def __init__(
        self, on_board: Any, sides: Any, won: Any, filled: list[int], *, swap: bool
    ) -> None:
        super().__init__(on_board, _STEPS, sides, won, swap=swap)
        self.rows, self.columns = on_board.shape
        self.filled = np.array(filled)
        self.row_cells = np.where(on_board, 1 << np.arange(self.columns), 0).sum(axis=1)
        self.row_of, column_of = np.divmod(np.arange(self.area, dtype=np.uint16), self.columns)
        self.bit_of = 1 << column_of.astype(np.int64)
        self.outermost = self.inside != WHOLE_RING

    def start(self) -> dict[str, Any]:
        return super().start() | {"first_rows": self.filled, "empty_rows": self.row_cells}

    def add_stone(self, now: Record, player: int, cell: int) -> bool:
        row, bit = self.row_of[cell], self.bit_of[cell]
        now.empty_rows[row] ^= bit
        now.first_rows[row] |= bit if player == 0 else 0
        return super().add_stone(now, player, cell)

    def take_back_first(self, now: Record) -> None:
        row, bit = self.row_of[now.last], self.bit_of[now.last]
        now.empty_rows[row] ^= bit
        now.first_rows[row] ^= bit
        super().take_back_first(now)

    def random_rollout(self, now: Record, rng: Any) -> float:
        self.play_past_swap(now, rng)
        self.fill(now, rng)
        return self.result_when_full(now.first_rows)

    def fill(self, now: Record, rng: Any) -> None:
        """Toss a coin for each cell, then flip random stones until each player has their share."""
        first_share = (now.room + 1 - now.turn) // 2
        surplus = -first_share
        for row in range(self.rows):
            stones = np.int64(next_word(rng)) & now.empty_rows[row]
            now.first_rows[row] |= stones
            surplus += count_bits(stones)
        first_has_too_many = surplus > 0
        flips_left = abs(surplus)
        while flips_left:
            cell = now.empties[self.below(rng, now.room)]
            row, bit = self.row_of[cell], self.bit_of[cell]
            is_firsts = now.first_rows[row] & bit != 0
            flips = is_firsts == first_has_too_many
            now.first_rows[row] ^= bit if flips else 0
            flips_left -= 1 if flips else 0

    def result_when_full(self, rows: Ints) -> float:
        """Player 0's result, given that player's stones in a full triangle. This overwrites them.

        The majority of every three cells that touch makes a smaller triangle with the same winner.
        """
        for size in range(len(self.filled) - 1, 0, -1):
            upper = rows[0]
            for row in range(size):
                lower = rows[row + 1]
                beside = upper >> 1
                rows[row] = (upper & lower) | ((upper | lower) & beside)
                upper = lower
        return float(rows[0] & 1)

    def cell_merit(self, now: Record, cell: int) -> float:
        """A lone stone on the edge is poor, and one that can connect nothing is worse."""
        first, second = now.near[0, cell], now.near[1, cell]
        is_alone = (first | second) == 0
        if self.outermost[cell] and is_alone:
            return 0.3
        first, second = first | self.rim[0, cell], second | self.rim[1, cell]
        if _useless(first, second) or _useless(second, first):
            return 0.1
        return super().cell_merit(now, cell)


def _useless(one: int, other: int) -> bool:
    """Whether the rings of the two players' stones leave a cell nothing to connect.

    That is so if `one` has an arc of four, an arc of three that faces a stone of `other`, or an arc
    of two that faces two of them.
    """
    two = one & turned(one, 1)
    three = two & turned(one, 2)
    four = three & turned(one, 3)
    three_facing_one = three & turned(other, 4)
    two_facing_two = two & turned(other, 3) & turned(other, 4)
    return bool(four | three_facing_one | two_facing_two)
