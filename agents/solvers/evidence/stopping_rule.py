"""From the leaves' bets to a verdict on two moves. docs/evidence.md has the proof.

A claim is that the leader is within ε of one rival. Let A(θ) be the wealth on "the leader is above
θ", and B(θ) that on "the rival is below θ", each with the cash. The claim holds if, for every θ,

    A(θ) · B(θ + ε) ≥ 1/δ.

Where the two moves share a leaf, the pivot, there are two claims: one assumes that the pivot is
above the level, and the other that it is below. So the claims against move m have the numbers 2m
and 2m + 1.
"""

import math

import numpy as np

from plywise.agents.solvers.divergences import ABOVE, BELOW, CERTAIN, SEPARATED, DivergenceTree
from plywise.core.jit import Ints, Records
from plywise.games.oracle.nodes import NONE, ROOT, SAMPLED

from .e_values import CASH, EValues

_MOST_DOUBLINGS = 40
_CLAIM = np.dtype(
    [
        ("pivot", "i8"),  # a leaf, or NONE
        ("proved_for", "i8"),  # the leader for which the claim is proved, or NONE
        ("level", "f8"),  # the level θ at which the claim is weakest, as far as is known
        ("log_e_value", "f8"),  # ln(A·B) at that level, or UNKNOWN
        ("samples", "f8"),  # the count of the less sampled of the two leaves that it turns on
    ]
)
UNKNOWN = -np.inf  # the `log_e_value` of a claim that has to be evaluated afresh


def new_claims(moves: int) -> Records:
    return np.array([(NONE, NONE, 0.0, UNKNOWN, 1.0)], _CLAIM).repeat(2 * moves)


def rival_in(claim_number: int) -> int:
    return claim_number // 2


def _assumes_pivot_below(claim_number: int) -> bool:
    return claim_number % 2 == 1


class StoppingRule(EValues, DivergenceTree):
    moves: Ints
    claims: Records  # [2 * moves]
    epsilon: float
    log_threshold: float  # ln(1/delta)

    def _leaf_evidence(self, index: int, level: float, side: float) -> float:
        """A leaf's wealth, which is infinite for what the claim assumes of its pivot."""
        pair = self.pair[0]
        if self.nodes[index].leaf == pair.pivot and side == pair.side:
            return CERTAIN
        return self._wealth(index, level, side)

    def _leaf_divergences(self, root: int, level: float, side: float) -> None:
        for index in range(root, self.nodes[root].end):
            if self.nodes[index].kind == SAMPLED:
                self.divergences[index] = self._leaf_evidence(index, level, side)

    def _strength(self, root: int, level: float, side: float) -> float:
        """ln A(level) or ln B(level). The divergence of a node is its wealth."""
        return math.log(CASH + self._divergence(root, level, side))

    def _is_unproved(self, number: int, leader: int, epsilon: float) -> bool:
        """Whether a claim has yet to be proved for `leader` to be within `epsilon` of the best."""
        claim = self.claims[number]
        if rival_in(number) == leader:
            return False
        if _assumes_pivot_below(number) and claim.pivot == NONE:
            return False
        return bool(claim.proved_for != leader or epsilon < self.epsilon)

    def _set_pivot(self, move: int, leaf: int) -> None:
        for number in range(2 * move, 2 * move + 2):
            claim = self.claims[number]
            if claim.pivot != leaf:
                claim.pivot = leaf
                claim.proved_for = NONE
                claim.log_e_value = UNKNOWN

    def _select_claim(self, number: int, leader: int) -> None:
        pair = self.pair[0]
        pair.high, pair.low = self.moves[leader], self.moves[rival_in(number)]
        pair.pivot = self.claims[number].pivot
        pair.side = BELOW if _assumes_pivot_below(number) else ABOVE

    def _failing_level(self, epsilon: float) -> float:
        """SEPARATED if the selected claim holds at every level, or a level that fails."""
        high, low = self.pair[0].high, self.pair[0].low
        # Each factor is at least the cash, so one that reaches this much suffices on its own.
        alone = self.log_threshold - math.log(CASH)
        start = self._bound(high, ABOVE, alone, halvings=0)
        stop = self._bound(low, BELOW, alone, halvings=0) - epsilon
        if start > stop:
            return SEPARATED
        if math.isinf(start) or math.isinf(stop):
            return self._estimate(high)
        return self._sweep((high, low), (start, stop), epsilon, self.log_threshold)

    def _bound(self, root: int, side: float, log_threshold: float, halvings: int) -> float:
        """A level that `root` lies on `side` of, by `log_threshold` or else by its exact leaves.

        The search steps away from the estimate by doubling distances until a level holds. It then
        bisects `halvings` times between `outer`, which holds, and `inner`, which does not.
        """
        node = self.nodes[root]
        outer = node.floor if side == ABOVE else node.ceiling
        inner = self._estimate(root)
        distance = self.sigma / 16
        for _ in range(_MOST_DOUBLINGS + halvings):
            level = inner - side * distance
            has_reached_outer = side * (level - outer) <= 0
            if has_reached_outer:
                if halvings == 0:
                    break
                level = (inner + outer) / 2
                halvings -= 1
            if self._strength(root, level, side) >= log_threshold:
                outer = level
                distance = np.inf  # Every later step bisects.
            else:
                inner = level
                distance *= 2
        return float(outer)

    def failing_claim(self, leader: int, epsilon: float, first: int) -> int:
        """NONE if `leader` is within `epsilon` of the best, or else a claim that fails.

        The claims are tried in a circle, from the number `first`.
        """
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
        pair.high = self.moves[move]
        pair.low = ROOT  # Its share is zero, so it takes nothing from the move's stake.
        pair.pivot = NONE
        return self._bound(pair.high, side, log_threshold, halvings)
