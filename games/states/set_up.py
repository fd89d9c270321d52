"""Sets up a position of a game that is written in Python."""

import inspect
from typing import Any

from plywise.core.errors import GameError

TAKES_NO_POSITION = "this game takes none. Give the moves that lead there"


def state_from_text(game: Any, text: str) -> Any:
    """The state that `new_initial_state(text)` gives, if the game's method takes such text."""
    try:
        inspect.signature(game.new_initial_state).bind(text)
    except TypeError:
        raise GameError(TAKES_NO_POSITION) from None
    return game.new_initial_state(text)
