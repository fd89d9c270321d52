"""Bets that a leaf's mean is above or below a level, and the capital that is staked on them.

The proof in docs/evidence.md needs two things here: a bet on something false is fair at best, and
its stake is fixed before the first sample that it counts.
"""

import functools
import math
from typing import Any

import numpy as np

from plywise.agents.solvers.divergences import ABOVE
from plywise.core.jit import Compiled, Floats, Ints, Records, scalars
from plywise.games.oracle.nodes import MAX, NONE
from plywise.games.oracle.tree import OracleTree

CASH = 0.05  # the capital that is never staked, and so the least that evidence can be
_FRACTIONS = np.array(
    [0.9, 0.55, 0.34, 0.21, 0.127, 0.077, 0.044, 0.024, 0.0125, 5e-3, 1.5e-3, 4e-4, 1e-4]
)
_OPENING_VARIANCE = 0.23  # of fraction² · Σu², where a small bet opens: 3% of the way to its win
_UNIFORM_SHARE = 0.03  # of a node's stake, what is divided evenly whatever the samples say
_LEAST_GROWTH, _MOST_GROWTH = -8.0, 200.0  # exponents; both limits only understate the evidence

_BET = np.dtype(
    [(name, "f8") for name in ("fraction", "weight", "square", "cube", "fourth", "opens")]
)
# Sums of x/r, 1/r, u², u³ and u⁴ over a leaf's samples x; u is a prediction's error in units of r.
_SUMS = [(name, "f8") for name in ("gain", "slope", "squares", "cubes", "fourths")]
_OPENING_SUMS = np.dtype(_SUMS)
_LEAF_SUMS = np.dtype([*_SUMS, ("opened", "i8")])
# A node's share among its siblings, and the products of the shares above it, for each side.
_STAKE = np.dtype([("share", "f8"), ("above", "f8"), ("below", "f8")])


@functools.lru_cache(maxsize=64)
def bets_for(bounded: bool, epsilon: float) -> Records:
    """The bets, from large to small. On coins, a fraction of x suits two leaves that are x apart.

    The weights favour clear differences, and those of `epsilon`, the least that matters: most
    samples go there. The largest bet gets more, since it is the best for all quiet leaves.
    """
    fractions = _FRACTIONS[min(epsilon / 8, 0.1) <= _FRACTIONS]

    def around(peak: float) -> Floats:
        weights: Floats = np.minimum((fractions / peak) ** 2.1, (fractions / peak) ** -1.45)
        return weights / float(weights.sum())

    near = 0.48 * min(1.0, math.sqrt(epsilon / 0.02))
    weights = (1 - near) * around(0.095) + near * around(min(max(epsilon, 1e-4), 1.0))
    weights[0] += 0.06
    bets = np.zeros(len(fractions), _BET)
    bets["fraction"], bets["weight"] = fractions, (1 - CASH) * weights / weights.sum()
    bets["square"] = fractions**2 / 2
    if bounded:  # the series of ln(1 + fraction · u), with all of its tail in the fourth power
        bets["cube"] = fractions**3 / 3
        bets["fourth"] = -np.log1p(-fractions) - fractions - bets["square"] - bets["cube"]
    bets["opens"] = np.where(fractions > 0.25, 0.0, _OPENING_VARIANCE / fractions**2)
    return bets


def e_value_buffers(tree: OracleTree, epsilon: float) -> dict[str, Any]:
    nodes, noise = tree.layout.nodes, tree.layout.noise
    bets = bets_for(noise.bounded, epsilon / noise.sigma)
    return {
        "bets": bets,
        "sums": np.zeros(tree.leaves, _LEAF_SUMS),
        "opening_sums": np.zeros((len(bets), tree.leaves), _OPENING_SUMS),
        "stakes": np.zeros((len(bets), len(nodes)), _STAKE),
        "most_samples": np.zeros(len(nodes)),
        "pair": scalars(high=1, low=1, pivot=NONE, side=ABOVE),
        "bounded": noise.bounded,
        "sigma": noise.sigma,
    }


