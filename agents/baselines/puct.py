"""PUCT."""

from math import sqrt
from typing import Any

from plywise.agents.search.tree_search import TreeSearch
from plywise.core.options import NonNegative


class PUCTAgent(TreeSearch):
    """Selection by the evaluator's prior, as in AlphaZero (Silver et al. 2017, after Rosin 2011).

    Without a prior, all moves have the same.
    """

    c: NonNegative = 1.0
    scores_untried = True

    def score(self, child: Any, parent: Any) -> Any:
        return child.mean + self.c * sqrt(max(parent.visits, 1)) * child.prior / (1 + child.visits)
