"""How strongly the samples say that a node lies above or below a level, and that two are apart.

To put a MAX node below a level, all of its children must go there; for a MIN node one suffices.
So the case for "above" is the sum of the children's at a MAX node and the weakest child's at a MIN
node. The case for "below" is the mirror image. SCR, `evidence` and the lower bound differ in the
leaves' cases.
"""

from typing import Any

import numpy as np

from plywise.core.jit import Compiled, Floats, Records
from plywise.games.oracle.nodes import MAX, SAMPLED

ABOVE, BELOW = 1.0, -1.0
CERTAIN = 1e100
SEPARATED = np.inf  # in place of a level
TIE = 1e-9  # values this close count as equal, so that equal exact leaves can be told apart
_MOST_STEPS = 400


class DivergenceTree(Compiled):
    nodes: Records
    alive: Any
    divergences: Floats  # each node's case, as `_divergence` last left it

    def _leaf_divergences(self, root: int, level: float, side: float) -> None:
        """Write the cases of the sampled leaves below `root` into `divergences`."""
        raise NotImplementedError

    def _strength(self, root: int, level: float, side: float) -> float:
        """The case on a scale where those of two nodes add."""
        return self._divergence(root, level, side)

    def _divergence(self, root: int, level: float, side: float) -> float:
        """The case that `root` lies on `side` of `level`, which weakens as that moves there."""
        self._leaf_divergences(root, level, side)
        for index in range(self.nodes[root].end - 1, root - 1, -1):
            if self.nodes[index].kind != SAMPLED:
                self._combine_divergences(index, level, side)
        return float(self.divergences[root])

    def _combine_divergences(self, index: int, level: float, side: float) -> None:
        """Write a node's case from its children's."""
        nodes, divergences, node = self.nodes, self.divergences, self.nodes[index]
        if node.floor == node.ceiling:
            divergences[index] = CERTAIN if side * (node.floor - level) > 0 else 0.0
            return
        total, least, child = 0.0, CERTAIN, index + 1
        while child < node.end:
            if self.alive[child]:
                total += divergences[child]
                least = divergences[child] if divergences[child] < least else least
            child = nodes[child].end
        divergences[index] = total if self._sums_children(index, side) else least

    def _sums_children(self, index: int, side: float) -> bool:
        return bool((self.nodes[index].kind == MAX) == (side == ABOVE))

    def _sweep(
        self, pair: tuple[int, int], span: tuple[float, float], gap: float, needed: float
    ) -> float:
        """Check that above(high, t) + below(low, t + gap) ≥ `needed` for every t in `span`.

        The first term falls and the second rises, so a step from t to u is safe if above(u) and
        below(t + gap) suffice. Returns SEPARATED, or the level at which the check got stuck.
        """
        (high, low), (level, stop) = pair, span
        if level > stop:
            return SEPARATED
        step = (stop - level) / 4
        below = self._strength(low, level + gap, BELOW)
        for _ in range(_MOST_STEPS):
            target = min(level + step, stop)
            above = self._strength(high, target, ABOVE)
            safe = above + below >= needed
            if safe and target == stop:
                return SEPARATED
            below_there = self._strength(low, target + gap, BELOW)
            if above + below_there < needed:
                return target
            if safe:
                level, below, step = target, below_there, 1.5 * step
            else:
                step /= 3
        return level
