"""UGapE-MCTS, as in Kaufmann and Koolen's §2.3."""

import math
from typing import Any

from .lucb import LUCBAgent, highest, upper_bound


class UGapEAgent(LUCBAgent):
    """UGapE-MCTS (Kaufmann and Koolen): as LUCB, but led by the move with the least regret."""

    def _choose_leader(self, moves: Any) -> int:
        """The move s of least regret B(s): the others' highest upper bound, less L(s)."""
        first = highest(moves, upper_bound)
        second = highest(moves, upper_bound, other_than=first)
        first_high, second_high = moves[first].high, moves[second].high
        best = 0
        least, tie_break = math.inf, -1.0
        for index in range(len(moves)):
            move = moves.item(index)
            others_high = second_high if index == first else first_high
            regret = others_high - move.low
            if regret < least or (regret == least and move.tie_break > tie_break):
                best = index
                least, tie_break = regret, move.tie_break
        return best
