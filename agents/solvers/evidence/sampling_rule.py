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
from plywise.games.oracle.nodes import NONE, ROOT, SAMPLED

from .e_values import CASH
from .stopping_rule import UNKNOWN, StoppingRule, rival_in

_BATCH = 0.015  # A leaf is sampled in batches of this part of its count.
_SHORTEST_ROUND = 0.25  # A round takes at least this many samples for each node that it evaluated.
_ROUND = 0.05  # It may go on for this part of its claim's `samples`.
_PRIOR_SQUARES = 2.4  # This is added to Σu², so that a leaf's first samples do not look quiet.
_HORIZON_GROWTH = 1.5
_FIRST_RATE, _RATE_POWER = 0.3, 0.31  # of the exploration rate
_NARROWING = 0.7  # The working epsilon falls by this factor at each step.
_NARROWING_SIGMAS = 1e-3  # It also falls by this many sigmas, so that it can reach zero.
_PROBE_CHANCE = 0.3  # This part of the rounds tries a random level beside the weakest known.


def new_head(working_epsilon: float) -> Records:
    return scalars(
        leader=0,  # the move with the best estimate
        claim=0,  # the number of this round's claim
        working_epsilon=working_epsilon,  # the epsilon that the sampling works toward for now
        shared=NONE,  # a leaf that this round found on both sides
        leaf=0,  # the leaf that is being sampled
        batch=0,  # the samples still to come from that leaf
        extra_samples=0.0,  # how much longer batches are when the clock is short
        time=0.0,  # the number of samples so far
        earliest_end=0.0,  # the time from which the round may end
        latest_end=0.0,  # the time at which the round must end
        exploration_rate=0.0,
        horizon=0.0,  # the time at which the exploration rate is next raised
    )


