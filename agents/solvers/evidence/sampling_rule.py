"""The sampling rule of `evidence`: sample where the evidence for the leading move is weakest.

It works in rounds. A round evaluates one claim at one level, over two whole subtrees, and then
takes enough samples to pay for that, each of which updates only its own path.
Only the stopping rule proves a claim, so nothing here can cause a wrong answer.
"""

import math

import numpy as np

from plywise.agents.solvers.base import PAUSE
from plywise.agents.solvers.confidence import UNBOUNDED
from plywise.agents.solvers.divergences import ABOVE, BELOW, SEPARATED
from plywise.agents.solvers.intervals import IntervalTree
from plywise.core.jit import Record, Records, scalars
from plywise.core.rng import Rng, uniform
from plywise.games.oracle.nodes import NONE, SAMPLED

from .e_values import CASH
from .stopping_rule import StoppingRule

_BATCH = 0.015  # of a leaf's samples so far
_SHORTEST_ROUND = 0.25  # samples for each node that was evaluated
_ROUND = 0.05  # more, of the samples of the leaves that the claim turns on


def new_head(working_epsilon: float) -> Records:
    return scalars(
        leader=0,
        claim=0,
        working_epsilon=working_epsilon,  # the epsilon that the sampling works toward for now
        shared=NONE,  # a leaf that this round found on both sides
        leaf=0,
        batch=0,  # samples still to come from that leaf
        extra_samples=0.0,  # more samples for each plan, when time is scarcer than they are
        time=0.0,
        earliest_end=0.0,  # the time from which the round may end
        latest_end=0.0,  # and at which it must
        exploration_rate=0.0,
        horizon=0.0,  # the time at which that is next raised
    )


