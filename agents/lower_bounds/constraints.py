"""The cheapest changes to the leaves' means that make a move wrong: a lower bound's constraints.

A change pushes one set of leaves below a level, which takes the move there, and another set above
that level plus epsilon, which takes a rival there. If leaf i has nᵢ samples and its mean μᵢ changes
to λᵢ, the change costs Σ nᵢ·d(μᵢ, λᵢ), where d is the Kullback-Leibler divergence.
"""

import functools
import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from plywise.agents.solvers.confidence import binary_entropy
from plywise.agents.solvers.divergences import ABOVE, BELOW, CERTAIN, TIE, DivergenceTree
from plywise.core.errors import TreeError
from plywise.core.jit import Floats, Records, bind
from plywise.games.oracle.nodes import EXACT, MAX, SAMPLED, children_of
from plywise.games.oracle.tree import OracleTree, true_values

MAX_PROOF_SETS = 20_000
_CELLS = 12  # The levels are searched in so many parts, and a rival gives as many changes.
_GOLDEN_STEPS = 24
_BISECTIONS = 45
_GOLDEN = (math.sqrt(5) - 1) / 2


class _ProofSet(NamedTuple):
    leaves: frozenset[int]
    limit: float  # Its exact leaves keep the level, times the side, from going below this.


def divergence(mean: float, level: float, sigma: float) -> float:
    """d(mean, level) between Gaussians of deviation `sigma`, or between coins if that is 0.

    For Gaussians d(x, y) = (x - y)² / 2σ², and for coins x·ln(x/y) + (1 - x)·ln((1 - x)/(1 - y)).
    """
    if sigma:
        return ((mean - level) / sigma) ** 2 / 2
    level = min(max(level, 1e-12), 1 - 1e-12)
    cross = -mean * math.log(level) - (1 - mean) * math.log(1 - level)
    return max(cross - binary_entropy(mean), 0.0)


class _AlternativeSearch(DivergenceTree):
    """Finds changes in a tree without shared leaves. A node's divergence is the cost to move it."""

    means: Floats
    samples: Floats
    row: Floats  # the divergence of each leaf under the change that was found last
    sigma: float
    gap: float

    def _leaf_divergence(self, leaf: int, level: float, side: float) -> float:
        mean = self.means[leaf]
        return divergence(mean, level, self.sigma) if side * (mean - level) > 0 else 0.0

    def _leaf_divergences(self, root: int, level: float, side: float) -> None:
        for index in range(root, self.nodes[root].end):
            if self.nodes[index].kind == SAMPLED:
                leaf = self.nodes[index].leaf
                per_sample = self._leaf_divergence(leaf, level, side)
                self.divergences[index] = self.samples[leaf] * per_sample

    def _cost(self, high: int, low: int, level: float) -> float:
        """The cost of taking `high` down to `level`, and `low` up to `level` + `gap`."""
        return self._divergence(high, level, ABOVE) + self._divergence(low, level + self.gap, BELOW)

    def cheapest(self, high: int, low: int, start: float, stop: float) -> float:
        """The cost of the cheapest change at a level in [start, stop], which is left in `row`.

        This is a golden-section search. The ends swap so that `stop` is the nearer to `inner`.
        """
        inner = start + _GOLDEN * (stop - start)
        least = self._cost(high, low, inner)
        for _ in range(_GOLDEN_STEPS):
            level = start + _GOLDEN * (inner - start)
            cost = self._cost(high, low, level)
            if cost < least:
                stop = inner
                inner, least = level, cost
            else:
                start, stop = stop, level
        self.row[:] = 0.0
        self._mark(high, inner, ABOVE)
        self._mark(low, inner + self.gap, BELOW)
        return least

    def _mark(self, root: int, level: float, side: float) -> None:
        """Enter in `row` the leaves that move to take `root` to `level`.

        Where a node's cost is a sum all its children move, and otherwise only the cheapest.
        """
        self._divergence(root, level, side)
        nodes, costs = self.nodes, self.divergences
        index = root
        while index < nodes[root].end:
            node = nodes[index]
            if index != root and not self._sums_children(node.parent, side):
                if costs[index] != costs[node.parent]:
                    index = node.end
                    continue
                costs[node.parent] = -1.0  # No equally cheap sibling can match this.
            if node.kind == SAMPLED:
                self.row[node.leaf] = self._leaf_divergence(node.leaf, level, side)
            index = node.end if node.floor == node.ceiling else index + 1


