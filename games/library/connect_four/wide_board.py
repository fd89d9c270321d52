"""Connect Four on boards too large for one word: a word for every row, column and diagonal."""

from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record, Records, call_at, kernel, trailing_zeros
from plywise.core.rng import mix
from plywise.games.protocol import OVER
from plywise.games.rules.state import RulesState

from .shape import Shape, line_gaps


class WideBoard(Shape):
    def start(self) -> dict[str, Any]:
        columns, rows = self.columns, self.rows
        return {
            "empty": columns * rows,
            "hash": 0,
            "heights": np.zeros(columns, np.int64),
            # By player and column: the rows where a stone would complete a line.
            "threats": np.full((2, columns), -(self.length == 1), np.int64),
            "upright": np.zeros((2, columns), np.int64),
            "across": np.zeros((2, 3, columns + rows), np.int64),  # by player, slope and line
        }

    def state_of(self, stones: tuple[int, int], turn: int, history: list[int]) -> RulesState:
        runner, size = self.new_initial_state().runner, self.columns * (self.rows + 1)
        packed = [np.frombuffer(own.to_bytes(size // 8 + 1, "little"), np.uint8) for own in stones]
        first, second = (np.unpackbits(bits, None, size, "little") for bits in packed)
        words = runner.start.copy()
        scratch = runner.run("list_moves", words)[1].head
        _drop_all(runner.address("advance"), words, scratch, first + 2 * second, self.rows + 1)
        words[0] = turn
        return RulesState(runner, words, history)

    def legal(self, now: Record, moves: Ints) -> int:
        count = 0
        for column in range(self.columns):
            moves[count] = column
            count += now.heights[column] < self.rows
        return count

    def completes(self, now: Record, player: int, column: int, row: int) -> bool:
        return bool(now.threats[player, column] >> row & 1)

    def play(self, now: Record, action: int) -> None:
        player, column, row = now.turn & 1, action & 63, now.heights[action] & 63
        if self.completes(now, player, column, row):
            self.end_with_line(now)
            return
        now.heights[column] += 1
        now.empty -= 1
        now.hash ^= np.int64(mix(np.uint64((64 * column + row) * 2 + player + 1)))
        now.turn = 1 - player if now.empty else OVER
        now.upright[player, column] |= 1 << row
        now.threats[player, column] |= line_gaps(now.upright[player, column], 1, self.length)
        for slope in range(-1, 2):
            line = (row - slope * column + self.columns * (slope > 0)) & 127
            stones = now.across[player, slope + 1, line] | 1 << column
            now.across[player, slope + 1, line] = stones
            gaps = line_gaps(stones, 1, self.length) & ((1 << self.columns) - 1)
            while gaps:
                gap = trailing_zeros(gaps)
                gaps &= gaps - 1
                gap_row = row + slope * (gap - column)
                if 0 <= gap_row < self.rows:
                    now.threats[player, gap] |= 1 << gap_row

    def random_rollout(self, now: Record, rng: Any) -> float:
        while now.turn != OVER:
            column = self.below(rng, self.columns)
            if now.heights[column] < self.rows:
                self.play(now, column)
        return float(now.value)

    # Hints: forced moves and losing moves.

    def position_hash(self, now: Record) -> int:
        return int(now.hash)

    def moves_left(self, now: Record) -> int:
        return int(now.empty)

    def sound_columns(self, now: Record) -> int:
        """As bits, the moves of the best grade: a win, a block, what does not lose at once."""
        wins = blocks = unsafe = playable = 0
        for column in range(self.columns):
            row, theirs = now.heights[column], now.threats[1 - now.turn, column]
            playable |= (row < self.rows) << column
            wins |= (now.threats[now.turn, column] >> row & 1) << column
            blocks |= (theirs >> row & 1) << column
            unsafe |= (theirs >> row + 1 & (row + 1 < self.rows)) << column
        if self.misere:
            return playable & ~wins or playable
        return playable & wins or playable & blocks or playable & ~unsafe or playable

    def promising_moves(self, now: Record, moves: Ints) -> int:
        sound, count = self.sound_columns(now), 0
        for rank in range(self.columns):
            column = moves[count] = self.from_centre(rank)
            count += sound >> column & 1
        return count

    def informed_rollout(self, now: Record, rng: Any) -> float:
        while now.turn != OVER:
            sound, doubts = self.sound_columns(now), 3
            column = trailing_zeros(sound)
            while sound & sound - 1:
                column = self.below(rng, self.columns)
                if sound >> column & 1:
                    # Rather not give up a threat by playing just below it.
                    if not doubts or not self.completes(
                        now, now.turn, column, now.heights[column] + 1
                    ):
                        break
                    doubts -= 1
            self.play(now, column)
        return float(now.value)


@kernel
def _drop_all(advance: int, words: Ints, scratch: Records, owners: Any, height: int) -> None:
    """`owners` has 0, or 1 + the player, for each bit of a bitboard."""
    for cell in range(len(owners)):
        if owners[cell]:
            words[0] = owners[cell] - 1
            call_at(advance, words, scratch, cell // height)
