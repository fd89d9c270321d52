"""How much results really vary, against the model's independent games without draws.

Draws and lopsided openings make a pair vary less, and a game that repeats its partner makes it vary
up to twice as much.
"""

import numpy as np

from plywise.core.jit import Floats

from .likelihood import SIGNS, TINY, Likelihood

_WORST = 2.0  # the dispersion when one game of a pair repeats the other
_DOUBTFUL_PAIRS = 1.5  # the number of imaginary pairs at the worst dispersion


class Variation:
    """How the games of each kind of pair differ from a fit.

    `residual` (kinds, 2) is each game's points less those expected, and `variance` (kinds, 2) is
    their variance under the model. Fitting absorbs some of that, and `left` is what remains.
    """

    def __init__(self, likelihood: Likelihood) -> None:
        self._likelihood = likelihood
        games = self._games = likelihood.games
        expected = likelihood.expected[games.seating]
        self.residual = games.played * (games.points - expected)
        self.variance = games.played * expected * (1 - expected)
        self.left = self._left_by_fit()

    def dispersion(self, contrast: Floats) -> float:
        """The contrast's variance, relative to the model's.

        Few informative pairs cannot show it, so some imaginary ones at the worst are mixed in.
        """
        games = self._games
        direction = self._likelihood.covariance @ contrast
        # A game's influence is how far a point more in it would move the contrast's estimate.
        influence = games.leads(direction)[games.seating] * games.played
        squares = influence**2
        variance = _per_pair(squares * self.variance)
        # This is the effective number of pairs that bear on the contrast.
        informative = (games.times @ variance) ** 2 / (
            games.times @ (variance * _per_pair(squares) / 4) + TINY
        )
        observed = games.times @ _per_pair(influence * self.residual) ** 2
        left = games.times @ self._left_of(influence)
        seen = min(observed / (left + TINY), _WORST)
        mixed = informative * seen + _DOUBTFUL_PAIRS * _WORST
        return float(mixed / (informative + _DOUBTFUL_PAIRS))

    def overall(self) -> float:
        """The dispersion of all pairs' scores together, with no imaginary ones."""
        games = self._games
        influence = games.played * [1, -1]
        observed = games.times @ _per_pair(influence * self.residual) ** 2
        return float(min(observed / (games.times @ self._left_of(influence) + TINY), _WORST))

    def _left_by_fit(self) -> Floats:
        """The covariance (kinds, 2, 2) that the model expects of a pair's residuals.

        The fit follows the pairs, the more so the fewer an entrant has: this is their leverage.
        """
        games, covariance = self._games, self._likelihood.covariance
        absorbed = covariance + covariance * self._likelihood.virtual_information @ covariance
        parameters = games.seatings[games.seating]  # by kind, game and role
        # Each two games of a pair pick a 3 by 3 block, whose signed sum belongs to their leads.
        blocks = absorbed[parameters[:, :, None, :, None], parameters[:, None, :, None, :]]
        taken = blocks @ SIGNS @ SIGNS
        variance = self.variance
        left: Floats = variance[:, :, None] * (np.eye(2) - taken * variance[:, None, :])
        return left

    def _left_of(self, influence: Floats) -> Floats:
        """The expected square of each pair's residuals, summed with these weights."""
        one, two, left = influence[:, 0], influence[:, 1], self.left
        square: Floats = one**2 * left[:, 0, 0] + 2 * one * two * left[:, 0, 1]
        return square + two**2 * left[:, 1, 1]


def _per_pair(values: Floats) -> Floats:
    return values[:, 0] + values[:, 1]