class _Pairs(NamedTuple):
    """The pairs of an upper proof set of the move and a lower proof set of one rival."""

    down: Any  # [pairs, leaves] whether the leaf goes down to the level
    up: Any  # [pairs, leaves] whether the leaf goes up to the level plus epsilon
    starts: Floats  # [pairs] the lowest level that is allowed
    stops: Floats  # [pairs] the highest level that is allowed


class Constraints:
    """Finds the changes that given numbers of samples would least expose."""

    def __init__(self, tree: OracleTree, move: int, epsilon: float) -> None:
        self._tree = tree
        self._means = np.asarray(tree.means)
        self._sigma = tree.layout.noise.sigma if tree.layout.noise.gaussian else 0.0
        self._gap = epsilon + TIE
        self._high = int(tree.layout.moves[move])
        # Each rival that can overtake the move has a span of levels at which it may do so.
        self._spans: dict[int, tuple[float, float]] = {}
        nodes, values = tree.layout.nodes, true_values(tree)
        for low in tree.layout.moves.tolist():
            start = max(values[low] - self._gap, nodes["floor"][self._high])
            stop = min(values[self._high], nodes["ceiling"][low] - self._gap)
            if low != self._high and start <= stop:
                self._spans[low] = start, stop

    def cheapest(self, samples: Floats) -> Floats:
        """Some changes [changes, leaves], the cheapest among them, as divergences per leaf."""
        search = self._among_proof_sets if self._tree.layout.shares_leaves else self._by_recursion
        rows = [row for low in self._spans for row in search(samples, low)]
        return np.array(rows).reshape(len(rows), len(samples))

    def _by_recursion(self, samples: Floats, low: int) -> list[Floats]:
        """The cheapest change in each part of the rival's span, as the cost is not convex."""
        nodes = self._tree.layout.nodes
        row = np.zeros(len(samples))
        search = _AlternativeSearch(
            nodes=nodes,
            alive=np.ones(len(nodes), np.bool_),
            divergences=np.zeros(len(nodes)),
            means=self._means,
            samples=samples,
            row=row,
            sigma=self._sigma,
            gap=self._gap,
        )
        cheapest = bind(search).cheapest
        edges = np.linspace(*self._spans[low], _CELLS + 1).tolist()
        rows = []
        for start, stop in itertools.pairwise(edges):
            if cheapest(self._high, low, start, stop) < CERTAIN:
                rows.append(row.copy())
        return rows

    @functools.cached_property
    def _pairs(self) -> dict[int, _Pairs]:
        """The pairs of proof sets, by the rival's node."""
        upper_sets = _proof_sets(self._tree.layout.nodes, self._high, ABOVE)
        return {low: self._pairs_against(low, upper_sets) for low in self._spans}

    def _pairs_against(self, low: int, upper_sets: set[_ProofSet]) -> _Pairs:
        lower_sets = _proof_sets(self._tree.layout.nodes, low, BELOW)
        _check_count(len(upper_sets) * len(lower_sets))
        lowest, highest = self._spans[low]
        possible, starts, stops = [], [], []
        for upper, lower in itertools.product(upper_sets, lower_sets):
            start = max(lowest, upper.limit)
            stop = min(highest, -lower.limit - self._gap)
            # A leaf in both sets can serve both only at epsilon 0.
            conflicts = self._gap > TIE and bool(upper.leaves & lower.leaves)
            if start <= stop and not conflicts:
                possible.append((upper, lower))
                starts.append(start)
                stops.append(stop)
        down, up = np.zeros((2, len(possible), self._tree.leaves), np.bool_)
        for number, (upper, lower) in enumerate(possible):
            down[number, list(upper.leaves)] = True
            up[number, list(lower.leaves)] = True
        return _Pairs(down, up, np.array(starts), np.array(stops))

    def _among_proof_sets(self, samples: Floats, low: int) -> list[Floats]:
        """The cheapest changes that move a pair of proof sets, as in Huang et al.'s Corollary 6."""
        pairs = self._pairs[low]
        levels = self._cheapest_levels(samples, pairs)[:, None]
        moved = np.where(pairs.down, np.minimum(self._means, levels), self._means)
        moved = np.where(pairs.up, np.maximum(moved, levels + self._gap), moved)
        means = np.broadcast_to(self._means, moved.shape)
        changed = moved != means
        divergences = np.vectorize(divergence, otypes=[float])
        rows = np.zeros(moved.shape)
        rows[changed] = divergences(means[changed], moved[changed], self._sigma)
        return list(rows[np.argsort(rows @ samples)[:_CELLS]])

    def _cheapest_levels(self, samples: Floats, pairs: _Pairs) -> Floats:
        """For one pair the cost is convex in the level, so this bisects on the sign of its slope.

        The slope of d(μ, θ) in θ is (θ - μ) / variance(θ).
        """
        starts, stops = pairs.starts, pairs.stops
        for _ in range(_BISECTIONS):
            middles = (starts + stops) / 2
            levels = middles[:, None]
            raised = levels + self._gap
            slopes = np.where(pairs.down, np.minimum(self._slopes(levels), 0), 0)
            slopes += np.where(pairs.up, np.maximum(self._slopes(raised), 0), 0)
            rising = slopes @ samples > 0
            starts = np.where(rising, starts, middles)
            stops = np.where(rising, middles, stops)
        return starts

    def _slopes(self, levels: Floats) -> Floats:
        """The slope of each leaf's divergence at each level, up to a factor for Gaussian leaves."""
        variances = 1.0 if self._sigma else np.maximum(levels * (1 - levels), 1e-12)
        slopes: Floats = (levels - self._means) / variances
        return slopes


