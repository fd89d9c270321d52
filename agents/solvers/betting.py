"""Betting evidence that a node's value is above or below a level. See docs/evidence.md."""

import math

import numpy as np

from plywise.core.jit import Floats, Ints, inline
from plywise.games.oracle.oracles import Noise

from .costs import ABOVE, BELOW, SEPARATED, CostTree

UNBET = 0.15  # the weight on a bet of zero, and so the least that evidence can be


def bets_for(noise: Noise, epsilon: float) -> tuple[Floats, Floats]:
    """The sizes of the bets and their weights, fixed before any sample is seen.

    A bet of size x suits a gap of about x/4. Most samples go to the smallest gaps that matter, so
    the weights peak there. A thin tail of tiny bets lets any gap be found in the end.
    """
    sizes = np.append(3.2 / 2.0 ** np.arange(8), [8e-3, 2e-3, 3e-4])
    relative = sizes / max(2 * epsilon / noise.sigma, 0.08)
    weights = np.minimum(relative**2, relative**-0.7)
    return sizes / (2 * noise.sigma), (1 - UNBET) * weights / weights.sum()


@inline
def exp_from_below(x: float) -> float:
    """(1 + x/4096)^4096, which is at most exp(x), and unlike exp compiles to vector code."""
    y = 1 + min(max(x, -30.0), 200.0) / 4096
    for _ in range(12):
        y *= y
    return y if x > -30 else 0.0


class BettingTree(CostTree):
    leaf_nodes: Ints
    counts: Floats
    totals: Floats
    leaves_before: Ints  # [nodes + 1] so a subtree's leaves are a range
    wealth: Floats  # [leaves]
    bets: Floats
    weights: Floats
    bounded: bool
    sigma: float

    def _estimate(self, node: int) -> float:
        raise NotImplementedError

    def _leaf_cases(self, root: int, level: float, side: float) -> None:
        first, last = self.leaves_before[root], self.leaves_before[self.nodes[root].end]
        wealth = self.wealth[first:last]
        counts, totals = self.counts[first:last], self.totals[first:last]
        wealth[:] = UNBET
        for index in range(len(self.bets)):
            bet, weight = side * self.bets[index], self.weights[index]
            if self.bounded:
                drift = math.log(1 + min(max(level, 0.0), 1.0) * (math.exp(bet) - 1))
            else:
                drift = bet * level + (bet * self.sigma) ** 2 / 2
            for leaf in range(len(wealth)):
                wealth[leaf] += weight * exp_from_below(bet * totals[leaf] - drift * counts[leaf])
        for leaf in range(first, last):
            self.work[self.leaf_nodes[leaf]] = self.wealth[leaf]

    def _pooled(self, total: float, count: int) -> float:
        return total / count

    def _no_case(self) -> float:
        return 1.0

    def _strength(self, root: int, level: float, side: float) -> float:
        return math.log(self._case(root, level, side))

    def bound(self, root: int, side: float, needed: float, halvings: int) -> float:
        """A level that `root` lies on `side` of, by evidence of `needed` or else for sure."""
        node = self.nodes[root]
        outer = node.floor if side == ABOVE else node.ceiling
        inner, distance = self._estimate(root), self.sigma / 16
        for _ in range(40):
            level = inner - side * distance
            if side * (level - outer) <= 0:
                break
            if self._strength(root, level, side) >= needed:
                outer = level
                break
            inner, distance = level, 2 * distance
        for _ in range(0 if math.isinf(outer) else halvings):
            level = (inner + outer) / 2
            if self._strength(root, level, side) >= needed:
                outer = level
            else:
                inner = level
        return float(outer)

    def _doubt(self, high: int, low: int, gap: float, needed: float) -> float:
        """SEPARATED if `high` + `gap` is certified not to be below `low`, or a level that fails."""
        alone = needed - math.log(UNBET)  # beyond these bounds one factor suffices
        start, stop = self.bound(high, ABOVE, alone, 0), self.bound(low, BELOW, alone, 0) - gap
        if start > stop:
            return SEPARATED
        if math.isinf(start) or math.isinf(stop):
            return self._estimate(high)
        return self._sweep((high, low), (start, stop), gap, needed)
