"""A board as a GTP controller sees it: either colour may move next, and moves can be undone."""

from typing import Any

from plywise.core.errors import IllegalMoveError
from plywise.games.dialects.stones import BLACK, StonesDialect


class GTPBoard:
    """A board of `dialect`'s game, with Black's `handicap` stones on it."""

    def __init__(self, dialect: StonesDialect, handicap: tuple[int, ...] = ()) -> None:
        self.dialect, self.handicap = dialect, handicap
        self.moves: list[tuple[int, int]] = []  # colours and actions
        self._states = [dialect.game.new_initial_state()]
        for cell in handicap:
            self._states = [self._after(BLACK, cell)]

    @property
    def state(self) -> Any:
        return self._states[-1]

    def play(self, colour: int, action: int) -> None:
        self._states.append(self._after(colour, action))
        self.moves.append((colour, action))

    def undo(self) -> None:
        self._states.pop()
        self.moves.pop()

    def legal_actions(self, state: Any) -> list[int]:
        """The moves of a state from `with_mover` that exist on this board."""
        own_board = state.num_distinct_actions() == self.dialect.game.num_distinct_actions()
        return [a for a in state.legal_actions() if own_board or a < self.dialect.cells]

    def _after(self, colour: int, action: int) -> Any:
        state = self.dialect.with_mover(self.state, colour)
        if state.is_terminal() and self.dialect.vertex(action) == "pass":
            return state
        if action not in self.legal_actions(state):
            raise IllegalMoveError
        return state.child(action)
