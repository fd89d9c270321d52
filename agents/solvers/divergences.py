"""How strongly the samples say that a node lies above or below a level, and that two are apart.

A node's divergence measures the case that it lies on one side of a level: what it would cost to
move its leaves until it does not. To put a MAX node below a level, all of its children must go
there; for a MIN node one suffices. So the divergence for "above" is the sum of the children's at a
MAX node, and the least of them at a MIN node. That for "below" is the mirror image.

SCR, `evidence` and the lower bound share this recursion, and differ in the divergence of a leaf.
"""

from typing import Any

import numpy as np

from plywise.core.jit import Compiled, Floats, Records
from plywise.games.oracle.nodes import MAX, SAMPLED

ABOVE, BELOW = 1.0, -1.0  # A value is on a side of a level if side · (value - level) > 0.
CERTAIN = 1e100  # the divergence of a node that exact leaves hold on that side
SEPARATED = np.inf  # A search for a level gives this when there is none at which two nodes meet.
TIE = 1e-9  # Values this close count as equal, so that a tie of exact leaves can be settled.
_MOST_STEPS = 400


class DivergenceTree(Compiled):
    nodes: Records
    alive: Any  # whether each node has escaped pruning
    divergences: Floats  # by node, at the level and side that were last asked for

    def _leaf_divergences(self, root: int, level: float, side: float) -> None:
        """Write those of the sampled leaves below `root` into `divergences`."""
        raise NotImplementedError

    def _strength(self, root: int, level: float, side: float) -> float:
        """The divergence, on a scale where those of two nodes add."""
        return self._divergence(root, level, side)

    def _divergence(self, root: int, level: float, side: float) -> float:
        """The case that `root` is on `side` of `level`. It falls as the level moves that way."""
        self._leaf_divergences(root, level, side)
        for index in range(self.nodes[root].end - 1, root - 1, -1):
            if self.nodes[index].kind != SAMPLED:
                self._combine_divergences(index, level, side)
        return float(self.divergences[root])

    def _combine_divergences(self, index: int, level: float, side: float) -> None:
        """Write a node's divergence from its children's."""
        nodes, divergences = self.nodes, self.divergences
        node = nodes[index]
        if node.floor == node.ceiling:
            is_on_side = side * (node.floor - level) > 0
            divergences[index] = CERTAIN if is_on_side else 0.0
            return
        total, least = 0.0, CERTAIN
        child = index + 1
        while child < node.end:
            if self.alive[child]:
                total += divergences[child]
                least = divergences[child] if divergences[child] < least else least
            child = nodes[child].end
        divergences[index] = total if self._sums_children(index, side) else least

    def _sums_children(self, index: int, side: float) -> bool:
        """Whether one child on `side` of a level is enough to put the node there."""
        return bool((self.nodes[index].kind == MAX) == (side == ABOVE))

    def _sweep(
        self, pair: tuple[int, int], span: tuple[float, float], gap: float, needed: float
    ) -> float:
        """Check that above(high, t) + below(low, t + gap) ≥ `needed` for every t in `span`.

        `pair` holds the nodes high and low, and the two terms are their `_strength`. The first
        falls with t and the second rises, so a step from t to u is safe if above(u) and
        below(t + gap) suffice. Returns SEPARATED, or the level at which the check got stuck.
        """
        high, low = pair
        level, stop = span
        if level > stop:
            return SEPARATED
        step = (stop - level) / 4
        below = self._strength(low, level + gap, BELOW)
        for _ in range(_MOST_STEPS):
            target = min(level + step, stop)
            above = self._strength(high, target, ABOVE)
            is_safe = above + below >= needed
            if is_safe and target == stop:
                return SEPARATED
            below_there = self._strength(low, target + gap, BELOW)
            if above + below_there < needed:
                return target
            if is_safe:
                level, below = target, below_there
                step *= 1.5
            else:
                step /= 3
        return level
