"""Selection by an evaluator's prior, as in AlphaZero: mean + c · prior · sqrt(N) / (1 + n)."""

from typing import Any, NamedTuple

import numpy as np

from plywise.core.jit import Floats, Ints, Record, Records
from plywise.core.rng import Rng

from .bandit import Bandit
from .proofs import for_mover
from .tree import children, node_type

PUCT_NODE = node_type(("spread", "f4"), ("prior", "f4"))


class _Fields(NamedTuple):
    nodes: Records
    path: Ints
    line: Ints
    rng: Rng
    head: Records
    c: float
    proves: bool


class PuctTree(_Fields, Bandit):
    def _weight(self, node: Record) -> Any:
        return np.float32(self.c * np.sqrt(max(node.visits, 1.0)))

    def _prepare_children(self, node: Record, odds: Floats) -> None:
        """An untried move is taken to be as good as its position has been so far."""
        guess = for_mover((node.total + 0.5) / (node.visits + 1), node.turn)
        for index in children(node):
            self.nodes[index].score = odds[index - node.first]
        self._shuffle_children(node, True)
        for index in children(node):
            child = self.nodes[index]
            child.score, child.spread, child.prior = guess, child.score, child.score

    def _first_choice(self, node: Record) -> int:
        return self._select(node)

    def _rescore(self, node: Record, turn: int) -> None:
        if node.visits:
            node.score = for_mover(node.total / node.visits, turn)
        node.spread = node.prior / (1 + node.visits)
