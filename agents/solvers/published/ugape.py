"""UGapE-MCTS: Kaufmann and Koolen's scheme of §2, with the other choice of §2.2."""

import math
from typing import Any

from .lucb import LUCBAgent, highest, upper_bound


class UGapEAgent(LUCBAgent):
    """UGapE-MCTS (Kaufmann and Koolen): as LUCB, but led by the move with the least regret."""

    def _choose_leader(self, moves: Any) -> int:
        first = highest(moves, upper_bound)
        top, second = moves[first].high, moves[highest(moves, upper_bound, first)].high
        best, least, tie_break = 0, math.inf, -1.0
        for index in range(len(moves)):
            move = moves.item(index)
            regret = (second if index == first else top) - move.low
            if regret < least or (regret == least and move.tie_break > tie_break):
                best, least, tie_break = index, regret, move.tie_break
        return best
