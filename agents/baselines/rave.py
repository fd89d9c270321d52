"""Rapid action value estimation."""

from math import log, sqrt
from typing import Any

from plywise.agents.search.tree_search import TreeSearch
from plywise.core.options import NonNegative, Positive


class RAVEAgent(TreeSearch):
    """A move also learns from the simulations that play it later (Gelly and Silver 2007).

    After `k` visits of the parent, those results count as much as the move's own.
    """

    c: NonNegative = 0.25
    k: Positive = 1000.0
    fields = {"amaf_visits": 0.0, "amaf_wins": 0.0}
    scores_untried = True

    def update(self, node: Any, value: float) -> None:
        for child in node.children:
            if child.played:
                child.amaf_visits += 1
                child.amaf_wins += value if child.player == node.player else 1 - value

    def score(self, child: Any, parent: Any) -> Any:
        # Each move starts with one win, so that it is played at least once.
        amaf = (child.amaf_wins + 1) / (child.amaf_visits + 1)
        weight = sqrt(self.k / (3 * parent.visits + self.k)) if child.visits else 1.0
        bonus = self.c * sqrt(log(parent.visits + 1) / (child.visits + 1))
        return weight * amaf + (1 - weight) * child.mean + bonus
