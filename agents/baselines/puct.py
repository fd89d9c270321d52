"""PUCT."""

from math import sqrt
from typing import Any

from plywise.agents.declared_options import rule_of
from plywise.agents.search.rule_tree import RuleSearch
from plywise.agents.search.tree_search import TreeSearch
from plywise.core.options import NonNegative
from plywise.games.evaluators.leaves import Leaves


class PUCTAgent(TreeSearch):
    """Selection by the evaluator's prior, as in AlphaZero (Silver et al. 2017, after Rosin 2011).

    Without a prior, all moves have the same.
    """

    c: NonNegative = 1.0
    scores_untried = True

    def score(self, child: Any, parent: Any) -> Any:
        return child.mean + self.c * sqrt(max(parent.visits, 1)) * child.prior / (1 + child.visits)


def puct_search(leaves: Leaves, megabytes: float, c: float, solve: bool) -> RuleSearch:
    """For other agents, when their evaluator has a prior."""
    return RuleSearch(rule_of(PUCTAgent, {"c": c, "solve": solve}), leaves, megabytes)
