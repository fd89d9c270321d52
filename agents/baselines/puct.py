"""Selection by an evaluator's prior, as in AlphaZero: mean + c · prior · sqrt(N) / (1 + n)."""

from typing import Any

import numpy as np

from plywise.agents.search.bandit import Bandit
from plywise.agents.search.tree import children, node_type, tree_buffers
from plywise.core.jit import Floats, Record
from plywise.games.protocol import for_player

PUCT_NODE = node_type(("spread", "f4"), ("prior", "f4"))


class PuctTree(Bandit):
    def _weight(self, node: Record) -> Any:
        return np.float32(self.c * np.sqrt(max(node.visits, 1.0)))

    def _prepare_children(self, node: Record, priors: Floats) -> None:
        """An untried move is taken to be as good as its position has been so far."""
        guess = for_player((node.total + 0.5) / (node.visits + 1), node.turn)
        for index in children(node):
            self.nodes[index].score = priors[index - node.first]
        self._shuffle_children(node, True)
        for index in children(node):
            child = self.nodes[index]
            child.score, child.spread, child.prior = guess, child.score, child.score

    def _first_choice(self, node: Record) -> int:
        return self._select(node)

    def _rescore(self, node: Record, turn: int) -> None:
        if node.visits:
            node.score = for_player(node.total / node.visits, turn)
        node.spread = node.prior / (1 + node.visits)


def puct_tree(megabytes: float, c: float, proves: bool) -> PuctTree:
    return PuctTree(**tree_buffers(PUCT_NODE, megabytes), c=c, proves=proves)
