"""Games that are won by so many stones in a row, on a grid of any number of dimensions.

A line runs from edge to edge of the grid in one direction. To the fields of `placement.py` the
position adds `lines[player, line]`, a word with a bit for each of the player's stones in that line.
"""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record, count_bits, trailing_zeros

from .bits import without_lowest
from .placement import NO_CELL, Placement

MAX_CELLS, MAX_DIMENSIONS = 4096, 4
ANYWHERE = -1  # the word with all bits set
_MAX_LINE = 62  # A line must fit in a word.
_NO_THREAT, _WINS_NEXT_MOVE, _WINS_AT_ONCE = 0, 1, 2  # the urgency of a threat


def runs(stones: int, length: int, step: int) -> int:
    """The first bit of each run of `length` stones that are `step` bits apart."""
    starts = stones
    for place in range(1, length):
        starts &= stones >> place * step
    return starts


def gaps(stones: int, empty: int, length: int, step: int, starts: int) -> int:
    """The empty bits that would complete a run which begins at one of `starts`."""
    whole = starts  # the runs that have a stone in every place so far
    one_short = 0  # the runs that have one empty place so far
    for place in range(length):
        has_stone = stones >> place * step
        is_empty = empty >> place * step
        one_short = (one_short & has_stone) | (whole & is_empty)
        whole &= has_stone
    covered = 0
    for place in range(length):
        covered |= one_short << place * step
    return covered & empty


def fits(shape: tuple[int, ...], length: int, *, wrap: bool = False) -> bool:
    """Whether `InARow` can play on this grid."""
    if not 1 <= len(shape) <= MAX_DIMENSIONS or min(shape) < 1 or math.prod(shape) > MAX_CELLS:
        return False
    if wrap:
        return 1 <= length <= min(shape) and _longest_line(shape, wrap=True) <= _MAX_LINE
    return length >= 1 and max(length, *shape) <= _MAX_LINE


def _longest_line(shape: tuple[int, ...], *, wrap: bool) -> int:
    """A line that wraps goes round twice, so that a run across the edge is unbroken in it."""
    return 2 * max(shape) if wrap else max(shape)


def _steps(dimensions: int) -> list[tuple[int, ...]]:
    """A step in each direction that a line can take. Of two opposite steps only one is listed."""
    standstill = (0,) * dimensions
    return [step for step in itertools.product((-1, 0, 1), repeat=dimensions) if step > standstill]


def _lines(shape: tuple[int, ...], step: tuple[int, ...], *, wrap: bool) -> Iterator[list[int]]:
    """The cells of each line in one direction."""
    cells = {point: cell for cell, point in enumerate(np.ndindex(shape))}
    offsets = np.outer(range(_longest_line(shape, wrap=wrap)), step)
    seen: set[int] = set()
    for start, cell in cells.items():
        if cell in seen:
            continue
        path = np.add(start, offsets)
        if wrap:
            path %= shape
        line = [cells[point] for point in map(tuple, path.tolist()) if point in cells]
        seen.update(line)
        yield line


