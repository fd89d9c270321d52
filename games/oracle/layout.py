"""An oracle tree as the solvers read it: its nodes, its noise and the source of its samples."""

from collections.abc import Callable
from typing import Any

import numpy as np

from plywise.core.jit import Floats, Ints, Records

from .nodes import EXACT, SAMPLED, back_up, children_of
from .oracles import Noise, Oracle

OracleMaker = Callable[[int, float], Oracle]  # from a seed and a deadline


class Layout:
    def __init__(self, nodes: Records, noise: Noise, oracle: OracleMaker) -> None:
        self.nodes, self.noise, self.oracle = nodes, noise, oracle
        self.moves = children_of(nodes, 0)
        sampled = np.flatnonzero(nodes["kind"] == SAMPLED)
        self.leaf_nodes: Ints = sampled[np.unique(nodes["leaf"][sampled], return_index=True)[1]]
        self.shares_leaves = len(self.leaf_nodes) < len(sampled)
        self.names: dict[int, str] = {}  # by node

    def depths(self) -> Ints:
        closed = np.bincount(self.nodes["end"], minlength=len(self.nodes) + 1)
        return np.arange(len(self.nodes)) - np.cumsum(closed)[:-1]

    def minimax(self, leaf_values: Floats, alive: Any = None) -> Floats:
        """Every node's value. A leaf whose value is NaN is left out."""
        nodes = self.nodes
        values = np.append(leaf_values, np.nan)[nodes["leaf"]]
        values = np.where(nodes["kind"] == EXACT, nodes["floor"], values)
        return back_up(nodes, values, np.ones(len(nodes), np.bool_) if alive is None else alive)