class SamplingRule(IntervalTree, StoppingRule):
    head: Records
    rng: Rng

    def _leaf_interval(self, leaf: int) -> tuple[float, float]:
        """The mean ± √(2·rate·Σu²) / Σ(1/r). It only guides the sampling, and proves nothing."""
        count, leaf_sums = self.counts[leaf], self.sums[leaf]
        if not count:
            return -UNBOUNDED, UNBOUNDED
        squares = leaf_sums.squares + _PRIOR_SQUARES
        radius = math.sqrt(2 * self.head[0].exploration_rate * squares) / leaf_sums.slope
        mean = self.totals[leaf] / count
        return mean - radius, mean + radius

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
        if leaf == head.leaf:
            head.batch -= 1
        if leaf != head.leaf or head.batch <= 0:
            self._update(leaf)
            self._update_paths(leaf)

    def _update_paths(self, leaf: int) -> None:
        """Bring `most_samples` and this round's wealths up to date, on the paths above a leaf."""
        nodes, pair, head = self.nodes, self.pair[0], self.head[0]
        copy = self.leaf_nodes[leaf]
        while copy != NONE:
            is_leaders = pair.high <= copy < nodes[pair.high].end
            is_evaluated = is_leaders or pair.low <= copy < nodes[pair.low].end
            side = ABOVE if is_leaders else BELOW
            level = self.claims[head.claim].level + (0.0 if is_leaders else head.working_epsilon)
            index = copy
            while index != ROOT:
                if self.most_samples[index] < self.counts[leaf]:
                    self.most_samples[index] = self.counts[leaf]
                if is_evaluated and index == copy:
                    self.divergences[index] = self._leaf_evidence(index, level, side)
                elif is_evaluated:
                    self._combine_divergences(index, level, side)
                index = nodes[index].parent
            copy = nodes[copy].next_copy

    def _plan(self) -> int:
        """The leaf for the next batch, or PAUSE if all claims are proved."""
        head, pair = self.head[0], self.pair[0]
        is_first_plan = head.horizon == 0
        if is_first_plan:
            for index in range(len(self.node_bounds)):
                self.node_bounds[index].tie_break = uniform(self.rng)
        if head.time >= head.horizon:
            self._raise_exploration_rate()
        if head.time >= head.earliest_end:
            above, below = CASH + self.divergences[pair.high], CASH + self.divergences[pair.low]
            log_e_value = math.log(above * below)
            if head.time >= head.latest_end or log_e_value >= self.log_threshold:
                self.claims[head.claim].log_e_value = log_e_value
                has_started = self._start_round()
                if not has_started:
                    return PAUSE
        ours, theirs = self._weakest_leaf(pair.high, ABOVE), self._weakest_leaf(pair.low, BELOW)
        if ours == NONE and theirs == NONE:
            return int(np.argmin(self.counts))
        if ours == NONE or theirs == NONE:
            return theirs if ours == NONE else ours
        if ours == theirs:
            head.shared = ours
        our_count, their_count = self.counts[ours] + 1, self.counts[theirs] + 1
        self.claims[head.claim].samples = our_count if our_count < their_count else their_count
        # The chance of each of the two leaves is inversely proportional to the cube of its count.
        takes_ours = uniform(self.rng) * (our_count**3 + their_count**3) < their_count**3
        return ours if takes_ours else theirs

    def _raise_exploration_rate(self) -> None:
        """The rate is low at first, but grows as a power of the time, faster than a logarithm.

        A child that began unluckily must not stay hidden while its siblings fake a tie.
        """
        head, leaves = self.head[0], len(self.counts)
        head.horizon = _HORIZON_GROWTH * head.time + leaves
        head.exploration_rate = _FIRST_RATE * (1 + head.horizon / leaves) ** _RATE_POWER
        self.refresh()

    def _start_round(self) -> bool:
        """Choose the next round's claim and length. Returns False if all claims are proved."""
        head, pair = self.head[0], self.pair[0]
        if head.shared != NONE:
            self._set_pivot(rival_in(head.claim), head.shared)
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
            self._forget_e_values()

    def _forget_e_values(self) -> None:
        for number in range(len(self.claims)):
            self.claims[number].log_e_value = UNKNOWN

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
                narrower = _NARROWING * head.working_epsilon - _NARROWING_SIGMAS * self.sigma
                head.working_epsilon = max(narrower, self.epsilon)
                self._forget_e_values()
            else:
                return False

    def _weakest_claim(self) -> int:
        """The claim to work on, or NONE if all seem to hold at the working epsilon.

        That is the claim with the least product of e-value and samples. Without that handicap for
        the well sampled, a tie would starve all other claims.
        """
        head = self.head[0]
        weakest, least = NONE, np.inf
        for number in range(len(self.claims)):
            claim = self.claims[number]
            if not self._is_unproved(number, head.leader, self.epsilon):
                continue
            may_be_proved = (
                claim.log_e_value >= self.log_threshold and head.working_epsilon <= self.epsilon
            )
            if claim.log_e_value == UNKNOWN or may_be_proved:
                return number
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
            # With a pivot, the estimates may be the pivot's own, and so say nothing of the level.
            if claim.pivot == NONE:
                level = min(max(level, lowest), highest)
            if claim.log_e_value == UNKNOWN or uniform(self.rng) < _PROBE_CHANCE:
                claim.level = lowest + (highest - lowest) * uniform(self.rng)
                log_e_value = self._log_product(claim.level)
            at_level = self._log_product(level)
            if at_level <= log_e_value:
                claim.level, log_e_value = level, at_level
        claim.log_e_value = log_e_value
        seems_to_hold = log_e_value >= self.log_threshold
        if seems_to_hold:
            if head.working_epsilon > self.epsilon:
                return False
            claim.level = self._failing_level(self.epsilon)
            if claim.level == SEPARATED:
                claim.level = level
                claim.proved_for = head.leader
                return False
        wealths_are_stale = claim.level != level or seems_to_hold
        if wealths_are_stale:
            claim.log_e_value = self._log_product(claim.level)
        return True

    def _log_product(self, level: float) -> float:
        """ln A(level) + ln B(level + ε) for the selected claim, at the working epsilon."""
        pair = self.pair[0]
        above = self._strength(pair.high, level, ABOVE)
        return above + self._strength(pair.low, level + self.head[0].working_epsilon, BELOW)

    def _weakest_leaf(self, root: int, side: float) -> int:
        """The leaf that the case for `side` most needs, or NONE if the way leads to an exact node.

        Where one child suffices, the way goes through the most optimistic. Where all children
        count, it goes through the poorest.
        """
        nodes = self.nodes
        index = root
        while nodes[index].kind != SAMPLED and nodes[index].floor < nodes[index].ceiling:
            one_suffices = self._sums_children(index, side)
            child = best = index + 1
            highest = -np.inf
            while child < nodes[index].end:
                own = self.node_bounds[child]
                optimistic = own.high if side == ABOVE else -own.low
                score = optimistic if one_suffices else -self.divergences[child]
                if score > highest or (
                    score == highest and own.tie_break > self.node_bounds[best].tie_break
                ):
                    best, highest = child, score
                child = nodes[child].end
            index = best
        return int(nodes[index].leaf)
