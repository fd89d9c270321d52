"""Bitboards of any size: a set of cells is an array of words, and the cells count row by row."""

from collections.abc import Callable
from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record, count_bits, trailing_zeros
from plywise.games.rules.library_rules import LibraryRules

from .bits import nth_bit, shifted_down, signed, without_lowest

MAX_CELLS = 4096
# Given the position, a kind of move and a word's index: the cells there that have such a move.
Movers = Callable[[Record, int, int], Any]


class GridRules(LibraryRules):
    """A game whose moves are a cell and one of a few `kinds`, such as directions."""

    def __init__(self, rows: int, columns: int, kinds: int) -> None:
        self.rows, self.columns, self.kinds = rows, columns, kinds
        self.words = (rows * columns + 63) // 64

    def movers(self, now: Record, kind: int, word: int) -> Any:
        """The `Movers` of the legal moves."""
        raise NotImplementedError

    def action(self, now: Record, kind: int, cell: int) -> Any:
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
        return max(0, min(index, self.words - 1))

    def ahead(self, cells: Ints, word: int, step: int) -> Any:
        """One word of the cells that have one of `cells` a step on. Mask it by `with_room`."""
        index, places = word + (step >> 6), step & 63
        low, high = cells[self.word_at(index)], cells[self.word_at(index + 1)]
        return shifted_down(low, places) | high << 1 << (63 - places)

    def has(self, cells: Ints, cell: int) -> Any:
        return cells[self.word_at(cell >> 6)] >> (cell & 63) & 1

    def put(self, cells: Ints, cell: int, present: int) -> None:
        word, place = self.word_at(cell >> 6), cell & 63
        cells[word] = cells[word] & ~(1 << place) | present << place

    def size(self, cells: Ints) -> int:
        count = 0
        for word in range(self.words):
            count += count_bits(cells[word])
        return count

    def common(self, cells: Ints, others: Ints) -> int:
        count = 0
        for word in range(self.words):
            count += count_bits(cells[word] & others[word])
        return count

    def counted(self, now: Record, movers: Movers) -> int:
        count = 0
        for kind in range(self.kinds):
            for word in range(self.words):
                count += count_bits(movers(now, kind, word))
        return count

    def listed(self, now: Record, movers: Movers, moves: Ints, count: int) -> int:
        """Append to `count` moves, and return their new number."""
        for kind in range(self.kinds):
            for word in range(self.words):
                cells = movers(now, kind, word)
                while cells:
                    moves[count] = self.action(now, kind, 64 * word + trailing_zeros(cells))
                    cells, count = without_lowest(cells), count + 1
        return count

    def drawn(self, now: Record, movers: Movers, rng: Any) -> Any:
        """One of the moves, uniformly, or None."""
        count = self.counted(now, movers)
        if count == 0:
            return None
        left = self.below(rng, count)
        chosen = 0, 0, 0, 0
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