class InARow(Placement):
    """Whoever first has `length` stones in a row wins. With `wrap`, opposite edges are joined."""

    bookkeeping = (*Placement.bookkeeping, "lines")

    def __init__(self, shape: tuple[int, ...], length: int, *, wrap: bool = False) -> None:
        super().__init__(np.full(shape, True))
        steps = _steps(len(shape))
        self.length = length
        self.directions = len(steps)
        # Line 0 has no cells, and stands for all lines that are too short to matter.
        lines: list[tuple[int, list[int]]] = [(0, [])]
        for direction, step in enumerate(steps):
            for cells in _lines(shape, step, wrap=wrap):
                if len(cells) >= length:
                    lines.append((direction, cells))
        # For each cell and direction, these hold the line through the cell and its bits there.
        self.line_of = np.zeros((self.area, self.directions), np.uint16)
        self.bits_of = np.zeros((self.area, self.directions), np.int64)
        # For each line, these hold the cell at each place and the bits of all its cells.
        self.cell_at = np.zeros((len(lines), _longest_line(shape, wrap=wrap)), np.uint16)
        self.whole = np.array([(1 << len(cells)) - 1 for _, cells in lines])
        for line, (direction, cells) in enumerate(lines):
            for place, cell in enumerate(cells):
                self.line_of[cell, direction] = line
                self.bits_of[cell, direction] |= 1 << place
                self.cell_at[line, place] = cell
        # A stone's worth in a stretch of `length` cells depends on how many more it would need.
        self.worth = np.array([4.0 ** (3 - min(needed, 6)) for needed in range(length)])

    def start(self) -> dict[str, Any]:
        smallest_signed_type = np.min_scalar_type(-1 - int(self.whole.max()))
        return super().start() | {"lines": np.zeros((2, len(self.whole)), smallest_signed_type)}

    def add_stone(self, now: Record, player: int, cell: int) -> bool:
        found = 0
        for direction in range(self.directions):
            line = self.line_of[cell, direction]
            stones = now.lines[player, line] | self.bits_of[cell, direction]
            now.lines[player, line] = stones
            found |= runs(stones, self.length, step=1)
        return found != 0

    # Hints

    def empty_in(self, now: Record, line: int) -> int:
        return int(self.whole[line] & ~(now.lines[0, line] | now.lines[1, line]))

    def promising_moves(self, now: Record, moves: Ints) -> int:
        """One move that wins, or else one that blocks a win, or else all moves."""
        for player in (now.turn, 1 - now.turn):
            for line in range(len(self.whole)):
                stones = now.lines[player, line] & self.whole[line]
                wins = gaps(stones, self.empty_in(now, line), self.length, step=1, starts=ANYWHERE)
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
        if own_urgency != _NO_THREAT or their_urgency != _NO_THREAT:
            return own if own_urgency >= their_urgency else theirs
        stone = now.before_last if self.below(rng, 2) else now.last
        direction = self.below(rng, self.directions)
        line = self.line_of[stone, direction]
        bits = self.bits_of[stone, direction]
        beside = (bits << 1 | bits >> 1) & self.empty_in(now, line)
        return self.any_of(line, beside, rng) if beside else self.random_move(now, rng)

    def threat(self, now: Record, player: int, stone: int, rng: Any) -> tuple[int, int]:
        """The player's most urgent cell in line with `stone`, and its urgency."""
        cell, urgency = NO_CELL, _NO_THREAT
        for direction in range(self.directions):
            line = self.line_of[stone, direction]
            stones = now.lines[player, line] & self.whole[line]
            empty = self.empty_in(now, line)
            wins = gaps(stones, empty, self.length, step=1, starts=ANYWHERE)
            if wins:
                return self.any_of(line, wins, rng), _WINS_AT_ONCE
            # A run that is one stone short cannot be stopped if both of its ends are open.
            open_ended = (empty << 1) & (empty >> (self.length - 1))
            forks = gaps(stones, empty, self.length - 1, step=1, starts=open_ended)
            if forks:
                cell, urgency = self.any_of(line, forks, rng), _WINS_NEXT_MOVE
        return cell, urgency

    def any_of(self, line: int, bits: int, rng: Any) -> int:
        """The cell of one of these bits of a line, drawn uniformly."""
        for _ in range(self.below(rng, count_bits(bits))):
            bits = without_lowest(bits)
        return int(self.cell_at[line, trailing_zeros(bits)])

    def move_merit(self, now: Record, action: int) -> float:
        """A cell is rated by the stretches through it that either player could still fill."""
        total = 0.0
        for direction in range(self.directions):
            line = self.line_of[action, direction]
            bits = self.bits_of[action, direction]
            own, theirs = now.lines[now.turn, line], now.lines[1 - now.turn, line]
            total += self.prospects(own, self.whole[line] & ~theirs, bits)
            total += self.prospects(theirs, self.whole[line] & ~own, bits) * 0.8
        return 0.15 + 0.8 * total / (total + 30)

    def prospects(self, stones: int, free: int, bits: int) -> float:
        """The worth of a stone at `bits`, summed over the stretches of `free` cells through it."""
        stretch = (1 << self.length) - 1
        within_reach = stretch << trailing_zeros(bits) >> (self.length - 1)
        starts = runs(free, self.length, step=1) & within_reach
        total = 0.0
        while starts:
            held = count_bits(stones >> trailing_zeros(starts) & stretch)
            total += self.worth[self.length - 1 - held]
            starts = without_lowest(starts)
        return total
