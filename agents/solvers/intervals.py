"""Intervals carried up a tree from its leaves, kept up to date one leaf at a time."""

from typing import Any

import numpy as np

from plywise.core.jit import Compiled, Floats, Ints, Records
from plywise.games.oracle.nodes import MAX, NONE, SAMPLED
from plywise.games.oracle.tree import OracleTree

_BELIEF = np.dtype(
    [
        ("low", "f8"),
        ("high", "f8"),
        ("estimate", "f8"),  # the minimax of the sample means
        ("representative", "i8"),  # the node reached by optimistic play on both sides
        ("luck", "f8"),  # breaks ties, so that the order of the children has no effect
    ]
)


def interval_buffers(tree: OracleTree, seed: int | None) -> dict[str, Any]:
    """Without a seed, the rule draws the luck itself, which is quicker than to start NumPy's."""
    beliefs = np.zeros(len(tree.layout.nodes), _BELIEF)
    if seed is not None:
        beliefs["luck"] = np.random.default_rng(seed + 1).random(len(beliefs))
    beliefs["low"], beliefs["high"] = -np.inf, np.inf
    return {
        "nodes": tree.layout.nodes,
        "moves": tree.layout.moves,
        "leaf_nodes": tree.layout.leaf_nodes,
        "beliefs": beliefs,
    }


class IntervalTree(Compiled):
    nodes: Records
    moves: Ints  # the root's children
    leaf_nodes: Ints  # the first node of each leaf
    beliefs: Records
    counts: Floats
    totals: Floats

    def _leaf_interval(self, leaf: int) -> tuple[float, float]:
        raise NotImplementedError

    def refresh(self) -> None:
        """Recompute every node."""
        for index in range(len(self.nodes) - 1, 0, -1):
            node, belief = self.nodes[index], self.beliefs[index]
            if node.floor == node.ceiling:
                belief.low = belief.high = belief.estimate = node.floor
                belief.representative = index
            elif node.kind == SAMPLED:
                low, high = self._leaf_interval(node.leaf)
                self._set_leaf(index, low, high)
            else:
                self._combine(index)

    def _update(self, leaf: int) -> None:
        """Recompute a leaf and its ancestors."""
        low, high = self._leaf_interval(leaf)
        twin = self.leaf_nodes[leaf]
        while twin != NONE:
            self._set_leaf(twin, low, high)
            index = self.nodes[twin].parent
            while index and self.nodes[index].floor < self.nodes[index].ceiling:
                self._combine(index)
                index = self.nodes[index].parent
            twin = self.nodes[twin].twin

    def _set_leaf(self, index: int, low: float, high: float) -> None:
        belief, leaf = self.beliefs[index], self.nodes[index].leaf
        belief.low, belief.high, belief.representative = low, high, index
        belief.estimate = self.totals[leaf] / self.counts[leaf] if self.counts[leaf] else 0.5

    def _combine(self, index: int) -> None:
        """Both kinds of node as one: `sign` turns a minimum into a maximum."""
        node, belief = self.nodes[index], self.beliefs[index]
        sign = 1.0 if node.kind == MAX else -1.0
        hope = sure = estimate = luck = -np.inf
        child = chosen = index + 1
        while child < node.end:
            other = self.beliefs[child]
            its_hope, its_sure = (other.high, other.low) if sign > 0 else (-other.low, -other.high)
            if its_hope > hope or (its_hope == hope and other.luck > luck):
                chosen, hope, luck = child, its_hope, other.luck
            sure = its_sure if its_sure > sure else sure
            estimate = sign * other.estimate if sign * other.estimate > estimate else estimate
            child = self.nodes[child].end
        belief.low, belief.high = (sure, hope) if sign > 0 else (-hope, -sure)
        belief.estimate = sign * estimate
        belief.representative = self.beliefs[chosen].representative
