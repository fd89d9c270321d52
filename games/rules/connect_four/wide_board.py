"""Connect Four on boards too large for one word: a word for every row, column and diagonal."""

from typing import Any, NamedTuple

import numpy as np

from plywise.core.jit import Floats, Ints, inline, kernel, trailing_zeros
from plywise.core.rng import Rng, below, mix
from plywise.games.boards.board import POINTS, TURN, CompiledBoard, board_buffers
from plywise.games.protocol import OVER

from .bitboard import line_gaps, points_for_line

# Words of a position. After the column heights come each player's words: for every column the
# rows where a stone would complete a line, then the stones in every column, row and diagonal.
EMPTY, HASH, HEIGHTS = 2, 3, 4


class _Fields(NamedTuple):
    columns: int
    rows: int
    length: int
    misere: bool
    now: Ints
    stack: Ints
    moves: Ints
    odds: Floats
    rng: Rng


class WideBoard(_Fields, CompiledBoard):
    def encode(self, state: Any) -> Any:
        size = self.columns * (self.rows + 1)
        planes = [
            np.unpackbits(
                np.frombuffer(stones.to_bytes(size, "little"), np.uint8), None, size, "little"
            )
            for stones in state.stones
        ]
        owners = (planes[0] + 2 * planes[1]).astype(np.int64)
        _set_up(self, owners, state.current_player())
        return self.now

    def _first_word(self, player: int) -> int:
        return HEIGHTS + self.columns + player * words_per_player(self.columns, self.rows)

    def _completes_line(self, player: int, column: int, row: int) -> bool:
        return bool(self.now[self._first_word(player) + column] >> row & 1)

    def place(self, player: int, column: int) -> None:
        now, columns, rows = self.now, self.columns, self.rows
        row = now[HEIGHTS + column]
        now[HEIGHTS + column] += 1
        now[EMPTY] -= 1
        now[HASH] ^= np.int64(mix(np.uint64((64 * column + row) * 2 + player + 1)))
        threats = self._first_word(player)
        now[threats + columns + column] |= 1 << row
        now[threats + column] |= line_gaps(now[threats + columns + column], 1, self.length)
        for slope in range(-1, 2):
            # The line's row in column 0, shifted so that each slope has words of its own.
            word = threats + 2 * columns + (slope + 1) * (columns + rows) + row - slope * column
            word += columns * (slope > 0)
            now[word] |= 1 << column
            gaps = line_gaps(now[word], 1, self.length) & ((1 << columns) - 1)
            while gaps:
                gap = trailing_zeros(gaps)
                gaps &= gaps - 1
                gap_row = row + slope * (gap - column)
                if 0 <= gap_row < rows:
                    now[threats + gap] |= 1 << gap_row

    def legal(self) -> int:
        count = 0
        for column in range(self.columns):
            self.moves[count] = column
            count += int(self.now[HEIGHTS + column] < self.rows)
        return count

    def play(self, action: int) -> int:
        return self._drop(action)

    def _drop(self, action: int) -> int:
        now = self.now
        player = now[TURN]
        if self.length == 1 or self._completes_line(player, action, now[HEIGHTS + action]):
            now[TURN], now[POINTS] = OVER, points_for_line(player, self.misere)
        else:
            self.place(player, action)
            now[TURN] = 1 - player if now[EMPTY] else OVER
        return int(now[TURN])

    def rollout(self) -> float:
        return self._random_rollout()

    def _random_rollout(self) -> float:
        while self.now[TURN] != OVER:
            column = below(self.rng, self.columns)
            if self.now[HEIGHTS + column] < self.rows:
                self.play(column)
        return self.value()


@inline
def words_per_player(columns: int, rows: int) -> int:
    return 2 * columns + 3 * (columns + rows)


@kernel
def _set_up(board: WideBoard, owners: Ints, player: int) -> None:
    """Place the stones of `owners`, which has 0, or 1 + the player, for each bit of a bitboard."""
    board.now[:] = 0
    board.now[TURN], board.now[POINTS], board.now[EMPTY] = player, 1, board.columns * board.rows
    for cell in range(len(owners)):
        if owners[cell]:
            board.place(owners[cell] - 1, cell // (board.rows + 1))


def new_wide_board(
    cls: type[WideBoard], columns: int, rows: int, length: int, misere: bool
) -> WideBoard:
    words = HEIGHTS + columns + 2 * words_per_player(columns, rows)
    board = cls(columns, rows, length, misere, **board_buffers(words, columns))
    _set_up(board, np.zeros(0, np.int64), 0)  # compiles now, and not on a move's clock
    return board
