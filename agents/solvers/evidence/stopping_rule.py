"""From the leaves' bets to a verdict on two moves. docs/evidence.md has the proof.

A claim is that the leader is within epsilon of one rival. Where the two share a leaf, the pivot,
there are two claims: one assumes that the pivot is above the level, and the other that it is below.
So the claims against move m have the numbers 2m and 2m + 1.
"""

import math

import numpy as np

from plywise.agents.solvers.divergences import ABOVE, BELOW, CERTAIN, SEPARATED, DivergenceTree
from plywise.core.jit import Ints, Records
from plywise.games.oracle.nodes import NONE, SAMPLED

from .e_values import CASH, EValues

_CLAIM = np.dtype(
    [
        ("pivot", "i8"),
        ("proved_for", "i8"),  # the leader
        ("level", "f8"),  # the weakest that is known
        ("log_e_value", "f8"),  # at that level, when it was last looked at
        ("samples", "f8"),  # of the less sampled of the two leaves that it turns on
    ]
)


def new_claims(moves: int) -> Records:
    return np.array([(NONE, NONE, 0.0, -np.inf, 1.0)], _CLAIM).repeat(2 * moves)


class StoppingRule(EValues, DivergenceTree):
    moves: Ints
    claims: Records  # [2 * moves]
    epsilon: float
    log_threshold: float  # ln(1/delta)

    def _leaf_evidence(self, index: int, level: float, side: float) -> float:
        pair = self.pair[0]
        if self.nodes[index].leaf == pair.pivot and side == pair.side:
            return CERTAIN
        return self._wealth(index, level, side)

    def _leaf_divergences(self, root: int, level: float, side: float) -> None:
        for index in range(root, self.nodes[root].end):
            if self.nodes[index].kind == SAMPLED:
                self.divergences[index] = self._leaf_evidence(index, level, side)

    def _strength(self, root: int, level: float, side: float) -> float:
        return math.log(CASH + self._divergence(root, level, side))

    def _is_unproved(self, number: int, leader: int, epsilon: float) -> bool:
        """Whether a claim has yet to be proved for `leader` to be within `epsilon` of the best."""
        claim = self.claims[number]
        exists = number // 2 != leader and (number % 2 == 0 or claim.pivot != NONE)
        return bool(exists and (claim.proved_for != leader or epsilon < self.epsilon))

    def _set_pivot(self, move: int, leaf: int) -> None:
        for number in range(2 * move, 2 * move + 2):
            claim = self.claims[number]
            if claim.pivot != leaf:
                claim.pivot, claim.proved_for, claim.log_e_value = leaf, NONE, -np.inf

    def _select_claim(self, number: int, leader: int) -> None:
        pair = self.pair[0]
        pair.high, pair.low = self.moves[leader], self.moves[number // 2]
        pair.pivot, pair.side = self.claims[number].pivot, BELOW if number % 2 else ABOVE

    def _failing_level(self, epsilon: float) -> float:
        """SEPARATED if the selected claim holds at every level, or a level that fails."""
        high, low = self.pair[0].high, self.pair[0].low
        alone = self.log_threshold - math.log(CASH)  # beyond these bounds one factor suffices
        start, stop = (
            self._bound(high, ABOVE, alone, 0),
            self._bound(low, BELOW, alone, 0) - epsilon,
        )
        if start > stop:
            return SEPARATED
        if math.isinf(start) or math.isinf(stop):
            return self._estimate(high)
        return self._sweep((high, low), (start, stop), epsilon, self.log_threshold)

    def _bound(self, root: int, side: float, log_threshold: float, halvings: int) -> float:
        """A level that `root` lies on `side` of, by `log_threshold` or else for sure."""
        node = self.nodes[root]
        outer = node.floor if side == ABOVE else node.ceiling
        inner, distance = self._estimate(root), self.sigma / 16
        for _ in range(40 + halvings):
            level = inner - side * distance
            if side * (level - outer) <= 0:  # the bound lies between the two, so bisect
                if not halvings:
                    break
                level, halvings = (inner + outer) / 2, halvings - 1
            if self._strength(root, level, side) >= log_threshold:
                outer, distance = level, np.inf
            else:
                inner, distance = level, 2 * distance
        return float(outer)

    def failing_claim(self, leader: int, epsilon: float, first: int) -> int:
        """NONE if `leader` is within `epsilon` of the best, or else the next claim that fails."""
        for offset in range(len(self.claims)):
            number = (first + offset) % len(self.claims)
            if self._is_unproved(number, leader, epsilon):
                self._select_claim(number, leader)
                if self._failing_level(epsilon) != SEPARATED:
                    return number
        return NONE

    def interval_end(self, move: int, side: float, log_threshold: float, halvings: int) -> float:
        """One end of a move's interval. There is no rival, and no pivot."""
        pair = self.pair[0]
        pair.high, pair.low, pair.pivot = self.moves[move], 0, NONE
        return self._bound(pair.high, side, log_threshold, halvings)
