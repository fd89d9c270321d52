"""Thompson sampling."""

from math import log, sqrt
from typing import Any

from plywise.agents.search.tree_search import TreeSearch
from plywise.core.options import Positive

_TINY = 1e-300  # It keeps a draw above 0, since `score` divides by the sum of two.


class ThompsonAgent(TreeSearch):
    """Visit each move with the probability that it is the best (Thompson 1933).

    A move's value has a beta distribution, which starts as if it had `a` wins and `b` losses.
    """

    a: Positive = 1.0
    b: Positive = 1.0
    scores_untried = True

    def score(self, child: Any, parent: Any) -> Any:
        wins = self._gamma(child.wins + self.a)
        return wins / (wins + self._gamma(child.visits - child.wins + self.b))

    def _gamma(self, shape: float) -> float:
        """A draw from the gamma distribution, by Marsaglia and Tsang's method (2000)."""
        scale = 1.0
        if shape < 1:
            # The method needs a shape of at least 1, and this factor takes the draw back down.
            scale = (1 - self.random()) ** (1 / shape) + _TINY
            shape += 1
        middle = shape - 1 / 3
        while True:
            normal = self.normal()
            cube = (1 + normal / sqrt(9 * middle)) ** 3
            if cube > 0:
                log_acceptance = normal**2 / 2 + middle * (1 - cube + log(cube))
                if log(1 - self.random()) < log_acceptance:
                    return float(scale * middle * cube)
