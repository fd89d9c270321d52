"""Games that start from a set-up position."""

from typing import Any

from plywise.core.errors import GameError, quoted
from plywise.games.protocol import Game, State
from plywise.games.states.native import muted_errors, rules_of
from plywise.games.states.set_up import state_from_text

from .base import dialect_of

MAX_POSITION_LENGTH = 10_000


def start_state(game: Game, position: str | None) -> State:
    """The first state: the usual one, or that of a FEN or whatever else the game reads.

    Raises GameError for text that is no position of the game, or one in which the game is over.
    """
    if position is None:
        return game.new_initial_state()
    try:
        state: State = _set_up(rules_of(game), position.strip())
        if state.is_terminal():
            raise GameError("the game is over there")
    except Exception as error:  # It comes from C++ or from a user's game, so it may be of any type.
        reason = " ".join(str(error).split())[:300].rstrip(".") or type(error).__name__
        raise GameError(f"Cannot start from the position {quoted(position)}: {reason}.") from None
    return state


def _set_up(game: Any, text: str) -> Any:
    if not 0 < len(text) <= MAX_POSITION_LENGTH:
        raise GameError(f"a position has from 1 to {MAX_POSITION_LENGTH:,} characters")
    if type(game).__module__.startswith("pyspiel"):
        with muted_errors():
            return dialect_of(game).set_up(text)
    return state_from_text(game, text)
