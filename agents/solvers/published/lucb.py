"""The solvers that compare a leader's interval with a challenger's: LUCB, UGapE and their kin."""

from typing import Any

import numpy as np

from plywise.agents.solvers.base import PAUSE, Goal, Solver
from plywise.agents.solvers.confidence import Bounds, Confidence, Rate, confidence
from plywise.agents.solvers.intervals import IntervalTree, interval_buffers
from plywise.core.jit import Floats, Records, bind, scalars
from plywise.core.options import checked
from plywise.games.oracle.nodes import NONE, SAMPLED
from plywise.games.oracle.tree import OracleTree

LUCB, UGAPE, M_LUCB, MICRO = range(4)


class LeaderRule(IntervalTree):
    head: Records
    confidence: Confidence
    variant: int
    epsilon: float

    def _leaf_interval(self, leaf: int) -> tuple[float, float]:
        count = self.counts[leaf]
        time = self.head[0].horizon if self.variant == M_LUCB else count
        low, high = self.confidence.interval(
            count, self.totals[leaf], self.confidence.rate_at(time)
        )
        if self.variant == MICRO:  # its intervals only ever shrink
            before = self.node_bounds[self.leaf_nodes[leaf]]
            low, high = max(low, before.low), min(high, before.high)
        return low, high

    def _arm(self, move: int) -> Any:
        """The belief that stands for a move: its own, or for M-LUCB its representative leaf's."""
        own = self.node_bounds[self.moves[move]]
        return self.node_bounds[own.representative] if self.variant == M_LUCB else own

    def _highest_upper_bound(self, other_than: int) -> int:
        best, highest, tie_break = 0, -np.inf, 0.0
        for move in range(len(self.moves)):
            arm = self._arm(move)
            if move != other_than and (
                arm.high > highest or (arm.high == highest and arm.tie_break > tie_break)
            ):
                best, highest, tie_break = move, arm.high, arm.tie_break
        return best

    def _leader(self, first: int, second: int) -> int:
        """The guess at the best move, given the two with the highest upper bounds."""
        best, highest, tie_break = 0, -np.inf, 0.0
        for move in range(len(self.moves)):
            own = self.node_bounds[self.moves[move]]
            if self.variant == LUCB:
                score = self.node_bounds[own.representative].estimate
            elif self.variant == UGAPE:
                score = own.low - self._arm(second if move == first else first).high
            else:
                score = own.estimate if self.variant == M_LUCB else own.low
            if score > highest or (score == highest and own.tie_break > tie_break):
                best, highest, tie_break = move, score, own.tie_break
        return best

    def _leaf_below(self, move: int) -> int:
        """The move's representative leaf, or NONE if that is exact."""
        node = self.nodes[self.node_bounds[self.moves[move]].representative]
        return int(node.leaf if node.kind == SAMPLED else NONE)

    def next_leaf(self) -> int:
        head = self.head[0]
        if head.queued != NONE:
            leaf, head.queued = head.queued, NONE
            return int(leaf)
        first = self._highest_upper_bound(NONE)
        second = self._highest_upper_bound(first)
        head.leader = self._leader(first, second)
        rival = second if head.leader == first else first
        leader, challenger = self._arm(head.leader), self._arm(rival)
        if challenger.high - leader.low <= self.epsilon:
            return PAUSE
        one, other = self._leaf_below(head.leader), self._leaf_below(rival)
        if one == NONE or other == NONE:
            return max(one, other)
        if self.variant in (M_LUCB, MICRO):
            head.queued = other
            return one
        return one if leader.high - leader.low >= challenger.high - challenger.low else other

    def observe(self, leaf: int, sample: float) -> None:
        head = self.head[0]
        self.counts[leaf] += 1
        self.totals[leaf] += sample
        head.time += 1
        self._update(leaf)
        if self.variant == M_LUCB and head.time >= head.horizon:
            # Rounding the time up only widens the intervals, and spares most recomputations.
            head.horizon = 1.1 * head.time + len(self.counts)
            self.refresh()


class LeaderSolver(Solver):
    rule: LeaderRule

    def __init__(self, tree: OracleTree, goal: Goal, variant: int, bounds: Confidence) -> None:
        super().__init__(tree, goal)
        self.rule = LeaderRule(
            **interval_buffers(tree, goal.seed),
            **self._leaf_buffers(),
            head=scalars(leader=0, queued=NONE, time=0.0, horizon=1.0),
            confidence=bounds,
            variant=variant,
            epsilon=goal.epsilon,
        )
        bind(self.rule, "refresh").refresh()

    def conclude(self) -> int:
        return int(self.rule.head["leader"][0])

    def intervals(self) -> tuple[Floats, Floats]:
        node_bounds = self.rule.node_bounds[self.tree.layout.moves]
        return node_bounds["low"], node_bounds["high"]


class Lucb(LeaderSolver):
    """LUCB-MCTS (Kaufmann and Koolen): sample the wider of the leader and its challenger.

    The proof covers Hoeffding bounds at the proven rate with the union bound over the leaves. The
    practical rate never has a union bound.
    """

    _variant = LUCB

    @checked
    def __init__(
        self,
        tree: OracleTree,
        goal: Goal,
        *,
        bounds: Bounds = "hoeffding",
        rate: Rate = "proven",
        union_bound: bool = True,
    ) -> None:
        shared_among = max(tree.leaves, 1) if union_bound and rate != "practical" else 1
        leaf_bounds = confidence(tree.layout.noise, goal.delta / shared_among, bounds, rate)
        self.guaranteed = rate == "proven" and union_bound and not leaf_bounds.uses_kl
        super().__init__(tree, goal, self._variant, leaf_bounds)
