"""What both kinds of compiled Connect Four share, with the way in from other states."""

from typing import Any, Self

from plywise.core.jit import Record
from plywise.games.protocol import OVER, for_player
from plywise.games.rules.library_rules import LibraryRules
from plywise.games.rules.state import RulesState

MAX_SIDE = 60
# For each player, a table that turns a picture into the binary digits of that player's stones.
_DIGITS = (str.maketrans("xo.", "100"), str.maketrans("xo.", "010"))


class ConnectFourRules(LibraryRules):
    always_has_a_move = True

    def __init__(self, columns: int, rows: int, length: int, *, misere: bool) -> None:
        self.columns, self.rows = columns, rows
        self.length = length
        self.misere = misere
        self.branching = columns
        if misere:
            # Players who never blunder nearly fill the board, and the result then says little.
            self.informed_rollout = self.random_rollout  # type: ignore[method-assign]

    def in_misere(self) -> Self:
        return type(self)(self.columns, self.rows, self.length, misere=not self.misere)

    def value_of_line(self, player: int) -> float:
        """Player 0's result when `player` completes a line."""
        return for_player(0.0 if self.misere else 1.0, player)

    def end_with_line(self, now: Record) -> None:
        now.value = self.value_of_line(now.turn)
        now.turn = OVER

    def from_centre(self, rank: int) -> int:
        """The column that is number `rank` in order of distance from the centre, left first."""
        distance = (rank + 1) // 2
        return self.columns // 2 + (-distance if rank % 2 else distance)

    def random_rollout(self, now: Record, rng: Any) -> float:
        raise NotImplementedError

    def informed_rollout(self, now: Record, rng: Any) -> float:
        raise NotImplementedError

    def state_of(self, stones: tuple[int, int], turn: int, history: list[int]) -> RulesState:
        """The state in which each player has the stones of a bitboard."""
        raise NotImplementedError

    def from_state(self, state: Any) -> RulesState | None:
        """Convert an unfinished state of ours or of OpenSpiel's, which may be a set-up position."""
        is_ours = hasattr(state, "stones")
        stones = self._our_stones(state) if is_ours else self._pictured_stones(str(state))
        if stones is None:
            return None
        return self.state_of(stones, state.current_player(), state.history())

    def _our_stones(self, state: Any) -> tuple[int, int] | None:
        game = state.game
        options = game.columns, game.rows, game.x_in_row, game.misere
        is_this_game = options == (self.columns, self.rows, self.length, self.misere)
        return state.stones if is_this_game else None

    def _pictured_stones(self, picture: str) -> tuple[int, int] | None:
        cells = "".join(picture.split())
        if len(cells) != self.columns * self.rows:
            return None
        # The highest bit comes first: the last column from its top, below an empty spare cell.
        columns = [cells[column :: self.columns] for column in reversed(range(self.columns))]
        marks = "".join(f".{column}" for column in columns)
        first, second = (int(marks.translate(digits), 2) for digits in _DIGITS)
        return first, second
