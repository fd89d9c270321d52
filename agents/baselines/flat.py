"""Flat Monte Carlo."""

from typing import Any

from plywise.agents.search.tree_search import TreeSearch


class FlatAgent(TreeSearch):
    """Equally many random roll-outs after each move, and then the best mean."""

    solve: bool = False
    reuse: bool = False
    expands = "root"
    scores_untried = True

    def score(self, child: Any, parent: Any) -> Any:
        return -child.visits

    def rank(self, child: Any) -> Any:
        return child.mean
