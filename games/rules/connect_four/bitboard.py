"""Connect Four in one word per player, for boards with columns × (rows + 1) ≤ 63.

Bit `column * (rows + 1) + row` is a cell. The spare row keeps lines from wrapping around.
"""

from typing import Any, NamedTuple

from plywise.core.jit import Floats, Ints, inline
from plywise.core.rng import Rng, below
from plywise.games.boards.board import POINTS, TURN, CompiledBoard, board_buffers
from plywise.games.protocol import OVER

MOVER, FILLED = 2, 3  # words of a position: the stones of the player to move, and all stones


@inline
def line_starts(stones: int, step: int, length: int) -> int:
    """The first cells of all runs of `length` stones that lie `step` bits apart."""
    if length == 4:
        pairs = stones & (stones >> step)
        return pairs & (pairs >> step >> step)
    for _ in range(length - 1):
        stones &= stones >> step
    return stones


@inline
def line_gaps(stones: int, step: int, length: int) -> int:
    """The cells that would complete a run of `length` stones that lie `step` bits apart."""
    if length == 4:
        before, after = stones << step, stones >> step
        two_before, two_after = before & before << step, after & after >> step
        return two_before & (two_before << step | after) | two_after & (two_after >> step | before)
    whole, one_short, shifted = -1, -1, stones
    for _ in range(length):
        whole, one_short = whole & shifted, (one_short & shifted) | whole
        shifted >>= step
    covered = 0
    for _ in range(length):
        covered |= one_short
        one_short <<= step
    return covered & ~stones


@inline
def has_line(stones: int, rows: int, length: int) -> bool:
    upright = line_starts(stones, 1, length) | line_starts(stones, rows + 1, length)
    slanted = line_starts(stones, rows, length) | line_starts(stones, rows + 2, length)
    return (upright | slanted) != 0


@inline
def points_for_line(player: int, misere: bool) -> int:
    """Player 0's points when `player` completes a line."""
    return 2 * (player ^ (not misere))


class _Fields(NamedTuple):
    columns: int
    rows: int
    length: int
    misere: bool
    bottom: int  # the lowest cell of each column
    cells: int
    tops: int  # the top row and every second one below it
    now: Ints
    stack: Ints
    moves: Ints
    odds: Floats
    rng: Rng


class Bitboard(_Fields, CompiledBoard):
    def encode(self, state: Any) -> Any:
        player = state.current_player()
        return player, 1, state.stones[player], state.stones[0] | state.stones[1]

    def _column(self, column: int) -> int:
        return ((1 << self.rows) - 1) << (column * (self.rows + 1))

    def _playable(self, filled: int) -> int:
        return (filled + self.bottom) & self.cells

    def legal(self) -> int:
        playable = self._playable(self.now[FILLED])
        count = 0
        for column in range(self.columns):
            self.moves[count] = column
            count += (playable & self._column(column)) != 0
        return count

    def play(self, action: int) -> int:
        return self._drop(action)

    def _drop(self, action: int) -> int:
        now = self.now
        player, filled = now[TURN], now[FILLED]
        cell = self._playable(filled) & self._column(action)
        stones, filled = now[MOVER] | cell, filled | cell
        now[TURN], now[MOVER], now[FILLED] = 1 - player, stones ^ filled, filled
        if has_line(stones, self.rows, self.length):
            now[TURN], now[POINTS] = OVER, points_for_line(player, self.misere)
        elif filled == self.cells:
            now[TURN] = OVER
        return int(now[TURN])

    def _random_cell(self, candidates: int) -> int:
        cell = 0
        while not cell:
            cell = candidates & self._column(below(self.rng, self.columns))
        return cell

    def rollout(self) -> float:
        return self._random_rollout()

    def _random_rollout(self) -> float:
        # The general roll-out, with the position in registers.
        player, stones, filled = self.now[TURN], self.now[MOVER], self.now[FILLED]
        while filled != self.cells:
            cell = self._random_cell(self._playable(filled))
            stones, filled = stones | cell, filled | cell
            if has_line(stones, self.rows, self.length):
                return 0.5 * points_for_line(player, self.misere)
            player, stones = 1 - player, stones ^ filled
        return 0.5


def new_bitboard(
    cls: type[Bitboard], columns: int, rows: int, length: int, misere: bool
) -> Bitboard:
    bottom = sum(1 << column * (rows + 1) for column in range(columns))
    cells = bottom * ((1 << rows) - 1)
    tops = bottom * sum(1 << row for row in range(rows - 1, -1, -2))
    return cls(columns, rows, length, misere, bottom, cells, tops, **board_buffers(4, columns))
