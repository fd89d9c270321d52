"""The `evidence` solver: sample where the case for the leading move is weakest.

Only `_doubt` decides when to stop. All else here steers the sampling, and cannot cause an error.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from plywise.core.jit import Floats, Ints, Records, bind, scalars
from plywise.core.options import checked
from plywise.core.rng import Rng, new_rng, uniform
from plywise.games.oracle.nodes import NONE, SAMPLED
from plywise.games.oracle.tree import OracleTree

from .base import PAUSE, Goal, Solver
from .betting import BettingTree, bets_for
from .bounds import Confidence
from .costs import ABOVE, BELOW, SEPARATED, TIE
from .intervals import IntervalTree, interval_buffers

_BATCH = 0.03  # of a leaf's samples so far
# The weakest level known against a rival, the strength there, and the log of the samples involved.
_RIVAL = np.dtype([("level", "f8"), ("strength", "f8"), ("effort", "f8")])


def threshold(moves: int, delta: float) -> float:
    """The log of the evidence needed against each rival: all moves but one could be wrong."""
    return math.log(max(moves - 1, 1) / delta)


class _Fields(NamedTuple):
    nodes: Records
    moves: Ints
    leaf_nodes: Ints
    beliefs: Records
    counts: Floats
    totals: Floats
    alive: Any
    work: Floats
    leaves_before: Ints
    wealth: Floats
    bets: Floats
    weights: Floats
    bounded: bool
    sigma: float
    rivals: Records  # [moves]
    head: Records
    rng: Rng
    optimism: Confidence
    gap: float
    needed: float


class EvidenceRule(_Fields, IntervalTree, BettingTree):
    def _leaf_interval(self, leaf: int) -> tuple[float, float]:
        return self.optimism.interval(self.counts[leaf], self.totals[leaf], self.head[0].rate)

    def _estimate(self, node: int) -> float:
        return float(self.beliefs[node].estimate)

    def next_leaf(self) -> int:
        head = self.head[0]
        if not head.batch:
            head.leaf = self._plan()
            if head.leaf != PAUSE:
                head.batch = 1 + int(_BATCH * self.counts[head.leaf])
        return int(head.leaf)

    def observe(self, leaf: int, sample: float) -> None:
        head = self.head[0]
        self.counts[leaf] += 1
        self.totals[leaf] += sample
        head.time += 1
        head.batch -= 1
        if head.batch:
            return
        self._update(leaf)
        if head.time > head.horizon:
            # Little optimism at first, but growing faster than a logarithm: a child that began
            # unluckily must not stay hidden while its siblings fake a tie.
            head.horizon = 1.5 * head.time + len(self.counts)
            head.rate = 0.6 * (1 + head.horizon / len(self.counts)) ** 0.35
            self.refresh()

    def _plan(self) -> int:
        self._update_leader()
        move = self._open_rival()
        if move == NONE:
            return PAUSE
        rival = self.rivals[move]
        one = self._weak_leaf(self.moves[self.head[0].leader], ABOVE)
        other = self._weak_leaf(self.moves[move], BELOW)
        if one == NONE and other == NONE:
            return int(np.argmin(self.counts))
        if one == NONE or other == NONE:
            return max(one, other)
        ours, theirs = self.counts[one] + 1, self.counts[other] + 1
        rival.effort = math.log(min(ours, theirs))
        return one if uniform(self.rng) * (ours**4 + theirs**4) < theirs**4 else other

    def _update_leader(self) -> None:
        head = self.head[0]
        former = head.leader
        for move in range(len(self.moves)):
            if self._estimate(self.moves[move]) > self._estimate(self.moves[head.leader]):
                head.leader = move
        if head.leader != former:
            self._reopen()

    def _reopen(self) -> None:
        for move in range(len(self.moves)):
            self.rivals[move].strength = -np.inf

    def _open_rival(self) -> int:
        """A rival that the leader is not yet certified against, or NONE.

        The aim narrows to epsilon in steps, so that an early stop can still certify something.
        """
        head = self.head[0]
        while True:
            move = self._weakest_rival()
            if move != NONE:
                self._probe(move)
                if self.rivals[move].strength < self.needed:
                    return move
            elif head.aim > self.gap:
                head.aim = max(0.8 * head.aim - 1e-3 * self.sigma, self.gap)
                self._reopen()
            else:
                break
        move = self.doubted_rival(head.leader, self.gap)
        if move != NONE:
            self.rivals[move].strength = -np.inf
            self._weigh(move, self.rivals[move].level)
        return move

    def _weakest_rival(self) -> int:
        """Of those not known to be beaten. Without the effort, a tie would starve all others."""
        weakest, least = NONE, np.inf
        for move in range(len(self.moves)):
            rival = self.rivals[move]
            open_rival = move != self.head[0].leader and rival.strength < self.needed
            if open_rival and rival.strength + rival.effort < least:
                weakest, least = move, rival.strength + rival.effort
        return weakest

    def _probe(self, move: int) -> None:
        """Bring a rival's strength up to date, and now and then look for a weaker level."""
        rival, high, low = self.rivals[move], self.moves[self.head[0].leader], self.moves[move]
        aim = self.head[0].aim
        lowest = max(self._estimate(low) - aim, self.nodes[high].floor)
        highest = min(self._estimate(high), self.nodes[low].ceiling - aim)
        if lowest > highest:
            rival.strength = np.inf
            return
        rival.level = min(max(rival.level, lowest), highest)
        trial, there = lowest + (highest - lowest) * uniform(self.rng), np.inf
        if rival.strength == -np.inf or uniform(self.rng) < 0.3:
            there = self._weigh(move, trial)
        rival.strength = self._weigh(move, rival.level)
        if there < rival.strength:
            rival.level, rival.strength = trial, self._weigh(move, trial)

    def _weigh(self, move: int, level: float) -> float:
        """The strength against a rival at a level. Leaves both sides' cases in `work`."""
        head = self.head[0]
        above = self._strength(self.moves[head.leader], level, ABOVE)
        return above + self._strength(self.moves[move], level + head.aim, BELOW)

    def doubted_rival(self, leader: int, gap: float) -> int:
        """NONE if `leader` is certified within `gap` of all others, or else one that it is not."""
        head = self.head[0]
        for offset in range(len(self.moves)):
            move = (head.doubted + offset) % len(self.moves)
            if move != leader:
                level = self._doubt(self.moves[leader], self.moves[move], gap, self.needed)
                if level != SEPARATED:
                    head.doubted, self.rivals[move].level = move, level
                    return int(move)
        return NONE

    def _weak_leaf(self, root: int, side: float) -> int:
        """Down through the most hopeful child where one suffices, and else the weakest child."""
        nodes, index = self.nodes, root
        while nodes[index].kind != SAMPLED and nodes[index].floor < nodes[index].ceiling:
            pools, child, best, highest = self._pools(index, side), index + 1, index + 1, -np.inf
            while child < nodes[index].end:
                belief = self.beliefs[child]
                hope = belief.high if side == ABOVE else -belief.low
                score = hope if pools else -self.work[child]
                if score > highest or (score == highest and belief.luck > self.beliefs[best].luck):
                    best, highest = child, score
                child = nodes[child].end
            index = best
        return int(nodes[index].leaf)


