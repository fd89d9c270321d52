"""From the mover's point of view to player 0's, which is that of the contract."""

import math

DECIDED = 6.0  # log-odds; no guess is surer than this


def for_player_0(turn: int, result: float) -> float:
    """Player 0's result, if the player `turn` gets `result`."""
    return 1.0 - result if turn else float(result)


def logistic(log_odds: float) -> float:
    return 1 / (1 + math.exp(-max(-DECIDED, min(DECIDED, log_odds))))


def guess(turn: int, log_odds: float) -> float:
    """Player 0's expected result, given the log-odds that the player `turn` wins."""
    return logistic(-log_odds if turn else log_odds)


def result_of(lead: int) -> float:
    """A win, a draw or a loss."""
    return 0.5 + 0.5 * (lead > 0) - 0.5 * (lead < 0)
