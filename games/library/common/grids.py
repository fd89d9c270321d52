"""Bitboards of any size.

Cell `row * columns + column` is bit `cell & 63` of word `cell >> 6` in an array of words.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record, count_bits, trailing_zeros
from plywise.games.rules.library_rules import LibraryRules

from .bits import nth_bit, shifted_down, signed, without_lowest

MAX_CELLS = 4096
# A set of moves is a function of the position, a kind of move and the index of a word. It returns
# the cells in that word from which the set has a move of that kind.
Movers = Callable[[Record, int, int], Any]


class GridRules(LibraryRules):
    """A game whose moves are a cell and one of a few `kinds`, such as directions."""

    def __init__(self, rows: int, columns: int, kinds: int) -> None:
        self.rows, self.columns = rows, columns
        self.kinds = kinds
        self.words = (rows * columns + 63) // 64

    def movers(self, now: Record, kind: int, word: int) -> Any:
        """The cells in one word from which a move of this kind is legal."""
        raise NotImplementedError

    def action(self, now: Record, kind: int, cell: int) -> Any:
        """The number of the move of this kind from this cell."""
        raise NotImplementedError

    def where(self, holds: Callable[[int, int], Any]) -> Ints:
        """The cells whose row and column pass a test."""
        cells = range(self.rows * self.columns)
        bits = sum(1 << cell for cell in cells if holds(*divmod(cell, self.columns)))
        return np.array([signed(bits >> 64 * word) for word in range(self.words)], np.int64)

    def with_room(self, down: int, right: int) -> Ints:
        """The cells from which a step stays on the board."""
        return self.where(lambda r, c: 0 <= r + down < self.rows and 0 <= c + right < self.columns)

    def word_at(self, index: int) -> int:
        """The nearest index that a set of cells has."""
        return max(0, min(index, self.words - 1))

    def ahead(self, cells: Ints, word: int, step: int) -> Any:
        """One word of the cells from which `step` leads to one of `cells`.

        Where the step leaves the board the bits mean nothing, so mask the result by `with_room`.
        """
        index = word + (step >> 6)
        places = step & 63
        low = cells[self.word_at(index)]
        high = cells[self.word_at(index + 1)]
        # A single shift by 64 - places would be undefined where `places` is 0.
        return shifted_down(low, places) | high << 1 << (63 - places)

    def has(self, cells: Ints, cell: int) -> Any:
        """A cell's bit, 0 or 1."""
        return cells[self.word_at(cell >> 6)] >> (cell & 63) & 1

    def put(self, cells: Ints, cell: int, present: int) -> None:
        """Set a cell's bit to `present`, which is 0 or 1."""
        word = self.word_at(cell >> 6)
        place = cell & 63
        cells[word] = cells[word] & ~(1 << place) | present << place

    def move_and_take(self, pieces: Ints, player: int, cell: int, target: int) -> None:
        """Move a piece, and remove any enemy from its target. `pieces` has each player's cells."""
        self.put(pieces[player], cell, present=0)
        self.put(pieces[player], target, present=1)
        self.put(pieces[1 - player], target, present=0)

    def size(self, cells: Ints) -> int:
        count = 0
        for word in range(self.words):
            count += count_bits(cells[word])
        return count

    def common(self, cells: Ints, others: Ints) -> int:
        """The number of cells that are in both sets."""
        count = 0
        for word in range(self.words):
            count += count_bits(cells[word] & others[word])
        return count

    def counted(self, now: Record, movers: Movers) -> int:
        """The number of moves in a set."""
        count = 0
        for kind in range(self.kinds):
            for word in range(self.words):
                count += count_bits(movers(now, kind, word))
        return count

    def listed(self, now: Record, movers: Movers, moves: Ints, count: int) -> int:
        """Append a set of moves to `count` others, and return their new number."""
        for kind in range(self.kinds):
            for word in range(self.words):
                cells = movers(now, kind, word)
                while cells:
                    moves[count] = self.action(now, kind, 64 * word + trailing_zeros(cells))
                    count += 1
                    cells = without_lowest(cells)
        return count

    def drawn(self, now: Record, movers: Movers, rng: Any) -> Any:
        """A move drawn uniformly from a set, or None if the set is empty."""
        count = self.counted(now, movers)
        if count == 0:
            return None
        left = self.below(rng, count)
        chosen = 0, 0, 0, 0
        # The loops run to their end, because an early exit is a branch that cannot be predicted.
        for kind in range(self.kinds):
            for word in range(self.words):
                cells = movers(now, kind, word)
                chosen = (kind, word, cells, left) if left >= 0 else chosen
                left -= count_bits(cells)
        kind, word, cells, rank = chosen
        return self.action(now, kind, 64 * word + nth_bit(cells, rank))

    def legal(self, now: Record, moves: Ints) -> int:
        return self.listed(now, self.movers, moves, 0)

    def random_move(self, now: Record, rng: Any) -> Any:
        return self.drawn(now, self.movers, rng)
