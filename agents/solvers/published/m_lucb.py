"""Maximin LUCB, as Kaufmann and Koolen describe it in §3.3.

It is LUCB over the moves' representative leaves. The leader is the maximin move by the sample
means, and the exploration rate grows with the samples of all leaves, not with a leaf's own.
"""

from typing import Any

from plywise.agents.solvers.confidence import (
    exploration_rate,
    interval_around,
)

from .lucb import LUCBAgent, SamplingBoth, highest


def _estimate(move: Any) -> Any:
    return move.estimate


def _leaf_upper_bound(move: Any) -> Any:
    return move.leaf.high


class MLUCBAgent(SamplingBoth, LUCBAgent):
    """Maximin LUCB (Garivier, Kaufmann and Koolen), for trees of depth two."""

    deepest = 2

    def interval(self, leaf: Any) -> tuple[float, float]:
        rate = exploration_rate(self.time, self._constant, self._growth)
        return interval_around(leaf.mean, rate / leaf.samples, self.sigma, self._uses_kl)

    def answer(self, moves: Any) -> int | None:
        self._leader = highest(moves, _estimate)
        self._challenger = highest(moves, _leaf_upper_bound, other_than=self._leader)
        gap = moves[self._challenger].leaf.high - moves[self._leader].leaf.low
        return self._leader if gap <= self.epsilon else None