def proof_sets(tree: OracleTree, move: int, *, upper: bool) -> list[frozenset[int]]:
    """Huang et al.'s proof sets: sampled leaves that, once all at a level, bound the move's value.

    An upper set holds the value at or below that level, and a lower set at or above it.
    """
    found = _proof_sets(tree.layout.nodes, int(tree.layout.moves[move]), ABOVE if upper else BELOW)
    return sorted({leaves for leaves, _ in found}, key=sorted)


def _proof_sets(nodes: Records, root: int, side: float) -> set[_ProofSet]:
    """The sets of leaves that must move so that `root` is not on `side` of a level."""
    node = nodes[root]
    if node["kind"] == SAMPLED:
        return {_ProofSet(frozenset([int(node["leaf"])]), -math.inf)}
    if node["kind"] == EXACT:
        return {_ProofSet(frozenset(), side * float(node["floor"]))}
    by_child = [_proof_sets(nodes, child, side) for child in children_of(nodes, root)]
    all_must_move = (node["kind"] == MAX) == (side == ABOVE)
    if not all_must_move:
        return set().union(*by_child)
    _check_count(math.prod(map(len, by_child)))
    return {_joined(parts) for parts in itertools.product(*by_child)}


def _joined(parts: tuple[_ProofSet, ...]) -> _ProofSet:
    leaves = frozenset().union(*(part.leaves for part in parts))
    return _ProofSet(leaves, max(part.limit for part in parts))


def _check_count(count: int) -> None:
    if count > MAX_PROOF_SETS:
        raise TreeError(f"This tree has more than the limit of {MAX_PROOF_SETS:,} proof sets.")
