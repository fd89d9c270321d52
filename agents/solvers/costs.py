"""How strongly the samples say that a node lies above or below a level, and that two are apart.

To put a MAX node below a level, all of its children must go there; for a MIN node one suffices.
So the case for "above" pools the children's at a MAX node and is the weakest child's at a MIN node.
The case for "below" is the mirror image. SCR, `evidence` and the lower bound differ in the leaves'
cases and in how they are pooled.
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


class CostTree(Compiled):
    nodes: Records
    alive: Any
    work: Floats  # each node's case, as `_case` last left it

    def _leaf_cases(self, root: int, level: float, side: float) -> None:
        """Write the cases of the sampled leaves below `root` into `work`."""
        raise NotImplementedError

    def _pooled(self, total: float, count: int) -> float:
        """The case of `count` children whose own sum to `total`."""
        return total

    def _no_case(self) -> float:
        return 0.0

    def _strength(self, root: int, level: float, side: float) -> float:
        """The case on a scale where those of two nodes add."""
        return self._case(root, level, side)

    def _case(self, root: int, level: float, side: float) -> float:
        """The case that `root` lies on `side` of `level`, which weakens as that moves there."""
        nodes, work = self.nodes, self.work
        self._leaf_cases(root, level, side)
        for index in range(nodes[root].end - 1, root - 1, -1):
            node = nodes[index]
            if node.kind == SAMPLED:
                continue
            if node.floor == node.ceiling:
                work[index] = CERTAIN if side * (node.floor - level) > 0 else self._no_case()
                continue
            total, least, count, child = 0.0, CERTAIN, 0, index + 1
            while child < node.end:
                if self.alive[child]:
                    total, count = total + work[child], count + 1
                    least = work[child] if work[child] < least else least
                child = nodes[child].end
            work[index] = self._pooled(total, count) if self._pools(index, side) else least
        return float(work[root])

    def _pools(self, index: int, side: float) -> bool:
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
