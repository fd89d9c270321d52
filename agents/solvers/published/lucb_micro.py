"""LUCB-micro: Huang et al.'s Algorithm 1, for the games of their §6.

The leader b has the highest lower bound, and its challenger c the highest upper bound among the
other moves (equation 5). The solver answers b once U(c) - L(b) ≤ ε, which is equation 6 at ε = 0.
"""

from typing import Any

from plywise.agents.solvers.confidence import (
    exploration_rate,
    interval_around,
    micro_confidence,
)
from plywise.agents.solvers.tree_solver import TreeSolver
from plywise.games.oracle.oracles import Noise

from .lucb import SamplingBoth, highest, upper_bound


def _lower_bound(move: Any) -> Any:
    return move.low


class LUCBMicroAgent(SamplingBoth, TreeSolver):
    """LUCB-micro (Huang et al.): sample both the best lower bound and its challenger."""

    guaranteed = True

    def start(self) -> None:
        noise = Noise(self.bounded, self.sigma)
        chosen = micro_confidence(noise, self.delta, self.leaves)
        self._constant, self._growth = chosen.constant, chosen.growth
        self._leader = self._challenger = 0

    def interval(self, leaf: Any) -> tuple[float, float]:
        """The mean ± σ·√(2β(s) / s), cut to the leaf's last interval so that it never grows."""
        rate = exploration_rate(leaf.samples, self._constant, self._growth)
        low, high = interval_around(leaf.mean, rate / leaf.samples, self.sigma, uses_kl=False)
        return max(low, leaf.low), min(high, leaf.high)

    def answer(self, moves: Any) -> int | None:
        self._leader = highest(moves, _lower_bound)
        self._challenger = highest(moves, upper_bound, other_than=self._leader)
        gap = moves[self._challenger].high - moves[self._leader].low
        return self._leader if gap <= self.epsilon else None
