"""Which of OpenSpiel's games of Go are covered."""

from collections.abc import Mapping
from typing import Any

from .hints import HintedGo

MAX_GAME_LENGTH = 10_000  # a position holds the hash of every earlier one


def twin(parameters: Mapping[str, Any]) -> HintedGo | None:
    size, handicap = parameters["board_size"], parameters["handicap"]
    limit = parameters["max_game_length"]
    known = parameters.keys() <= {"board_size", "komi", "handicap", "max_game_length"}
    # OpenSpiel puts handicap stones where they belong on 19×19, whatever the size.
    stones_fit = handicap < 2 or (handicap <= 9 and size >= 16)
    if known and 2 <= size <= 19 and stones_fit and limit <= MAX_GAME_LENGTH:
        return HintedGo(size, parameters["komi"], handicap, limit)
    return None
