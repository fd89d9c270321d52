"""The cheapest changes to the leaves' means that make a move wrong: a lower bound's constraints.

A change pushes one set of leaves below a level, which takes the move there, and another set above
that level plus epsilon, which takes a rival there.
"""

import functools
import itertools
import math
from typing import Any

import numpy as np

from plywise.agents.solvers.confidence import binary_entropy
from plywise.agents.solvers.divergences import ABOVE, BELOW, CERTAIN, TIE, DivergenceTree
from plywise.core.errors import TreeError
from plywise.core.jit import Floats, Records, bind
from plywise.games.oracle.nodes import EXACT, MAX, SAMPLED, children_of
from plywise.games.oracle.tree import OracleTree, true_values

MAX_PROOF_SETS = 20_000
_CELLS = 12
_GOLDEN = (math.sqrt(5) - 1) / 2


def divergence(mean: float, level: float, sigma: float) -> float:
    """Between Gaussians of deviation `sigma`, or between Bernoulli laws if that is 0."""
    if sigma:
        return ((mean - level) / sigma) ** 2 / 2
    level = min(max(level, 1e-12), 1 - 1e-12)
    cross = -mean * math.log(level) - (1 - mean) * math.log(1 - level)
    return max(cross - binary_entropy(mean), 0.0)


class _AlternativeSearch(DivergenceTree):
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
                self.divergences[index] = self.samples[leaf] * self._leaf_divergence(
                    leaf, level, side
                )

    def _cost(self, high: int, low: int, level: float) -> float:
        return self._divergence(high, level, ABOVE) + self._divergence(low, level + self.gap, BELOW)

    def cheapest(self, high: int, low: int, start: float, stop: float) -> float:
        """Golden-section search for the cheapest change at a level in [start, stop]."""
        inner = start + _GOLDEN * (stop - start)
        least = self._cost(high, low, inner)
        for _ in range(24):  # `stop` is the end nearer to `inner`
            level = start + _GOLDEN * (inner - start)
            cost = self._cost(high, low, level)
            if cost < least:
                stop, inner, least = inner, level, cost
            else:
                start, stop = stop, level
        self.row[:] = 0.0
        self._mark(high, inner, ABOVE)
        self._mark(low, inner + self.gap, BELOW)
        return least

    def _mark(self, root: int, level: float, side: float) -> None:
        """Enter the leaves that move: below all children where they pool, else the cheapest."""
        self._divergence(root, level, side)
        nodes, index, taken = self.nodes, root, self.divergences
        while index < nodes[root].end:
            node = nodes[index]
            if index != root and not self._sums_children(node.parent, side):
                if taken[index] != taken[node.parent]:
                    index = node.end
                    continue
                taken[node.parent] = -1.0  # so that no equally cheap sibling follows
            if node.kind == SAMPLED:
                self.row[node.leaf] = self._leaf_divergence(node.leaf, level, side)
            index = node.end if node.floor == node.ceiling else index + 1


