"""Intervals carried up a tree from its leaves, kept up to date one leaf at a time.

As in Kaufmann and Koolen's §2.1, a MAX node's bounds are the largest of its children's, and a MIN
node's the smallest. The representative child has the highest upper bound at a MAX node, and the
lowest lower bound at a MIN node. Following such children leads to a node's representative leaf.
"""

from typing import Any

import numpy as np

from plywise.core.jit import Compiled, Floats, Ints, Records
from plywise.games.oracle.nodes import MAX, NONE, ROOT, SAMPLED
from plywise.games.oracle.tree import OracleTree

KNOWN = 2.0**53  # This stands for the number of samples of a node whose value is exact.
_UNSAMPLED_ESTIMATE = 0.5
NODE_BOUNDS = np.dtype(
    [
        ("low", "f8"),
        ("high", "f8"),
        ("estimate", "f8"),  # the minimax of the sample means
        ("samples", "f8"),  # for leaves only
        ("representative", "i8"),  # the node of the representative leaf
        ("tie_break", "f8"),  # a random number, so that the order of the children has no effect
    ]
)


def interval_buffers(tree: OracleTree, seed: int | None) -> dict[str, Any]:
    """Fields for an `IntervalTree`.

    Without a seed, the rule must draw the tie-breaks itself. That spares it the slow start of
    NumPy's generator.
    """
    node_bounds = np.zeros(len(tree.layout.nodes), NODE_BOUNDS)
    if seed is not None:
        node_bounds["tie_break"] = np.random.default_rng(seed + 1).random(len(node_bounds))
    node_bounds["low"], node_bounds["high"] = -np.inf, np.inf
    return {
        "nodes": tree.layout.nodes,
        "moves": tree.layout.moves,
        "leaf_nodes": tree.layout.leaf_nodes,
        "node_bounds": node_bounds,
    }


class IntervalTree(Compiled):
    nodes: Records
    moves: Ints  # the root's children
    leaf_nodes: Ints  # the first node of each leaf
    node_bounds: Records
    counts: Floats
    totals: Floats

    def _leaf_interval(self, leaf: int) -> tuple[float, float]:
        raise NotImplementedError

    def refresh(self) -> None:
        """Recompute every node but the root, whose interval nothing reads."""
        for index in range(len(self.nodes) - 1, ROOT, -1):
            node, own = self.nodes[index], self.node_bounds[index]
            if node.floor == node.ceiling:
                own.low = own.high = own.estimate = node.floor
                own.representative = index
                own.samples = KNOWN
            elif node.kind == SAMPLED:
                low, high = self._leaf_interval(node.leaf)
                self._set_leaf(index, low, high)
            else:
                self._combine(index)

    def _update(self, leaf: int) -> None:
        """Recompute each node that is a copy of the leaf, and their ancestors."""
        low, high = self._leaf_interval(leaf)
        copy = self.leaf_nodes[leaf]
        while copy != NONE:
            self._set_leaf(copy, low, high)
            index = self.nodes[copy].parent
            while index != ROOT and self.nodes[index].floor < self.nodes[index].ceiling:
                self._combine(index)
                index = self.nodes[index].parent
            copy = self.nodes[copy].next_copy

    def _set_leaf(self, index: int, low: float, high: float) -> None:
        own = self.node_bounds[index]
        leaf = self.nodes[index].leaf
        own.low, own.high = low, high
        own.representative = index
        own.samples = self.counts[leaf]
        own.estimate = self.totals[leaf] / own.samples if own.samples else _UNSAMPLED_ESTIMATE

    def _combine(self, index: int) -> None:
        """Recompute an inner node from its children.

        The loop sees values as the node's player does: negated at a MIN node, so that it always
        takes maxima. The optimistic bound is then the upper one.
        """
        node, own = self.nodes[index], self.node_bounds[index]
        sign = 1.0 if node.kind == MAX else -1.0
        optimistic = pessimistic = estimate = tie_break = -np.inf
        child = chosen = index + 1
        while child < node.end:
            other = self.node_bounds[child]
            its_optimistic, its_pessimistic = (
                (other.high, other.low) if sign > 0 else (-other.low, -other.high)
            )
            if its_optimistic > optimistic or (
                its_optimistic == optimistic and other.tie_break > tie_break
            ):
                chosen = child
                optimistic, tie_break = its_optimistic, other.tie_break
            pessimistic = its_pessimistic if its_pessimistic > pessimistic else pessimistic
            estimate = sign * other.estimate if sign * other.estimate > estimate else estimate
            child = self.nodes[child].end
        own.low, own.high = (pessimistic, optimistic) if sign > 0 else (-optimistic, -pessimistic)
        own.estimate = sign * estimate
        own.representative = self.node_bounds[chosen].representative
