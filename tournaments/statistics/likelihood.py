"""The Elo model's likelihood: its maximum, and how fast it falls along a contrast.

The parameters are the players' log-odds and then the games' first-move advantages. The first
mover's lead is its own parameter, less the other's, plus the advantage; its expected score is the
logistic function of that. Each parameter also gets one virtual draw against zero, which keeps
perfect scores finite. A contrast is a weighted sum of parameters, such as a difference of two.
"""

import math
from collections.abc import Mapping

import numpy as np

from plywise.core.jit import Floats, Ints

from .tally import Pair

SIGNS = np.array([1.0, -1.0, 1.0])  # of the first mover, the second mover and the advantage
TINY = 1e-100  # This is added to a divisor that may be zero.
_MOST_STEPS = 100  # of Newton's method
_CHEAP_STEPS = 3  # This many steps of a fit make do with the curvature that they are given.
_RIDGE = 1e-9  # This keeps the curvature invertible.


class Games:
    """Pairs of games as arrays. A seating is a first mover, a second mover and a game.

    Equal pairs are of one kind, and are stored once. The arrays and their shapes are:

    - `seatings` (seatings, 3): the indices of each seating's three parameters;
    - `counts` and `scores` (seatings,): its number of games, and the first mover's points in them;
    - `seating` and `points` (kinds, 2): the seating and the result of each game of a pair;
    - `played` (kinds, 2): 1 for each game, but 0 for the second if a pair has only one so far;
    - `times` (kinds,): the number of pairs of each kind.
    """

    def __init__(self, pairs: Mapping[Pair, int]) -> None:
        self.kinds = {pair: index for index, pair in enumerate(pairs)}
        outcomes = [outcome for pair in pairs for outcome in (pair[0], pair[-1])]
        self.labels = sorted({o.first for o in outcomes} | {o.second for o in outcomes})
        self.names = sorted({outcome.section.game for outcome in outcomes})
        player = {label: index for index, label in enumerate(self.labels)}
        game = {name: len(player) + index for index, name in enumerate(self.names)}
        self.size = len(player) + len(game)
        seatings: dict[tuple[int, int, int], int] = {}
        indices = []
        for outcome in outcomes:
            seating = player[outcome.first], player[outcome.second], game[outcome.section.game]
            indices.append(seatings.setdefault(seating, len(seatings)))
        self.seating = np.reshape(indices, (-1, 2))
        self.seatings = np.array(list(seatings), order="F")
        self.points = np.reshape([outcome.points for outcome in outcomes], (-1, 2))
        self.played = np.array([(1.0, 1.0) if len(pair) > 1 else (1.0, 0.0) for pair in pairs])
        self.times = np.array(list(pairs.values()), float)
        self.counts = self._by_seating(self.played)
        self.scores = self._by_seating(self.played * self.points)

    def _by_seating(self, values: Floats) -> Floats:
        return totals(self.seating, self.times[:, None] * values, len(self.seatings))

    def leads(self, parameters: Floats) -> Floats:
        """The first mover's lead in each seating."""
        first, second, game = self.seatings.T
        leads: Floats = parameters[first] - parameters[second] + parameters[game]
        return leads

    def by_parameter(self, values: Floats) -> Floats:
        """Each parameter's signed sum of a value of the seatings: the transpose of `leads`."""
        first, second, game = (totals(column, values, self.size) for column in self.seatings.T)
        return first - second + game


