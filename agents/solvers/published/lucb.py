"""LUCB-MCTS, as in Kaufmann and Koolen's §2.3.

The leader b is the move whose representative leaf has the highest mean. Its challenger c is the
other move with the highest upper bound. The solver answers b once U(c) - L(b) ≤ ε. Until then it
samples the representative leaf of whichever of the two has the wider interval.
"""

import math
from collections.abc import Callable
from typing import Any

from plywise.agents.solvers.confidence import (
    Bounds,
    Rate,
    confidence,
    exploration_rate,
    interval_around,
)
from plywise.agents.solvers.tree_solver import TreeSolver
from plywise.games.oracle.oracles import Noise


def highest(moves: Any, key: Callable[[Any], float], other_than: int = -1) -> int:
    """The index of the move with the highest `key`. Chance decides a tie."""
    best = 0
    most, tie_break = -math.inf, -1.0
    for index in range(len(moves)):
        move = moves.item(index)
        value = key(move)
        if index != other_than and (value > most or (value == most and move.tie_break > tie_break)):
            best = index
            most, tie_break = value, move.tie_break
    return best


def upper_bound(move: Any) -> Any:
    return move.high


def _leaf_mean(move: Any) -> Any:
    return move.leaf.mean


class LUCBAgent(TreeSolver):
    """LUCB-MCTS (Kaufmann and Koolen): sample the wider of the leader and its challenger.

    The proof covers Hoeffding bounds at the proven rate with the union bound over the leaves. The
    practical rate never has a union bound.
    """

    bounds: Bounds = "hoeffding"
    rate: Rate = "proven"
    union_bound: bool = True

    def start(self) -> None:
        has_union_bound = self.union_bound and self.rate != "practical"
        risk = self.delta / max(self.leaves, 1) if has_union_bound else self.delta
        chosen = confidence(Noise(self.bounded, self.sigma), risk, self.bounds, self.rate)
        self._constant, self._growth = chosen.constant, chosen.growth
        self._uses_kl = chosen.uses_kl
        self.guaranteed = self.rate == "proven" and self.union_bound and not self._uses_kl
        self._leader = self._challenger = 0

    def interval(self, leaf: Any) -> tuple[float, float]:
        rate = exploration_rate(leaf.samples, self._constant, self._growth)
        return interval_around(leaf.mean, rate / leaf.samples, self.sigma, self._uses_kl)

    def _choose_leader(self, moves: Any) -> int:
        return highest(moves, _leaf_mean)

    def answer(self, moves: Any) -> int | None:
        self._leader = self._choose_leader(moves)
        self._challenger = highest(moves, upper_bound, other_than=self._leader)
        gap = moves[self._challenger].high - moves[self._leader].low
        return self._leader if gap <= self.epsilon else None

    def next_leaf(self, moves: Any) -> Any:
        leader, challenger = moves[self._leader], moves[self._challenger]
        leader_is_wider = leader.high - leader.low >= challenger.high - challenger.low
        if challenger.leaf.exact or (leader_is_wider and not leader.leaf.exact):
            return leader.leaf
        return challenger.leaf


class SamplingBoth:
    """Samples the leaves of both the leader and its challenger in each round.

    If the leader's leaf is exact, the challenger's comes first, and the exact one is left out.
    """

    _leader: int
    _challenger: int

    def next_leaf(self, moves: Any) -> Any:
        leaf = moves[self._leader].leaf
        return moves[self._challenger].leaf if leaf.exact else leaf

    def second_leaf(self, moves: Any) -> Any:
        leaf = moves[self._leader].leaf
        return leaf if leaf.exact else moves[self._challenger].leaf
