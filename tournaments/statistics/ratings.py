"""Elo ratings by maximum likelihood, with intervals whose unit is a pair of games.

An interval is a likelihood-ratio interval, scaled by how much pairs really vary (`variation`). It
moves with its estimate when the bias of a thinly played field is taken out (`bias`). Margins for
the doubt about that step, and for openings that pairings share (`openings`), add in squares.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from plywise.core.jit import Floats

from .bias import unbiased
from .likelihood import Games, Likelihood
from .openings import opening_effects
from .tally import Pair
from .variation import Variation

_ELO = 400 / math.log(10)  # per unit of log-odds
_Z95 = NormalDist().inv_cdf(0.975)
_CAUTION = 3  # The doubt about the bias counts this many times; see scripts/simulate_intervals.py.


@dataclass(frozen=True)
class Estimate:
    """A number of Elo points, with its 95% interval."""

    elo: float
    low: float
    high: float


@dataclass(frozen=True)
class Ratings:
    players: dict[str, Estimate]  # best first, relative to their mean
    superiority: dict[str, float]  # the likelihood of being stronger than the next player
    advantages: dict[str, Estimate]  # of moving first, by game


def rate(pairs: Mapping[Pair, int], openings: Sequence[Sequence[Pair]] = ()) -> Ratings:
    """Everything that the standings show. The arguments are those of `Field`."""
    if not pairs:
        return Ratings({}, {}, {})
    field = Field(pairs, openings)
    return Ratings(
        {label: field.rating(label) for label in field.ranking},
        {one: field.superiority(one, other) for one, other in itertools.pairwise(field.ranking)},
        {game: field.advantage(game) for game in field.games},
    )


class Field:
    """The entrants, fitted to the number of times that each kind of pair was played.

    `openings` has the same pairs grouped by their opening, and is empty if none share one.
    """

    def __init__(self, pairs: Mapping[Pair, int], openings: Sequence[Sequence[Pair]] = ()) -> None:
        # Once sorted, the order of play changes no digit.
        games = Games(dict(sorted(pairs.items())))
        self._likelihood = Likelihood(games)
        self._variation = Variation(self._likelihood)
        self._openings = opening_effects(games, self._variation, openings)
        self._best, *self._extremes = unbiased(self._likelihood, self._variation.overall())
        # A player's contrast is its parameter less the players' mean. A game's is its parameter.
        axes = np.eye(games.size)
        count = len(games.labels)
        self._players = dict(zip(games.labels, axes[:count] - axes[:count].mean(0), strict=True))
        self._advantages = dict(zip(games.names, axes[count:], strict=True))
        self.games = games.names
        self.ranking = sorted(
            games.labels, key=lambda label: -round(float(self._players[label] @ self._best), 6)
        )

    def rating(self, label: str) -> Estimate:
        """An entrant's lead over the mean of the field."""
        return self._estimate(self._players[label])

    def advantage(self, game: str) -> Estimate:
        """What moving first is worth."""
        return self._estimate(self._advantages[game])

    def superiority(self, one: str, other: str) -> float:
        """The likelihood that `one` is the stronger."""
        contrast = self._players[one] - self._players[other]
        lead = float(contrast @ self._best)
        doubt = self._extra_margin(contrast, side=-lead)
        z = self._likelihood.root_deviance(contrast, -lead)
        z /= math.sqrt(self._variation.dispersion(contrast))
        if lead:
            z /= math.hypot(1, z / _Z95 * doubt / lead)
        return NormalDist().cdf(math.copysign(z, lead))

    def _estimate(self, contrast: Floats) -> Estimate:
        z = _Z95 * math.sqrt(self._variation.dispersion(contrast))
        centre = float(contrast @ self._best)

        def margin(side: int) -> float:
            shift = self._likelihood.shift_for(contrast, side * z)
            return math.hypot(shift, self._extra_margin(contrast, side=side))

        low, high = centre - margin(-1), centre + margin(1)
        return Estimate(_ELO * centre, _ELO * low, _ELO * high)

    def _extra_margin(self, contrast: Floats, *, side: float) -> float:
        """The 95% margin for shared openings and the field's unknown scatter.

        It is the margin below the estimate if `side` is negative, and above it if positive.
        """
        openings = contrast**2 @ self._openings.variances
        openings += (self._openings.scale * contrast @ self._best) ** 2
        shifts = [np.sign(side) * contrast @ (extreme - self._best) for extreme in self._extremes]
        return math.hypot(_Z95 * math.sqrt(openings), _CAUTION * max(0, *shifts))
