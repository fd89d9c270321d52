"""Bets that a leaf's mean is above or below a level, and the capital that is staked on them.

The proof in docs/evidence.md needs two things here: a bet on something false is fair at best, and
its stake is fixed before the first sample that it counts.

Before a leaf's sample x, its n earlier samples with the sum S predict m = (S + 2) / (n + 4). Let
r = max(m, 1 - m) and u = (x - m) / r. A bet of the fraction κ on "above θ" multiplies its stake by

    exp(κ(x - θ)/r - κ²u²/2 + κ³u³/3 - c·u⁴),    where c = -ln(1 - κ) - κ - κ²/2 - κ³/3.

A bet on "below θ" has -κ for κ in the first three terms. Unbounded leaves take r = σ and u = 1, and
have only the first two terms. Five sums for each leaf thus give every bet's wealth at every level.
"""

import functools
import math
from typing import Any

import numpy as np

from plywise.agents.solvers.divergences import ABOVE
from plywise.core.jit import Compiled, Floats, Ints, Records, scalars
from plywise.games.oracle.nodes import MAX, NONE, ROOT
from plywise.games.oracle.tree import OracleTree

CASH = 0.05  # the capital that is never staked, and so the least that evidence can be
_FRACTIONS = np.array(
    [0.9, 0.55, 0.34, 0.21, 0.127, 0.077, 0.044, 0.024, 0.0125, 5e-3, 1.5e-3, 4e-4, 1e-4]
)
_LARGE_FRACTION = 0.25  # Larger bets open with a leaf's first sample.
_OPENING_VARIANCE = 0.23  # A smaller bet opens when κ²·Σu² reaches this, 3% of the way to its win.
_UNIFORM_SHARE = 0.03  # This part of a node's stake is divided evenly, whatever the samples say.
_LAG_PENALTY = 1.9  # The log of a child's share falls by this for each standard error that it lags.
# A bet's exponent is dropped below the first and capped at the second, which understates wealth.
_LEAST_GROWTH, _MOST_GROWTH = -8.0, 200.0

# The weights of the bets were tuned, and cannot affect correctness.
_CLEAR_GAP = 0.095  # the fraction at which the weights for clear differences peak
_POWER_BELOW_PEAK, _POWER_ABOVE_PEAK = 2.1, -1.45
_MOST_NEAR_EPSILON = 0.48  # the largest part of the weight that peaks at epsilon
_WIDE_EPSILON = 0.02  # A smaller epsilon gets less than that part.
_LARGEST_BET_BONUS = 0.06

_BET = np.dtype(
    [
        ("fraction", "f8"),  # κ
        ("weight", "f8"),  # the bet's part of the capital
        ("square", "f8"),  # κ²/2
        ("cube", "f8"),  # κ³/3
        ("fourth", "f8"),  # c
        ("opens", "f8"),  # the Σu² at which a leaf opens the bet
    ]
)
_SUMS = [
    ("gain", "f8"),  # Σx/r
    ("slope", "f8"),  # Σ1/r
    ("squares", "f8"),  # Σu²
    ("cubes", "f8"),  # Σu³
    ("fourths", "f8"),  # Σu⁴
]
_OPENING_SUMS = np.dtype(_SUMS)
_LEAF_SUMS = np.dtype([*_SUMS, ("opened", "i8")])  # with the number of bets that are open
_STAKE = np.dtype(
    [
        ("share", "f8"),  # the node's share among its siblings
        ("above", "f8"),  # the part of the bet's weight that reaches the node, to bet on "above"
        ("below", "f8"),  # the part that reaches it to bet on "below"
    ]
)


@functools.lru_cache(maxsize=64)
def bets_for(epsilon: float, *, bounded: bool) -> Records:
    """The bets, from large to small, for an `epsilon` in units of σ."""
    smallest_useful = min(epsilon / 8, 0.1)
    fractions = _FRACTIONS[smallest_useful <= _FRACTIONS]
    weights = _weights(fractions, epsilon)
    bets = np.zeros(len(fractions), _BET)
    bets["fraction"] = fractions
    bets["weight"] = (1 - CASH) * weights / weights.sum()
    bets["square"] = fractions**2 / 2
    if bounded:  # The terms are the series of ln(1 + κu), with all of its tail in the fourth power.
        bets["cube"] = fractions**3 / 3
        bets["fourth"] = -np.log1p(-fractions) - fractions - bets["square"] - bets["cube"]
    bets["opens"] = np.where(fractions > _LARGE_FRACTION, 0.0, _OPENING_VARIANCE / fractions**2)
    return bets