class Evidence(Solver):
    """Bet on the leader against each rival: the same guarantee from far fewer samples."""

    rule: EvidenceRule
    allows_shared_leaves = False

    @checked
    def __init__(self, tree: OracleTree, goal: Goal) -> None:
        super().__init__(tree, goal)
        nodes, noise = tree.layout.nodes, tree.layout.noise
        bets, weights = bets_for(noise, goal.epsilon)
        self.closing_seconds = 4e-4 + 2e-6 * len(nodes) + 5e-6 * len(tree.layout.moves)
        self.rule = EvidenceRule(
            **interval_buffers(tree, goal.seed),
            **self._leaf_buffers(),
            alive=self.alive,
            work=np.zeros(len(nodes)),
            leaves_before=np.append(0, np.cumsum(nodes["kind"] == SAMPLED)),
            wealth=np.zeros(tree.leaves),
            bets=bets,
            weights=weights,
            bounded=noise.bounded,
            sigma=noise.sigma,
            rivals=np.zeros(len(tree.layout.moves), _RIVAL),
            head=scalars(
                leader=0,
                doubted=0,
                leaf=0,
                batch=0,
                time=0.0,
                horizon=0.0,
                rate=0.6,
                aim=max(noise.sigma / 2, goal.epsilon + TIE),
            ),
            rng=new_rng(goal.seed + 2),
            optimism=Confidence(0.0, 0.0, noise.sigma, noise.bounded),
            gap=goal.epsilon + TIE,
            needed=threshold(len(tree.layout.moves), goal.delta),
        )
        self.rule.rivals["strength"] = -np.inf
        self._steps = bind(self.rule, "refresh", "doubted_rival", "bound")
        self._steps.refresh()

    def conclude(self) -> int:
        return int(self.rule.head["leader"][0])

    def certify(self, move: int) -> float | None:
        """Search outward from the aim and bisect, to 0.5% or as far as the clock allows."""
        fails, holds = (2 * self.tree.layout.noise.sigma * end for end in (1e-5, 1.0))
        certified, epsilon = None, 1.3 * max(float(self.rule.head["aim"][0]), 100 * fails)
        holds *= 1 if self.tree.layout.noise.bounded else 100
        for _ in range(16):
            if holds < 1.005 * fails or self.limits.seconds_left < self.closing_seconds / 4:
                break
            if self._steps.doubted_rival(move, epsilon + TIE) == NONE:
                certified = holds = epsilon
            else:
                fails = epsilon
            epsilon = min(max(math.sqrt(fails * holds), epsilon / 2), 2 * epsilon)
        return certified

    def intervals(self) -> tuple[Floats, Floats]:
        moves = self.tree.layout.moves.tolist()
        needed = math.log(2 * len(moves) / self.goal.delta)
        bounds = np.tile([-np.inf, np.inf], (len(moves), 1))
        for move in np.argsort(-self.rule.beliefs["estimate"][moves]):
            if self.limits.seconds_left < 0:
                break
            bounds[move] = [self._steps.bound(moves[move], s, needed, 7) for s in (ABOVE, BELOW)]
        return bounds[:, 0], bounds[:, 1]
