"""An oracle tree as the solvers read it: its nodes, its noise and the source of its samples."""

from collections.abc import Callable
from typing import Any

import numpy as np

from plywise.core.jit import Floats, Ints, Records

from .nodes import NONE, SAMPLED, back_up, children_of
from .oracles import Noise, Oracle

OracleMaker = Callable[[int, float], Oracle]  # It takes a seed and a deadline.


class TreeLayout:
    def __init__(self, nodes: Records, noise: Noise, oracle: OracleMaker) -> None:
        self.nodes, self.noise, self.oracle = nodes, noise, oracle
        self.moves = children_of(nodes, 0)
        sampled = (nodes["kind"] == SAMPLED).nonzero()[0]
        self.shares_leaves = bool(nodes["next_copy"].max() != NONE)
        if self.shares_leaves:
            sampled = sampled[np.unique(nodes["leaf"][sampled], return_index=True)[1]]
        self.leaf_nodes: Ints = np.empty_like(sampled)  # the first node of each leaf
        self.leaf_nodes[nodes["leaf"][sampled]] = sampled
        self.names: dict[int, str] = {}  # by node

    def depths(self) -> Ints:
        """Nodes are in depth-first order, so a node lies below all earlier ones that are open."""
        closed = np.bincount(self.nodes["end"], minlength=len(self.nodes) + 1)
        return np.arange(len(self.nodes)) - np.cumsum(closed)[:-1]

    def minimax(self, leaf_values: Floats, alive: Any = None) -> Floats:
        """Every node's value. A leaf whose value is NaN is left out."""
        nodes = self.nodes
        values = nodes["floor"].copy()  # An exact leaf's floor is its value.
        sampled = nodes["kind"] == SAMPLED
        values[sampled] = leaf_values[nodes["leaf"][sampled]]
        return back_up(nodes, values, np.ones(len(nodes), np.bool_) if alive is None else alive)