def _weights(fractions: Floats, epsilon: float) -> Floats:
    """The bets' relative weights. On coins, a fraction of x suits two leaves that are x apart.

    The weights favour clear differences, and those of `epsilon`, the least that matters: most
    samples go there. The largest bet gets more, since it is the best for all quiet leaves.
    """

    def peaking_at(peak: float) -> Floats:
        ratios = fractions / peak
        weights: Floats = np.minimum(ratios**_POWER_BELOW_PEAK, ratios**_POWER_ABOVE_PEAK)
        return weights / float(weights.sum())

    near = _MOST_NEAR_EPSILON * min(1.0, math.sqrt(epsilon / _WIDE_EPSILON))
    near_peak = min(max(epsilon, float(_FRACTIONS[-1])), 1.0)
    weights = (1 - near) * peaking_at(_CLEAR_GAP) + near * peaking_at(near_peak)
    weights[0] += _LARGEST_BET_BONUS
    return weights


def e_value_buffers(tree: OracleTree, epsilon: float) -> dict[str, Any]:
    """Fields for `EValues`."""
    nodes, noise = tree.layout.nodes, tree.layout.noise
    bets = bets_for(epsilon / noise.sigma, bounded=noise.bounded)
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
    # The pair describes the selected claim: the node `high` of the move that is backed, the node
    # `low` of its rival, and the `side` of the level on which the `pivot` is assumed to lie.
    pair: Records
    bounded: bool
    sigma: float

    def _estimate(self, node: int) -> float:
        raise NotImplementedError

    def _record(self, leaf: int, sample: float) -> None:
        """Open the bets that are due, and then add the sample to the leaf's sums."""
        leaf_sums, bets = self.sums[leaf], self.bets
        while leaf_sums.opened < len(bets) and leaf_sums.squares >= bets[leaf_sums.opened].opens:
            self._open(leaf_sums.opened, leaf)
            leaf_sums.opened += 1
        scale, error = self.sigma, 1.0  # r and u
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
        has_samples = leaf_sums.slope != 0
        if has_samples:  # Writing zeros would only make untouched pages take up memory.
            opening.gain = leaf_sums.gain
            opening.slope = leaf_sums.slope
            opening.squares = leaf_sums.squares
            opening.cubes = leaf_sums.cubes
            opening.fourths = leaf_sums.fourths
        stakes[ROOT].above = stakes[ROOT].below = 1.0
        copy = self.leaf_nodes[leaf]
        while copy != NONE:
            index = ROOT
            while index != copy and nodes[index].floor < nodes[index].ceiling:
                first_child = index + 1
                is_divided = stakes[first_child].above + stakes[first_child].below != 0
                if not is_divided:
                    self._divide(bet, index)
                index = first_child
                while nodes[index].end <= copy:  # This finds the child that leads to the copy.
                    index = nodes[index].end
            copy = nodes[copy].next_copy

    def _divide(self, bet: int, parent: int) -> None:
        """Share out a node's stake for good.

        The stake on "above" is split at a MAX node, and that on "below" at a MIN node. Each child
        gets the whole of the other.
        """
        nodes, stakes = self.nodes, self.stakes[bet]
        total, children = self._weigh_children(bet, parent)
        splits_below = nodes[parent].kind != MAX
        # The shares of the root's moves depend on the rival, so `_wealth` applies them.
        splits_above = not splits_below and parent != ROOT
        child = parent + 1
        while child < nodes[parent].end:
            stake = stakes[child]
            if stake.share:
                stake.share = _UNIFORM_SHARE / children + (1 - _UNIFORM_SHARE) * stake.share / total
            stake.above = stakes[parent].above * (stake.share if splits_above else 1.0)
            stake.below = stakes[parent].below * (stake.share if splits_below else 1.0)
            child = nodes[child].end

    def _weigh_children(self, bet: int, parent: int) -> tuple[float, int]:
        """Put a weight in the `share` of each child that is not exact. Returns their sum and count.

        A bet that opens late favours the children that by then look best and are well sampled.
        """
        nodes, stakes = self.nodes, self.stakes[bet]
        best = self._estimate(self.pair[0].high if parent == ROOT else parent)
        opens_late = self.bets[bet].opens > 0
        total, children = 0.0, 0
        child = parent + 1
        while child < nodes[parent].end:
            if nodes[child].floor < nodes[child].ceiling:
                weight = 1.0
                if opens_late:
                    samples = self.most_samples[child] + 1
                    lag = abs(self._estimate(child) - best) * math.sqrt(samples) / self.sigma
                    weight = samples * math.exp(-_LAG_PENALTY * lag) + 1e-9
                stakes[child].share = weight
                total += weight
                children += 1
            child = nodes[child].end
        return total, children

    def _wealth(self, index: int, level: float, side: float) -> float:
        """What the bets that the leaf at `index` lies on `side` of `level` are worth.

        That is the sum of weight · stake · exp(growth) over the open bets, where the growth is the
        exponent at the top of this file, summed over the samples since the bet opened. On "above",
        move a gets s(a) / (1 - s(c)) of the stake, where c is its rival and s are the shares.
        """
        leaf, pair = self.nodes[index].leaf, self.pair[0]
        leaf_sums = self.sums[leaf]
        wealth = 0.0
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
                capped = growth if growth < _MOST_GROWTH else _MOST_GROWTH
                wealth += bet.weight * stake * math.exp(capped)
        return wealth
