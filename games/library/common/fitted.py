"""Games that are evaluated by a weighted sum of features. scripts/fit_hints.py fits the weights."""

import math
from typing import Any

from plywise.core.jit import Floats, Record
from plywise.games.rules.library_rules import LibraryRules


def weighted_sum(weights: Floats, features: Any, stage: float) -> float:
    """Of one player's features less the other's."""
    own, other = features
    first = second = 0.0
    for index in range(len(own)):
        first += weights[index, 0] * (own[index] - other[index])
        second += weights[index, 1] * (own[index] - other[index])
    return first + stage * (second - first)


class Fitted(LibraryRules):
    always_has_a_move = True
    weights: Floats  # [features, 2] log-odds at the stages 0 and 1

    def viewer(self, now: Record) -> int:
        """The player whose features come first."""
        return int(now.turn)

    def features(self, now: Record) -> Any:
        """A tuple for each player."""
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
        """Unlike the logistic curve this never levels off, so a won game is still played well."""
        lead = self.lead(now) * self.share(now)
        return 0.5 + (0.5 - self.viewer(now)) * lead / math.sqrt(4 + abs(lead) * (1 + abs(lead)))
