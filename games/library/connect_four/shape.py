"""What the two layouts of Connect Four share: runs of bits, and the way in from other states.

Bit `column * (rows + 1) + row` is a cell. The spare row keeps lines from wrapping around.
"""

from typing import Any, Self

from plywise.core.jit import Record
from plywise.games.protocol import OVER
from plywise.games.rules.library_rules import LibraryRules
from plywise.games.rules.state import RulesState

MAX_SIDE = 60
_DIGITS = (str.maketrans("xo.", "100"), str.maketrans("xo.", "010"))


def line_starts(stones: int, step: int, length: int) -> int:
    """The first cells of all runs of `length` stones that lie `step` bits apart."""
    if length == 4:
        pairs = stones & (stones >> step)
        return pairs & (pairs >> step >> step)
    for _ in range(length - 1):
        stones &= stones >> step
    return stones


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


def has_line(stones: int, rows: int, length: int) -> bool:
    upright = line_starts(stones, 1, length) | line_starts(stones, rows + 1, length)
    slanted = line_starts(stones, rows, length) | line_starts(stones, rows + 2, length)
    return (upright | slanted) != 0


class Shape(LibraryRules):
    always_has_a_move = True

    def __init__(self, columns: int, rows: int, length: int, misere: bool) -> None:
        self.columns, self.rows, self.length, self.misere = columns, rows, length, misere
        self.branching = columns
        if misere:
            # Players who never blunder nearly fill the board, and the result then says little.
            self.informed_rollout = self.random_rollout  # type: ignore[method-assign]

    def in_misere(self) -> Self:
        return type(self)(self.columns, self.rows, self.length, not self.misere)

    def value_of_line(self, player: int) -> float:
        """Player 0's result when `player` completes a line."""
        return float(player == self.misere)

    def end_with_line(self, now: Record) -> None:
        now.turn, now.value = OVER, self.value_of_line(now.turn)

    def from_centre(self, rank: int) -> int:
        """The column that is number `rank` in order of distance from the centre."""
        return self.columns // 2 + (1 - 2 * (rank % 2)) * ((rank + 1) // 2)

    def random_rollout(self, now: Record, rng: Any) -> float:
        raise NotImplementedError

    def informed_rollout(self, now: Record, rng: Any) -> float:
        raise NotImplementedError

    def state_of(self, stones: tuple[int, int], turn: int, history: list[int]) -> RulesState:
        raise NotImplementedError

    def from_state(self, state: Any) -> RulesState | None:
        """From an unfinished state of ours or of OpenSpiel's, which may be a set-up position."""
        if hasattr(state, "stones"):
            game = state.game
            sizes = game.columns, game.rows, game.x_in_row, game.misere
            if sizes != (self.columns, self.rows, self.length, self.misere):
                return None
            return self.state_of(state.stones, state.current_player(), state.history())
        cells = "".join(str(state).split())
        if len(cells) != self.columns * self.rows:
            return None
        bits = "".join(f".{cells[c :: self.columns]}" for c in reversed(range(self.columns)))
        first, second = (int(bits.translate(digits), 2) for digits in _DIGITS)
        return self.state_of((first, second), state.current_player(), state.history())