class Likelihood:
    """`best` maximises the likelihood of `games`, and `expected` is each seating's score there."""

    def __init__(self, games: Games) -> None:
        self.games = games
        start = np.zeros(games.size)
        inverse = self._inverse_curvature(start)
        self.best, self._least_loss, _ = self._fit(start, inverse, tolerance=1e-12)
        self.expected = logistic(games.leads(self.best))
        self.covariance = self._inverse_curvature(self.best)
        self.virtual_information = logistic_slope(self.best)

    def root_deviance(self, contrast: Floats, shift: float) -> float:
        """The root of the deviance when the contrast is moved from its estimate by `shift`."""
        start = self.best + shift * self._direction(contrast)
        _, loss, _ = self._fit(start, self.covariance, tolerance=1e-5, held=contrast)
        return math.sqrt(2 * max(loss - self._least_loss, 0.0))

    def shift_for(self, contrast: Floats, z: float) -> float:
        """The shift whose signed root of the deviance is `z`, by Newton's method."""
        direction = self._direction(contrast)
        allowed_loss = z**2 / 2
        parameters = self.best
        shift = 0.0
        step = z * math.sqrt(contrast @ self.covariance @ contrast)
        for _ in range(_MOST_STEPS):
            start = parameters + step * direction
            shift += step
            parameters, loss, gradient = self._fit(
                start, self.covariance, tolerance=1e-3, held=contrast
            )
            step = (allowed_loss - (loss - self._least_loss)) / float(gradient @ direction)
            if abs(step) < 0.02 * abs(shift):  # The error after this step is about its square.
                break
        return shift + step

    def _direction(self, contrast: Floats) -> Floats:
        """How all parameters best follow when the contrast moves by one."""
        direction: Floats = self.covariance @ contrast
        return direction / float(contrast @ direction)

    def _loss(self, parameters: Floats) -> tuple[float, Floats]:
        """The negative log-likelihood, and its gradient."""
        games = self.games
        leads = games.leads(parameters)
        loss = games.counts @ _softplus(leads) - games.scores @ leads
        loss += (_softplus(parameters) - parameters / 2).sum()
        gradient = games.by_parameter(games.counts * logistic(leads) - games.scores)
        return float(loss), gradient + logistic(parameters) - 0.5

    def _inverse_curvature(self, parameters: Floats) -> Floats:
        games, size = self.games, self.games.size
        # Each seating adds its information, with signs, to nine cells of the flattened matrix.
        cells = games.seatings[:, :, None] * size + games.seatings[:, None, :]
        information = games.counts * logistic_slope(games.leads(parameters))
        additions = np.outer(information, np.outer(SIGNS, SIGNS))
        of_games = totals(cells, additions, size * size).reshape(size, size)
        of_virtual_draws = np.diag(logistic_slope(parameters) + _RIDGE)
        return np.asarray(np.linalg.inv(of_games + of_virtual_draws), float)

    def _fit(
        self, parameters: Floats, inverse: Floats, *, tolerance: float, held: Floats | None = None
    ) -> tuple[Floats, float, Floats]:
        """Minimise the loss by Newton's method, and return the parameters, loss and gradient.

        The contrast `held` keeps its value. The inverse of the curvature is dear in a large field,
        so the first steps make do with `inverse`.
        """
        loss, gradient = self._loss(parameters)
        for steps in range(_MOST_STEPS):
            if steps >= _CHEAP_STEPS:
                inverse = self._inverse_curvature(parameters)
            step = inverse @ gradient
            if held is not None:
                across = inverse @ held
                step -= across * (held @ step) / (held @ across)
            if gradient @ step < tolerance:
                break
            # The step is halved until it does no harm, beyond what rounding may account for.
            acceptable = loss + 1e-14 * abs(loss)
            loss, gradient = self._loss(parameters - step)
            while loss > acceptable:
                step /= 2
                loss, gradient = self._loss(parameters - step)
            parameters = parameters - step
        return parameters, loss, gradient


def totals(indices: Ints, values: Floats, size: int) -> Floats:
    """The sum of the values at each index below `size`."""
    return np.asarray(np.bincount(indices.ravel(), values.ravel(), size), float)


def logistic(leads: Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh(leads / 2)


def logistic_slope(leads: Floats) -> Floats:
    """The slope of the logistic function, which is a game's variance and its information."""
    slope: Floats = (1 - np.tanh(leads / 2) ** 2) / 4
    return slope


def _softplus(leads: Floats) -> Floats:
    softened: Floats = np.maximum(leads, 0) + np.log1p(np.exp(-np.abs(leads)))
    return softened
