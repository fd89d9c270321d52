"""Implicit minimax back-ups."""

from math import log, sqrt
from typing import Annotated, Any

from pydantic import Field

from plywise.agents.search.tree_search import TreeSearch
from plywise.core.options import NonNegative
from plywise.games.protocol import CHANCE


class ImplicitMinimaxAgent(TreeSearch):
    """UCT on a value that leans toward the best reply's (after Lanctot et al. 2014).

    The paper backs up a heuristic by minimax. Here a node's value is its mean, drawn toward its
    best child's value by the share `alpha`, which needs no heuristic.
    """

    c: NonNegative = 0.5
    alpha: Annotated[float, Field(ge=0, le=1)] = 0.3
    fields = {"value": 0.5}

    def update(self, node: Any, value: float) -> None:
        best = -1.0
        for child in node.children:
            if child.visits and node.turn != CHANCE:
                best = max(best, child.value)
        if best < 0:
            node.value = node.mean
        else:
            reply = best if node.turn == node.player else 1 - best
            node.value = node.mean + self.alpha * (reply - node.mean)

    def score(self, child: Any, parent: Any) -> Any:
        return child.value + self.c * sqrt(log(parent.visits) / child.visits)
