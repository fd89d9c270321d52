"""What hints share: results from log-odds, and a cheap choice of move."""

import math
from typing import Any

from plywise.core.jit import Record

DECIDED = 6.0  # log-odds; no guess is surer than this


def logistic(log_odds: float) -> float:
    return 1 / (1 + math.exp(-max(-DECIDED, min(DECIDED, log_odds))))


def guess(turn: int, log_odds: float) -> float:
    """Player 0's expected result, given the log-odds that the player `turn` wins."""
    return logistic(-log_odds if turn else log_odds)


def result_of(lead: int) -> float:
    """A win, a draw or a loss."""
    return 0.5 + 0.5 * (lead > 0) - 0.5 * (lead < 0)


def best_of_three(rules: Any, now: Record, rng: Any) -> Any:
    """Of three random moves the one of most merit, or None if there is no move."""
    best, most = -1, -1.0
    for _ in range(3):
        action = rules.random_move(now, rng)
        if action is None:
            return None
        merit = rules.move_merit(now, action + 0)  # the sum tells the compiler that it is not None
        if merit > most:
            best, most = action + 0, merit
    return best
