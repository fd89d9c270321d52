"""UCB1-Tuned."""

from math import log, sqrt
from typing import Any

from plywise.agents.search.tree_search import TreeSearch
from plywise.core.options import NonNegative


class UCB1TunedAgent(TreeSearch):
    """Explore less where the results vary little (Auer, Cesa-Bianchi and Fischer 2002, §4)."""

    c: NonNegative = 1.0
    fields = {"squares": 0.0}

    def update(self, node: Any, value: float) -> None:
        node.squares += value * value

    def score(self, child: Any, parent: Any) -> Any:
        radius = sqrt(log(parent.visits) / child.visits)
        variance = child.squares / child.visits - child.mean**2 + sqrt(2) * radius
        return child.mean + self.c * radius * sqrt(min(0.25, max(variance, 0.0)))
