"""Games that are evaluated by a weighted sum of features. scripts/fit_hints.py fits the weights."""

import math
from typing import Any

from plywise.core.jit import Floats, Record
from plywise.games.rules.library_rules import LibraryRules


def weighted_sum(weights: Floats, features: Any, stage: float) -> float:
    """The weighted sum of one player's features less the other's, for weights at two stages."""
    own, other = features
    early = late = 0.0
    for index in range(len(own)):
        early += weights[index, 0] * (own[index] - other[index])
        late += weights[index, 1] * (own[index] - other[index])
    return early + stage * (late - early)


class Fitted(LibraryRules):
    """Each feature has a weight at evenly spaced stages, with straight lines between them.

    A game with more than two stages defines its own `lead`.
    """

    always_has_a_move = True
    weights: Floats  # [features, stages] log-odds

    def viewer(self, now: Record) -> int:
        """The player whose features come first."""
        return int(now.turn)

    def features(self, now: Record) -> Any:
        """A tuple of features for the viewer, and one for the other player."""
        raise NotImplementedError

    def stage(self, now: Record) -> float:
        """How far the game has come, from 0 to 1."""
        raise NotImplementedError

    def lead(self, now: Record) -> float:
        """The log-odds that the viewer wins."""
        return weighted_sum(self.weights, self.features(now), self.stage(now))

    def share(self, now: Record) -> float:
        """How much of a lead counts, where a draw may be near."""
        return 1.0

    def evaluate(self, now: Record) -> float:
        """Player 0's expected result, by a curve that is close to the logistic one.

        Unlike that curve it never levels off, so a won game is still played well.
        """
        lead = self.lead(now) * self.share(now)
        half_range = 0.5 if self.viewer(now) == 0 else -0.5
        return 0.5 + half_range * lead / math.sqrt(4 + abs(lead) * (1 + abs(lead)))
