"""UCT."""

from math import log, sqrt
from typing import Any

from plywise.agents.search.rule_search import RuleSearch
from plywise.agents.search.tree_search import TreeSearch
from plywise.core.options import NonNegative

from .puct import PUCTAgent


class UCTAgent(TreeSearch):
    """Kocsis and Szepesvári's UCT, which can prove wins, draws and losses.

    Selects by mean + `c` sqrt(ln N / n) with values in [0, 1], and plays the most visited move.
    If the `evaluator` has a prior, the score is PUCT's, unless a subclass has its own.
    """

    c: NonNegative = 1.0

    def score(self, child: Any, parent: Any) -> Any:
        return child.mean + self.c * sqrt(log(parent.visits) / child.visits)

    def _new_search(self, megabytes: float) -> RuleSearch:
        choice = self._evaluator_choice
        if choice.has_prior and type(self).score is UCTAgent.score:
            return RuleSearch(self, choice, megabytes, prior_score=PUCTAgent.score)
        return super()._new_search(megabytes)