class EValues(Compiled):
    nodes: Records
    leaf_nodes: Ints
    counts: Floats
    totals: Floats
    bets: Records
    sums: Records  # [leaves]
    opening_sums: Records  # [bets, leaves] the leaf's sums when it opened the bet
    stakes: Records  # [bets, nodes] zero until a leaf below the node's parent opens the bet
    most_samples: Floats  # [nodes] the most samples that a leaf below has had
    pair: Records  # the nodes of the move that is backed as `high`, and of its rival `low`
    bounded: bool
    sigma: float

    def _estimate(self, node: int) -> float:
        raise NotImplementedError

    def _record(self, leaf: int, sample: float) -> None:
        leaf_sums, bets = self.sums[leaf], self.bets
        while leaf_sums.opened < len(bets) and leaf_sums.squares >= bets[leaf_sums.opened].opens:
            self._open(leaf_sums.opened, leaf)
            leaf_sums.opened += 1
        scale, error = self.sigma, 1.0
        if self.bounded:
            predicted = (self.totals[leaf] + 2) / (self.counts[leaf] + 4)
            scale = predicted if predicted > 0.5 else 1 - predicted
            error = (sample - predicted) / scale
        leaf_sums.gain += sample / scale
        leaf_sums.slope += 1 / scale
        leaf_sums.squares += error * error
        leaf_sums.cubes += error * error * error
        leaf_sums.fourths += (error * error) * (error * error)
        self.counts[leaf] += 1
        self.totals[leaf] += sample

    def _open(self, bet: int, leaf: int) -> None:
        """Start a bet on a leaf's later samples, and bring capital down to all of its nodes."""
        nodes, stakes = self.nodes, self.stakes[bet]
        leaf_sums, opening = self.sums[leaf], self.opening_sums[bet, leaf]
        if leaf_sums.slope:  # to write zeros would only use up memory
            opening.gain, opening.slope, opening.squares = (
                leaf_sums.gain,
                leaf_sums.slope,
                leaf_sums.squares,
            )
            opening.cubes, opening.fourths = leaf_sums.cubes, leaf_sums.fourths
        stakes[0].above = stakes[0].below = 1.0
        copy = self.leaf_nodes[leaf]
        while copy != NONE:
            index = 0
            while index != copy and nodes[index].floor < nodes[index].ceiling:
                if not stakes[index + 1].above + stakes[index + 1].below:
                    self._divide(bet, index)
                index += 1
                while nodes[index].end <= copy:
                    index = nodes[index].end
            copy = nodes[copy].next_copy

    def _divide(self, bet: int, parent: int) -> None:
        """Share out a node's stake for good, mostly to the children that may be its best."""
        nodes, stakes = self.nodes, self.stakes[bet]
        best = self._estimate(parent if parent else self.pair[0].high)
        total, children, child = 0.0, 0, parent + 1
        while child < nodes[parent].end:
            if nodes[child].floor < nodes[child].ceiling:
                weight = 1.0
                if self.bets[bet].opens:
                    samples = self.most_samples[child] + 1
                    behind = abs(self._estimate(child) - best) * math.sqrt(samples) / self.sigma
                    weight = samples * math.exp(-1.9 * behind) + 1e-9
                stakes[child].share = weight
                total, children = total + weight, children + 1
            child = nodes[child].end
        maximises, child = nodes[parent].kind == MAX, parent + 1
        while child < nodes[parent].end:
            stake = stakes[child]
            if stake.share:
                stake.share = _UNIFORM_SHARE / children + (1 - _UNIFORM_SHARE) * stake.share / total
            # The shares of the moves depend on the rival, so `_wealth` applies them.
            stake.above = stakes[parent].above * (stake.share if maximises and parent else 1.0)
            stake.below = stakes[parent].below * (1.0 if maximises else stake.share)
            child = nodes[child].end

    def _wealth(self, index: int, level: float, side: float) -> float:
        """What the bets that the leaf at `index` lies on `side` of `level` are worth."""
        leaf, pair = self.nodes[index].leaf, self.pair[0]
        leaf_sums, wealth = self.sums[leaf], 0.0
        for number in range(leaf_sums.opened):
            bet, opening = self.bets[number], self.opening_sums[number, leaf]
            lead = leaf_sums.gain - opening.gain - level * (leaf_sums.slope - opening.slope)
            growth = side * (bet.fraction * lead + bet.cube * (leaf_sums.cubes - opening.cubes))
            growth -= bet.square * (leaf_sums.squares - opening.squares)
            growth -= bet.fourth * (leaf_sums.fourths - opening.fourths)
            if growth > _LEAST_GROWTH:
                stake = self.stakes[number, index].below
                if side == ABOVE:
                    ours, theirs = self.stakes[number, pair.high], self.stakes[number, pair.low]
                    stake = self.stakes[number, index].above * ours.share / (1 - theirs.share)
                wealth += (
                    bet.weight * stake * math.exp(growth if growth < _MOST_GROWTH else _MOST_GROWTH)
                )
        return wealth
