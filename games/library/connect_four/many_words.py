"""Connect Four with a word for every row, column and diagonal. `rules.py` describes the fields."""

from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record, Records, call_at, kernel, trailing_zeros
from plywise.core.rng import mix
from plywise.games.library.common.bits import without_lowest
from plywise.games.library.common.branchless import append_if, mover, only_if
from plywise.games.protocol import OVER
from plywise.games.rules.state import RulesState

from .base import ConnectFourRules
from .runs import line_gaps

_TURN = 0  # the index of the turn among a position's words
_REDRAWS = 3  # how often a roll-out draws again rather than give up a threat


class ManyWordRules(ConnectFourRules):
    def start(self) -> dict[str, Any]:
        columns, rows = self.columns, self.rows
        first_threats = -1 if self.length == 1 else 0  # With lines of one, every cell wins.
        return {
            "empty": columns * rows,
            "hash": 0,
            "heights": np.zeros(columns, np.int64),
            "threats": np.full((2, columns), first_threats, np.int64),
            "upright": np.zeros((2, columns), np.int64),
            "across": np.zeros((2, 3, columns + rows), np.int64),
        }

    def state_of(self, stones: tuple[int, int], turn: int, history: list[int]) -> RulesState:
        runner = self.new_initial_state().runner
        first, second = (self._unpacked(bitboard) for bitboard in stones)
        words = runner.start.copy()
        _, scratch = runner.run("list_moves", words)
        _drop_all(runner.address("advance"), words, scratch.head, first + 2 * second, self.rows + 1)
        words[_TURN] = turn
        return RulesState(runner, words, history)

    def _unpacked(self, bitboard: int) -> Any:
        """An array with a 0 or a 1 for each bit."""
        size = self.columns * (self.rows + 1)
        packed = np.frombuffer(bitboard.to_bytes(size // 8 + 1, "little"), np.uint8)
        return np.unpackbits(packed, count=size, bitorder="little")

    def legal(self, now: Record, moves: Ints) -> int:
        count = 0
        for column in range(self.columns):
            count = append_if(moves, count, column, now.heights[column] < self.rows)
        return count

    def completes(self, now: Record, player: int, column: int, row: int) -> bool:
        """Whether the player's stone in this cell would complete a line."""
        return bool(now.threats[player, column] >> row & 1)

    def play(self, now: Record, action: int) -> None:
        player = mover(now)
        # The masks in this method only tell the compiler that no index is negative.
        column, row = action & 63, now.heights[action] & 63
        if self.completes(now, player, column, row):
            self.end_with_line(now)
            return
        now.heights[column] += 1
        now.empty -= 1
        now.hash ^= _stone_key(player, column, row)
        now.turn = 1 - player if now.empty else OVER
        now.upright[player, column] |= 1 << row
        now.threats[player, column] |= line_gaps(now.upright[player, column], 1, self.length)
        for slope in range(-1, 2):
            # A line is numbered by its row in column 0, with an offset where that may be negative.
            offset = self.columns if slope > 0 else 0
            line = (row - slope * column + offset) & 127
            stones = now.across[player, slope + 1, line] | 1 << column
            now.across[player, slope + 1, line] = stones
            gaps = line_gaps(stones, 1, self.length) & ((1 << self.columns) - 1)
            while gaps:
                gap_column = trailing_zeros(gaps)
                gaps = without_lowest(gaps)
                gap_row = row + slope * (gap_column - column)
                if 0 <= gap_row < self.rows:
                    now.threats[player, gap_column] |= 1 << gap_row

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
        """A bit for each column that wins, or else blocks, or else does not lose at once."""
        wins = blocks = unsafe = playable = 0
        for column in range(self.columns):
            row = now.heights[column]
            own, theirs = now.threats[now.turn, column], now.threats[1 - now.turn, column]
            wins |= (own >> row & 1) << column
            blocks |= (theirs >> row & 1) << column
            playable |= only_if(1, row < self.rows) << column
            unsafe |= only_if(theirs >> (row + 1) & 1, row + 1 < self.rows) << column
        if self.misere:
            return (playable & ~wins) or playable
        return (playable & wins) or (playable & blocks) or (playable & ~unsafe) or playable

    def promising_moves(self, now: Record, moves: Ints) -> int:
        """The sound moves, from the centre outwards."""
        sound = self.sound_columns(now)
        count = 0
        for rank in range(self.columns):
            column = self.from_centre(rank)
            count = append_if(moves, count, column, (sound >> column & 1) != 0)
        return count

    def sound_move(self, now: Record, rng: Any) -> int:
        """A random sound column, but seldom one that gives up a threat by playing just below it."""
        sound = self.sound_columns(now)
        is_forced = without_lowest(sound) == 0
        if is_forced:
            return trailing_zeros(sound)
        redraws = _REDRAWS
        while True:
            column = self.below(rng, self.columns)
            if sound >> column & 1:
                row_above = now.heights[column] + 1
                if redraws == 0 or not self.completes(now, now.turn, column, row_above):
                    return column
                redraws -= 1

    def informed_rollout(self, now: Record, rng: Any) -> float:
        while now.turn != OVER:
            self.play(now, self.sound_move(now, rng))
        return float(now.value)


def _stone_key(player: int, column: int, row: int) -> Any:
    """A random word for a stone. The exclusive or of all such words is the position's hash."""
    cell = 64 * column + row
    return np.int64(mix(np.uint64(2 * cell + player + 1)))


@kernel
def _drop_all(advance: int, words: Ints, scratch: Records, owners: Any, height: int) -> None:
    """Play each stone of a bitboard as its owner's move. `owners` has 0, or 1 + the player."""
    for cell in range(len(owners)):
        if owners[cell]:
            words[_TURN] = owners[cell] - 1
            call_at(advance, words, scratch, cell // height)
