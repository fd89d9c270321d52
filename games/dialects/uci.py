"""What the Universal Chess Interface needs of a game."""

from typing import Any

from .base import Dialect


class UciDialect(Dialect):
    """A game that UCI engines play. Their White moves first from the usual start."""

    def uci_options(self) -> dict[str, tuple[str, ...]]:
        """The options that select the game, each with the values that serve, best first.

        Raises GameError if engines do not play it with these parameters.
        """
        raise NotImplementedError

    def fen(self, state: Any) -> str:
        """A position as other programs write it."""
        raise NotImplementedError

    def uci_move(self, state: Any, action: int) -> str:
        """A legal move as engines write it."""
        raise NotImplementedError

    def uci_position(self, state: Any) -> str:
        """What follows the word `position`."""
        return f"fen {self.fen(state)}"

    def uci_action(self, state: Any, move: str) -> int | None:
        """The action for an engine's move, unless it is illegal."""
        actions = state.legal_actions()
        return next((a for a in actions if self.uci_move(state, a).lower() == move.lower()), None)

    def is_standard(self, state: Any, action: int) -> bool:
        """Whether other programs agree that a legal move is legal."""
        return True

    def first_state(self, state: Any) -> Any:
        """Where the players' moves that led to `state` began, as far as it tells."""
        return self.game.new_initial_state()