class SamplingRule(IntervalTree, StoppingRule):
    head: Records
    rng: Rng

    def _leaf_interval(self, leaf: int) -> tuple[float, float]:
        count, leaf_sums = self.counts[leaf], self.sums[leaf]
        if not count:
            return -UNBOUNDED, UNBOUNDED
        radius = (
            math.sqrt(2 * self.head[0].exploration_rate * (leaf_sums.squares + 2.4))
            / leaf_sums.slope
        )
        return self.totals[leaf] / count - radius, self.totals[leaf] / count + radius

    def _estimate(self, node: int) -> float:
        return float(self.node_bounds[node].estimate)

    def next_leaf(self) -> int:
        head = self.head[0]
        if head.batch <= 0:
            head.leaf = self._plan()
            if head.leaf != PAUSE:
                count = self.counts[head.leaf]
                head.batch = 1 + int(_BATCH * count + min(count, head.extra_samples))
        return int(head.leaf)

    def observe(self, leaf: int, sample: float) -> None:
        """Any leaf may be observed at any time, whether or not it was asked for."""
        head = self.head[0]
        self._record(leaf, sample)
        head.time += 1
        head.batch -= leaf == head.leaf
        if leaf != head.leaf or head.batch <= 0:
            self._update(leaf)
            self._update_paths(leaf)

    def _update_paths(self, leaf: int) -> None:
        """Bring `most_samples` and this round's wealths up to date, on the paths above a leaf."""
        nodes, pair, head = self.nodes, self.pair[0], self.head[0]
        copy = self.leaf_nodes[leaf]
        while copy != NONE:
            side = ABOVE if pair.high <= copy < nodes[pair.high].end else BELOW
            evaluated = side == ABOVE or pair.low <= copy < nodes[pair.low].end
            level = self.claims[head.claim].level + (head.working_epsilon if side == BELOW else 0.0)
            index = copy
            while index:
                if self.most_samples[index] < self.counts[leaf]:
                    self.most_samples[index] = self.counts[leaf]
                if evaluated and index == copy:
                    self.divergences[index] = self._leaf_evidence(index, level, side)
                elif evaluated:
                    self._combine_divergences(index, level, side)
                index = nodes[index].parent
            copy = nodes[copy].next_copy

    def _plan(self) -> int:
        head, pair = self.head[0], self.pair[0]
        if not head.horizon:
            for index in range(len(self.node_bounds)):
                self.node_bounds[index].tie_break = uniform(self.rng)
        if head.time >= head.horizon:
            # Little exploration at first, but growing faster than a logarithm: a child that began
            # unluckily must not stay hidden while its siblings fake a tie.
            head.horizon = 1.5 * head.time + len(self.counts)
            head.exploration_rate = 0.3 * (1 + head.horizon / len(self.counts)) ** 0.31
            self.refresh()
        if head.time >= head.earliest_end:
            log_e_value = math.log(
                (CASH + self.divergences[pair.high]) * (CASH + self.divergences[pair.low])
            )
            if head.time >= head.latest_end or log_e_value >= self.log_threshold:
                self.claims[head.claim].log_e_value = log_e_value
                if not self._start_round():
                    return PAUSE
        one, other = self._weakest_leaf(pair.high, ABOVE), self._weakest_leaf(pair.low, BELOW)
        if one == NONE and other == NONE:
            return int(np.argmin(self.counts))
        if one == NONE or other == NONE:
            return other if one == NONE else one
        if one == other:
            head.shared = one
        ours, theirs = self.counts[one] + 1, self.counts[other] + 1
        self.claims[head.claim].samples = ours if ours < theirs else theirs
        return one if uniform(self.rng) * (ours**3 + theirs**3) < theirs**3 else other

    def _start_round(self) -> bool:
        """False if all claims are proved."""
        head, pair = self.head[0], self.pair[0]
        if head.shared != NONE:
            self._set_pivot(head.claim // 2, head.shared)
            head.shared = NONE
        self._update_leader()
        if not self._find_claim():
            head.latest_end = head.time
            return False
        evaluated = self.nodes[pair.high].end - pair.high + self.nodes[pair.low].end - pair.low
        head.earliest_end = head.time + _SHORTEST_ROUND * (1 + head.extra_samples) * evaluated
        head.latest_end = head.earliest_end + _ROUND * self.claims[head.claim].samples
        return True

    def _update_leader(self) -> None:
        head = self.head[0]
        former = head.leader
        for move in range(len(self.moves)):
            if self._estimate(self.moves[move]) > self._estimate(self.moves[head.leader]):
                head.leader = move
        if head.leader != former:
            self._reopen()

    def _reopen(self) -> None:
        for number in range(len(self.claims)):
            self.claims[number].log_e_value = -np.inf

    def _find_claim(self) -> bool:
        """Select and evaluate a claim that does not hold yet, if there is one.

        The working epsilon narrows in steps, so that an early stop can still certify something.
        """
        head = self.head[0]
        while True:
            number = self._weakest_claim()
            if number != NONE:
                head.claim = number
                self._select_claim(number, head.leader)
                if self._fails(self.claims[number]):
                    return True
            elif head.working_epsilon > self.epsilon:
                head.working_epsilon = max(
                    0.7 * head.working_epsilon - 1e-3 * self.sigma, self.epsilon
                )
                self._reopen()
            else:
                return False

    def _weakest_claim(self) -> int:
        """Well-sampled claims are handicapped, or a tie would starve all others."""
        head = self.head[0]
        weakest, least = NONE, np.inf
        for number in range(len(self.claims)):
            claim = self.claims[number]
            if not self._is_unproved(number, head.leader, self.epsilon):
                continue
            if claim.log_e_value == -np.inf or (
                claim.log_e_value >= self.log_threshold and head.working_epsilon <= self.epsilon
            ):
                return number  # it has to be looked at, or may be proved now
            if claim.log_e_value < min(self.log_threshold, least):
                score = claim.log_e_value + math.log(claim.samples)
                if score < least:
                    weakest, least = number, score
        return weakest

    def _fails(self, claim: Record) -> bool:
        """Whether a claim fails at some level. If so, the wealths there are left in `divergences`.

        The stopping rule is asked only once the weakest known level holds at the final epsilon.
        """
        head, pair = self.head[0], self.pair[0]
        lowest = max(self._estimate(pair.low) - head.working_epsilon, self.nodes[pair.high].floor)
        highest = min(
            self._estimate(pair.high), self.nodes[pair.low].ceiling - head.working_epsilon
        )
        level, log_e_value = claim.level, np.inf
        if lowest <= highest:
            if claim.pivot == NONE:  # or else the estimates may be those of the pivot
                level = min(max(level, lowest), highest)
            searches = claim.log_e_value == -np.inf or uniform(self.rng) < 0.3
            trial = lowest + (highest - lowest) * uniform(self.rng) if searches else level
            for attempt in range(1 + searches):
                candidate = level if attempt else trial
                there = self._log_product(candidate)
                if there <= log_e_value:
                    claim.level, log_e_value = candidate, there
        claim.log_e_value = log_e_value
        if log_e_value >= self.log_threshold:
            if head.working_epsilon > self.epsilon:
                return False
            claim.level = self._failing_level(self.epsilon)
            if claim.level == SEPARATED:
                claim.level, claim.proved_for = level, head.leader
                return False
        if claim.level != level or log_e_value >= self.log_threshold:
            claim.log_e_value = self._log_product(claim.level)
        return True

    def _log_product(self, level: float) -> float:
        pair = self.pair[0]
        above = self._strength(pair.high, level, ABOVE)
        return above + self._strength(pair.low, level + self.head[0].working_epsilon, BELOW)

    def _weakest_leaf(self, root: int, side: float) -> int:
        """Down through the most optimistic child where one suffices, and else the weakest child."""
        nodes, index = self.nodes, root
        while nodes[index].kind != SAMPLED and nodes[index].floor < nodes[index].ceiling:
            sums, child, best, highest = (
                self._sums_children(index, side),
                index + 1,
                index + 1,
                -np.inf,
            )
            while child < nodes[index].end:
                own = self.node_bounds[child]
                optimistic = own.high if side == ABOVE else -own.low
                score = optimistic if sums else -self.divergences[child]
                if score > highest or (
                    score == highest and own.tie_break > self.node_bounds[best].tie_break
                ):
                    best, highest = child, score
                child = nodes[child].end
            index = best
        return int(nodes[index].leaf)