class Constraints:
    """Finds the changes that given numbers of samples would least expose."""

    def __init__(self, tree: OracleTree, move: int, epsilon: float) -> None:
        self._tree, self._means = tree, np.asarray(tree.means)
        self._sigma = tree.layout.noise.sigma if tree.layout.noise.gaussian else 0.0
        self._gap = epsilon + TIE
        nodes, values, high = tree.layout.nodes, true_values(tree), int(tree.layout.moves[move])
        spans = {
            low: (
                max(values[low] - self._gap, nodes["floor"][high]),
                min(values[high], nodes["ceiling"][low] - self._gap),
            )
            for low in tree.layout.moves.tolist()
            if low != high
        }
        self._high = high
        self._spans = {low: span for low, span in spans.items() if span[0] <= span[1]}

    def cheapest(self, samples: Floats) -> Floats:
        """Some changes [changes, leaves], the cheapest among them, as divergences per leaf."""
        search = self._among_proof_sets if self._tree.layout.shares_leaves else self._by_recursion
        rows = [row for low, span in self._spans.items() for row in search(samples, low, span)]
        return np.array(rows).reshape(len(rows), len(samples))

    def _by_recursion(self, samples: Floats, low: int, span: tuple[float, float]) -> list[Floats]:
        nodes, row = self._tree.layout.nodes, np.zeros(len(samples))
        buffers = np.ones(len(nodes), np.bool_), np.zeros(len(nodes))
        changes = bind(
            _AlternativeSearch(nodes, *buffers, self._means, samples, row, self._sigma, self._gap)
        )
        return [
            row.copy()
            for start, stop in itertools.pairwise(np.linspace(*span, _CELLS + 1).tolist())
            if changes.cheapest(self._high, low, start, stop) < CERTAIN
        ]

    @functools.cached_property
    def _pairs(self) -> dict[int, tuple[Any, Any, Floats, Floats]]:
        """By rival: the leaves [pairs, leaves] that go down and up, and the levels allowed."""
        pairs, size = {}, self._tree.leaves
        downs = _proof_sets(self._tree.layout.nodes, self._high, ABOVE)
        for low, (start, stop) in self._spans.items():
            ups = _proof_sets(self._tree.layout.nodes, low, BELOW)
            _check_count(len(downs) * len(ups))
            possible = [
                (down, up, max(start, floor), min(stop, -ceiling - self._gap))
                for (down, floor), (up, ceiling) in itertools.product(downs, ups)
                if max(start, floor) <= min(stop, -ceiling - self._gap)
                and not (down & up and self._gap > TIE)
            ]
            members = np.zeros((2, len(possible), size), np.bool_)
            for number, (down, up, *_) in enumerate(possible):
                members[0, number, list(down)] = members[1, number, list(up)] = True
            starts, stops = (np.array([pair[end] for pair in possible]) for end in (2, 3))
            pairs[low] = members[0], members[1], starts, stops
        return pairs

    def _among_proof_sets(self, samples: Floats, low: int, span: Any) -> list[Floats]:
        """Huang et al.'s Corollary 6. For one pair of sets the cost is convex in the level."""
        down, up, starts, stops = self._pairs[low]
        for _ in range(45):
            middle = (starts + stops)[:, None] / 2
            slope = down * np.minimum(middle - self._means, 0) / self._variance(middle)
            raised = middle + self._gap
            slope += up * np.maximum(raised - self._means, 0) / self._variance(raised)
            rising = slope @ samples > 0
            starts, stops = (
                np.where(rising, starts, middle[:, 0]),
                np.where(rising, middle[:, 0], stops),
            )
        level = starts[:, None]
        moved = np.where(down, np.minimum(self._means, level), self._means)
        moved = np.where(up, np.maximum(moved, level + self._gap), moved)
        exposure = np.vectorize(divergence, otypes=[float])
        rows = np.zeros(moved.shape)
        changed = moved != self._means
        rows[changed] = exposure(
            np.broadcast_to(self._means, moved.shape)[changed], moved[changed], self._sigma
        )
        return list(rows[np.argsort(rows @ samples)[:_CELLS]])

    def _variance(self, level: Floats) -> Any:
        return 1.0 if self._sigma else np.maximum(level * (1 - level), 1e-12)


def proof_sets(tree: OracleTree, move: int, *, upper: bool) -> list[frozenset[int]]:
    """Huang et al.'s proof sets: sampled leaves that, once all at a level, bound the move's value.

    An upper set holds the value at or below that level, and a lower set at or above it.
    """
    found = _proof_sets(tree.layout.nodes, int(tree.layout.moves[move]), ABOVE if upper else BELOW)
    return sorted({leaves for leaves, _ in found}, key=sorted)


def _proof_sets(nodes: Records, root: int, side: float) -> set[tuple[frozenset[int], float]]:
    """Each set with the limit that its exact leaves put on `side` times the level."""
    node = nodes[root]
    if node["kind"] == SAMPLED:
        return {(frozenset([int(node["leaf"])]), -math.inf)}
    if node["kind"] == EXACT:
        return {(frozenset(), side * float(node["floor"]))}
    options = [_proof_sets(nodes, child, side) for child in children_of(nodes, root)]
    if (node["kind"] == MAX) != (side == ABOVE):
        return set().union(*options)
    _check_count(math.prod(map(len, options)))
    return {
        (frozenset().union(*(leaves for leaves, _ in parts)), max(limit for _, limit in parts))
        for parts in itertools.product(*options)
    }


def _check_count(count: int) -> None:
    if count > MAX_PROOF_SETS:
        raise TreeError(f"This tree has more than the limit of {MAX_PROOF_SETS:,} proof sets.")
