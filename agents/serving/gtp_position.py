"""A position as GTP has it: either colour may move next, and moves can be undone."""

from typing import Any

from plywise.core.errors import IllegalMoveError
from plywise.games.records.stones import BLACK, StonesDialect


class GTPPosition:
    """A position of `dialect`'s game, which begins with Black's `handicap` stones.

    It judges repetitions itself, since a state from `with_mover` has forgotten earlier positions.
    """

    def __init__(self, dialect: StonesDialect, handicap: tuple[int, ...] = ()) -> None:
        self.dialect, self.handicap = dialect, handicap
        self.moves: list[tuple[int, int]] = []  # colours and actions
        self._states = [dialect.game.new_initial_state()]
        for cell in handicap:
            self._states = [self._after(BLACK, cell)]
        self._drawings = [dialect.drawing(self.state)]

    @property
    def state(self) -> Any:
        return self._states[-1]

    def play(self, colour: int, action: int) -> None:
        """Refuses to retake a ko at once. Whether longer cycles count is up to the controller."""
        state = self._after(colour, action)
        drawing = self.dialect.drawing(state)
        places_stone = action < self.dialect.cells
        undoes_last_move = len(self._drawings) >= 2 and drawing == self._drawings[-2]
        if places_stone and undoes_last_move:
            raise IllegalMoveError
        self._states.append(state)
        self._drawings.append(drawing)
        self.moves.append((colour, action))

    def undo(self) -> None:
        self._states.pop()
        self._drawings.pop()
        self.moves.pop()

    def repeats(self, state: Any, action: int) -> bool:
        """Whether a stone brings back an earlier position, which some rule of superko forbids."""
        places_stone = action < self.dialect.cells
        return places_stone and self.dialect.drawing(state.child(action)) in self._drawings

    def legal_actions(self, state: Any) -> list[int]:
        """The legal actions of a state from `with_mover`, without the rows that it may add."""
        actions: list[int] = state.legal_actions()
        if state.num_distinct_actions() == self.dialect.game.num_distinct_actions():
            return actions
        return [action for action in actions if action < self.dialect.cells]

    def _after(self, colour: int, action: int) -> Any:
        state = self.dialect.with_mover(self.state, colour)
        if state.is_terminal() and self.dialect.vertex(action) == "pass":
            return state
        if action not in self.legal_actions(state):
            raise IllegalMoveError
        return state.child(action)
