"""Games that are won by so many stones in a row, on a grid of any number of dimensions."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record, count_bits, trailing_zeros

from .placement import NO_CELL, Placement

MAX_CELLS, MAX_DIMENSIONS = 4096, 4
_WORD = 62


def runs(stones: int, length: int, step: int) -> int:
    """The first bit of each run of `length` stones that are `step` bits apart."""
    starts = stones
    for place in range(1, length):
        starts &= stones >> place * step
    return starts


def gaps(stones: int, empty: int, length: int, step: int, starts: int) -> int:
    """The empty bits that would complete a run which begins at one of `starts`."""
    whole, short = starts, 0
    for place in range(length):
        short = short & stones >> place * step | whole & empty >> place * step
        whole &= stones >> place * step
    covered = 0
    for place in range(length):
        covered |= short << place * step
    return covered & empty


def fits(shape: tuple[int, ...], length: int, wrap: bool = False) -> bool:
    """Whether `InARow` can play on this grid."""
    if not 1 <= len(shape) <= MAX_DIMENSIONS or min(shape) < 1 or math.prod(shape) > MAX_CELLS:
        return False
    if wrap:
        return 1 <= length <= min(shape) and 2 * max(shape) <= _WORD
    return length >= 1 and max(length, *shape) <= _WORD


def _lines(shape: tuple[int, ...], step: tuple[int, ...], wrap: bool) -> Iterator[list[int]]:
    """The cells of each line in one direction. A line that wraps goes round twice."""
    numbers = {point: number for number, point in enumerate(np.ndindex(shape))}
    seen: set[int] = set()
    for point, number in numbers.items():
        if number not in seen:
            path = np.add(point, np.outer(range(max(shape) * (1 + wrap)), step))
            points = map(tuple, (path % shape if wrap else path).tolist())
            line = [numbers[each] for each in points if each in numbers]
            seen.update(line)
            yield line


class InARow(Placement):
    """Each player has a word for every line of the grid, with a bit for each of its cells."""

    bookkeeping = (*Placement.bookkeeping, "lines")

    def __init__(self, shape: tuple[int, ...], length: int, wrap: bool = False) -> None:
        super().__init__(np.full(shape, True))
        steps = [s for s in itertools.product((-1, 0, 1), repeat=len(shape)) if s > (0,) * len(s)]
        self.length, self.ways = length, len(steps)
        lines: list[tuple[int, list[int]]] = [(0, [])]  # for all that are too short
        lines += [
            (way, line)
            for way, step in enumerate(steps)
            for line in _lines(shape, step, wrap)
            if len(line) >= length
        ]
        self.line_of = np.zeros((self.area, self.ways), np.uint16)
        self.bits_of = np.zeros((self.area, self.ways), np.int64)
        self.cell_at = np.zeros((len(lines), max(shape) * (1 + wrap)), np.uint16)
        self.whole = np.array([(1 << len(line)) - 1 for _, line in lines])
        for number, (way, line) in enumerate(lines):
            self.line_of[line, way], self.cell_at[number, : len(line)] = number, line
            for place, cell in enumerate(line):
                self.bits_of[cell, way] |= 1 << place
        # What a stone is worth in a stretch of `length` cells, by how many more it would need.
        self.worth = np.array([4.0 ** (3 - min(needed, 6)) for needed in range(length)])

    def start(self) -> dict[str, Any]:
        word = np.min_scalar_type(-1 - int(self.whole.max()))
        return super().start() | {"lines": np.zeros((2, len(self.whole)), word)}

    def add_stone(self, now: Record, player: int, cell: int) -> bool:
        found = 0
        for way in range(self.ways):
            line = self.line_of[cell, way]
            stones = now.lines[player, line] | self.bits_of[cell, way]
            now.lines[player, line] = stones
            found |= runs(stones, self.length, 1)
        return found != 0

    # Hints

    def empty_in(self, now: Record, line: int) -> int:
        return int(self.whole[line] & ~(now.lines[0, line] | now.lines[1, line]))

    def promising_moves(self, now: Record, moves: Ints) -> int:
        for player in (now.turn, 1 - now.turn):
            for line in range(len(self.whole)):
                stones = now.lines[player, line] & self.whole[line]
                wins = gaps(stones, self.empty_in(now, line), self.length, 1, -1)
                if wins:
                    moves[0] = self.cell_at[line, trailing_zeros(wins)]
                    return 1
        return self.legal(now, moves)

    def informed_move(self, now: Record, rng: Any) -> int:
        """Win, block, or make or stop a row with two open ends; or else often play close by."""
        if now.before_last == NO_CELL:
            return self.random_move(now, rng)
        own, own_urgency = self.threat(now, now.turn, now.before_last, rng)
        theirs, their_urgency = self.threat(now, 1 - now.turn, now.last, rng)
        if own_urgency or their_urgency:
            return own if own_urgency >= their_urgency else theirs
        stone = now.before_last if self.below(rng, 2) else now.last
        way = self.below(rng, self.ways)
        line, bits = self.line_of[stone, way], self.bits_of[stone, way]
        beside = (bits << 1 | bits >> 1) & self.empty_in(now, line)
        return self.any_of(line, beside, rng) if beside else self.random_move(now, rng)

    def threat(self, now: Record, player: int, stone: int, rng: Any) -> tuple[int, int]:
        """A cell in line with `stone` that wins at once (urgency 2), or on the next move (1)."""
        cell, urgency = NO_CELL, 0
        for way in range(self.ways):
            line = self.line_of[stone, way]
            stones, empty = now.lines[player, line] & self.whole[line], self.empty_in(now, line)
            wins = gaps(stones, empty, self.length, 1, -1)
            if wins:
                return self.any_of(line, wins, rng), 2
            forks = gaps(stones, empty, self.length - 1, 1, empty << 1 & empty >> self.length - 1)
            if forks:
                cell, urgency = self.any_of(line, forks, rng), 1
        return cell, urgency

    def any_of(self, line: int, bits: int, rng: Any) -> int:
        for _ in range(self.below(rng, count_bits(bits))):
            bits &= bits - 1
        return int(self.cell_at[line, trailing_zeros(bits)])

    def move_merit(self, now: Record, action: int) -> float:
        """By the stretches through the cell that either player could still fill."""
        total = 0.0
        for way in range(self.ways):
            line, bits = self.line_of[action, way], self.bits_of[action, way]
            own, theirs = now.lines[now.turn, line], now.lines[1 - now.turn, line]
            total += self.prospects(own, self.whole[line] & ~theirs, bits)
            total += self.prospects(theirs, self.whole[line] & ~own, bits) * 0.8
        return 0.15 + 0.8 * total / (total + 30)

    def prospects(self, stones: int, free: int, bits: int) -> float:
        stretch, place, total = (1 << self.length) - 1, trailing_zeros(bits), 0.0
        starts = runs(free, self.length, 1) & stretch << place >> self.length - 1
        while starts:
            held = count_bits(stones >> trailing_zeros(starts) & stretch)
            total += self.worth[self.length - 1 - held]
            starts &= starts - 1
        return total
