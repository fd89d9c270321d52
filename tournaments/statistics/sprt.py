"""The sequential probability ratio test on pairs of games, in Van den Bergh's generalised form."""

import math
from collections.abc import Sequence
from typing import Any

from plywise.tournaments.settings import Settings, Sprt

from .tally import Tally

_SCORES = (0.0, 0.25, 0.5, 0.75, 1.0)  # of a pair
_UNSEEN = 1e-3  # a trace of every result, so that a one-sided match still has a likelihood


class SequentialTest:
    """Takes pairs in the order of the schedule, since short games would otherwise come first."""

    def __init__(self, bounds: Sprt) -> None:
        self.bounds = bounds
        self.counts = [0] * len(_SCORES)
        self.llr = 0.0
        self.lower = math.log(bounds.beta / (1 - bounds.alpha))
        self.upper = math.log((1 - bounds.beta) / bounds.alpha)

    @property
    def verdict(self) -> str | None:
        """The accepted hypothesis, once there is one."""
        if self.llr >= self.upper:
            return "H1"
        if self.llr <= self.lower:
            return "H0"
        return None

    def add(self, points: float) -> None:
        """Count a pair in which the first agent scored `points` out of 2."""
        self.counts[round(2 * points)] += 1
        weights = [count + _UNSEEN for count in self.counts]
        self.llr = _fit(weights, self.bounds.elo1) - _fit(weights, self.bounds.elo0)

    def catch_up(self, tally: Tally, settings: Settings) -> None:
        """Count the pairs that come next in the schedule, as far as both their games are played."""
        label = next(iter(settings.agents))
        for pairs in tally.pairs.values():
            while not self.verdict:
                next_number = sum(self.counts)
                pair = pairs.get(next_number, ())
                if len(pair) != 2:
                    break
                self.add(sum(outcome.points_of(label) for outcome in pair))

    def to_dict(self) -> dict[str, Any]:
        state = {"llr": self.llr, "lower": self.lower, "upper": self.upper}
        return {**dict(self.bounds), **state, "pairs": self.counts, "verdict": self.verdict}


def _fit(weights: Sequence[float], elo: float) -> float:
    """The greatest log-likelihood, up to a constant, of any distribution with this Elo's mean.

    It gives each score its observed share over 1 + t (score - mean), for the t that sums to 1.
    """
    from scipy.optimize import brentq

    mean = 1 / (1 + 10 ** (-elo / 400))
    terms = [(weight, score - mean) for weight, score in zip(weights, _SCORES, strict=True)]
    inside = 1 - 1e-13  # The search for t stays just inside the poles at which a share is infinite.
    tilt = brentq(
        lambda t: sum(weight * gap / (1 + t * gap) for weight, gap in terms),
        -inside / (1 - mean),
        inside / mean,
        xtol=1e-15,
    )
    return -sum(weight * math.log1p(tilt * gap) for weight, gap in terms)
