"""UCT."""

from math import log, sqrt
from typing import Any

from plywise.agents.search.rule_tree import RuleSearch
from plywise.agents.search.tree_search import TreeSearch
from plywise.core.options import NonNegative

from .puct import puct_search


class UCTAgent(TreeSearch):
    """Kocsis and Szepesvári's UCT, which can prove wins, draws and losses.

    Selects by mean + `c` sqrt(ln N / n) with values in [0, 1], and plays the most visited move.
    If the `evaluator` has a prior, it selects by PUCT.
    """

    c: NonNegative = 1.0

    def score(self, child: Any, parent: Any) -> Any:
        return child.mean + self.c * sqrt(log(parent.visits) / child.visits)

    def _new_search(self, megabytes: float) -> RuleSearch:
        if self._leaves.has_prior and type(self).score is UCTAgent.score:
            return puct_search(self._leaves, megabytes, self.c, self.solve)
        return super()._new_search(megabytes)
