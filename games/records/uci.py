"""What the Universal Chess Interface needs of a game."""

import re
from typing import Any, ClassVar

from plywise.core.errors import GameError, IllegalMoveError, PlywiseError, quoted

from .base import Dialect, without_move_numbers
from .fen import split_fen


class UciDialect(Dialect):
    """A game that UCI engines play. Their White moves first from the usual start."""

    # Books may have moves of this form, which none of the game's own names has.
    engines_move: ClassVar[re.Pattern[str] | None] = None

    def set_up(self, text: str) -> Any:
        """OpenSpiel sets up no position of this game, so only the usual one will do."""
        state = self.game.new_initial_state()
        if not _same_pieces_and_turn(text, self.fen(state)):
            raise GameError(
                "this game takes none but its usual start, since OpenSpiel cannot set one up. "
                "Give the moves that lead there"
            )
        return state

    def split_position(self, line: str) -> tuple[str | None, str]:
        return split_fen(line)

    def play_opening(self, state: Any, text: str) -> str:
        words = without_move_numbers(text).split()
        if not (self.engines_move and all(map(self.engines_move.fullmatch, words))):
            return super().play_opening(state, text)
        names = []
        for number, word in enumerate(words, 1):
            if (action := self.uci_action(state, word)) is None:
                raise IllegalMoveError(f"Move {number}: {quoted(word)} is not a legal move.")
            names.append(state.action_to_string(action))
            state.apply_action(action)
        return ", ".join(names)

    def leads_to(self, moves: str, position: str) -> bool:
        try:
            state = self.game.new_initial_state()
            self.play_opening(state, moves)
            return _same_pieces_and_turn(self.fen(state), self.fen(self.set_up(position)))
        except PlywiseError:
            return False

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


def _same_pieces_and_turn(fen: str, other: str) -> bool:
    return fen.split()[:2] == other.split()[:2]
