"""Intervals carried up a tree from its leaves, kept up to date one leaf at a time."""

from typing import Any

import numpy as np

from plywise.core.jit import Compiled, Floats, Ints, Records
from plywise.games.oracle.nodes import MAX, NONE, SAMPLED
from plywise.games.oracle.tree import OracleTree

KNOWN = 2.0**53  # the samples of a node whose value is exact
NODE_BOUNDS = np.dtype(
    [
        ("low", "f8"),
        ("high", "f8"),
        ("estimate", "f8"),  # the minimax of the sample means
        ("samples", "f8"),  # of a leaf
        ("representative", "i8"),  # the node reached by optimistic play on both sides
        ("tie_break", "f8"),  # breaks ties, so that the order of the children has no effect
    ]
)


def interval_buffers(tree: OracleTree, seed: int | None) -> dict[str, Any]:
    """Without a seed, the rule draws the tie-breaks itself: NumPy's generator starts slowly."""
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
        """Recompute every node."""
        for index in range(len(self.nodes) - 1, 0, -1):
            node, own = self.nodes[index], self.node_bounds[index]
            if node.floor == node.ceiling:
                own.low = own.high = own.estimate = node.floor
                own.representative, own.samples = index, KNOWN
            elif node.kind == SAMPLED:
                low, high = self._leaf_interval(node.leaf)
                self._set_leaf(index, low, high)
            else:
                self._combine(index)

    def _update(self, leaf: int) -> None:
        """Recompute a leaf and its ancestors."""
        low, high = self._leaf_interval(leaf)
        copy = self.leaf_nodes[leaf]
        while copy != NONE:
            self._set_leaf(copy, low, high)
            index = self.nodes[copy].parent
            while index and self.nodes[index].floor < self.nodes[index].ceiling:
                self._combine(index)
                index = self.nodes[index].parent
            copy = self.nodes[copy].next_copy

    def _set_leaf(self, index: int, low: float, high: float) -> None:
        own, leaf = self.node_bounds[index], self.nodes[index].leaf
        own.low, own.high, own.representative = low, high, index
        own.samples = self.counts[leaf]
        own.estimate = self.totals[leaf] / self.counts[leaf] if self.counts[leaf] else 0.5

    def _combine(self, index: int) -> None:
        """Both kinds of node as one: `sign` turns a minimum into a maximum."""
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
                chosen, optimistic, tie_break = child, its_optimistic, other.tie_break
            pessimistic = its_pessimistic if its_pessimistic > pessimistic else pessimistic
            estimate = sign * other.estimate if sign * other.estimate > estimate else estimate
            child = self.nodes[child].end
        own.low, own.high = (pessimistic, optimistic) if sign > 0 else (-optimistic, -pessimistic)
        own.estimate = sign * estimate
        own.representative = self.node_bounds[chosen].representative
