"""MoGo's rule."""

from typing import Any, Literal

from plywise.agents.search.tree_search import TreeSearch
from plywise.core.errors import SpecError
from plywise.core.options import Positive


class MoGoAgent(TreeSearch):
    """MoGo's greedy rule, as Delattre and Fournier state it.

    Selects and plays the move with the highest (wins + `a`) / (visits + `b`). A simulation adds one
    node and its siblings (their Algorithm 31), or its whole game with `keep="all"` (Algorithm 30).
    """

    a: Positive = 3.0
    b: Positive = 3.5
    keep: Literal["one", "all"] = "one"
    solve: bool = False
    scores_untried = random_ties = True

    def score(self, child: Any, parent: Any) -> Any:
        return (child.wins + self.a) / (child.visits + self.b)

    def rank(self, child: Any) -> Any:
        return self.score(child, None)

    def _check_definition(self) -> None:
        if self.keep == "all" and self.evaluator != "random":
            raise SpecError("mogo(keep=all) keeps whole games, so it has no leaves to evaluate.")
        self.expands = "whole game" if self.keep == "all" else "first visit"
        super()._check_definition()
