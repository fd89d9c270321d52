"""Elo ratings by maximum likelihood, with intervals whose unit is a pair of games.

The first mover's expected score is 1 / (1 + 10^(-(own - other + advantage) / 400)), and a draw is
half a win. Each rating and each game's advantage also gets one virtual draw against zero, which
keeps perfect scores finite. An interval is a likelihood-ratio interval, widened or narrowed by how
much the scores of pairs really vary; see `_Model.dispersion`.
"""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from plywise.core.jit import Floats

from .tally import Pair

_ELO = 400 / math.log(10)  # per unit of log-odds
_Z95 = NormalDist().inv_cdf(0.975)
_SIGNS = np.array([1.0, -1.0, 1.0])  # of the first mover, the second mover and the advantage
_DOUBTFUL_PAIRS = 2


@dataclass(frozen=True)
class Estimate:
    """In Elo points, with a 95% interval."""

    elo: float
    low: float
    high: float


@dataclass(frozen=True)
class Ratings:
    players: dict[str, Estimate]  # best first, relative to their mean
    superiority: dict[str, float]  # the likelihood of being stronger than the next player
    advantages: dict[str, Estimate]  # of moving first, by game


def rate(pairs: Mapping[Pair, int]) -> Ratings:
    """Ratings from the number of times that each kind of pair was played."""
    if not pairs:
        return Ratings({}, {}, {})
    model = _Model(pairs)
    axes, count = np.eye(len(model.best)), len(model.labels)
    mean = axes[:count].mean(axis=0)
    ranking = sorted(range(count), key=lambda player: -round(float(model.best[player]), 9))
    return Ratings(
        {model.labels[player]: model.estimate(axes[player] - mean) for player in ranking},
        {
            model.labels[better]: model.chance_of_positive(axes[better] - axes[worse])
            for better, worse in itertools.pairwise(ranking)
        },
        {game: model.estimate(axes[count + index]) for index, game in enumerate(model.games)},
    )


class _Model:
    """The parameters are the players' log-odds and then the games' advantages.

    A row is a number of games with one result between two players, and names three parameters.
    The index past the last parameter stands for zero.
    """

    def __init__(self, pairs: Mapping[Pair, int]) -> None:
        played = [
            (number, outcome, times)
            for number, (pair, times) in enumerate(sorted(pairs.items()))
            for outcome in pair
        ]
        self.labels = sorted({label for _, o, _ in played for label in (o.first, o.second)})
        self.games = sorted({outcome.section.game for _, outcome, _ in played})
        player = {label: index for index, label in enumerate(self.labels)}
        game = {name: len(player) + index for index, name in enumerate(self.games)}
        size = self._size = len(player) + len(game)
        rows = [(player[o.first], player[o.second], game[o.section.game]) for _, o, _ in played]
        self._rows = np.array(rows + [(index, size, size) for index in range(size)])
        self._points = np.array([outcome.points for _, outcome, _ in played] + [0.5] * size)
        self._times = np.array([times for *_, times in played] + [1.0] * size)
        self._pair = np.array([number for number, *_ in played])
        self._cells = (self._rows[:, :, None] * (size + 1) + self._rows[:, None, :]).ravel()
        self.best = self._fit(np.zeros(size))
        self._least = self._loss(self.best)
        self._covariance = np.linalg.inv(self._derivatives(self.best)[1])

    def _lead(self, parameters: Floats) -> Floats:
        lead: Floats = np.append(parameters, 0.0)[self._rows] @ _SIGNS
        return lead

    def _expected(self, parameters: Floats) -> Floats:
        return 0.5 + 0.5 * np.tanh(self._lead(parameters) / 2)

    def _loss(self, parameters: Floats) -> float:
        lead = self._lead(parameters)
        return float(self._times @ (np.logaddexp(0, lead) - self._points * lead))

    def _derivatives(self, parameters: Floats) -> tuple[Floats, Floats]:
        expected, size = self._expected(parameters), self._size + 1
        slopes = np.outer(self._times * (expected - self._points), _SIGNS)
        bends = np.outer(self._times * expected * (1 - expected), np.outer(_SIGNS, _SIGNS))
        gradient = np.bincount(self._rows.ravel(), slopes.ravel(), size)
        hessian = np.bincount(self._cells, bends.ravel(), size * size).reshape(size, size)
        return gradient[:-1].astype(float), hessian[:-1, :-1] + 1e-9 * np.eye(self._size)

    def _fit(self, parameters: Floats, held: Floats | None = None) -> Floats:
        """Newton's method with step halving, keeping `held @ parameters` as it is."""
        for _ in range(100):
            gradient, hessian = self._derivatives(parameters)
            step = np.linalg.solve(hessian, gradient)
            if held is not None:
                across = np.linalg.solve(hessian, held)
                step -= across * (held @ step) / (held @ across)
            if gradient @ step < 1e-10:
                break
            loss = self._loss(parameters)
            while self._loss(parameters - step) > loss and np.abs(step).max() > 1e-12:
                step /= 2
            parameters = parameters - step
        return parameters

    def _surprise(self, contrast: Floats, shift: float) -> float:
        """The root of the deviance when the contrast is moved from its estimate by `shift`."""
        direction = self._covariance @ contrast
        moved = self._fit(self.best + shift * direction / (contrast @ direction), contrast)
        return math.sqrt(max(2 * (self._loss(moved) - self._least), 0.0))

    def dispersion(self, contrast: Floats) -> float:
        """The contrast's variance over pairs, relative to independent games without draws.

        Draws and lopsided openings lower it. Few informative pairs cannot show that, so two
        imaginary pairs at the worst case, where one game repeats the other, are mixed in.
        """
        real = slice(len(self._pair))
        influence = self._lead(self._covariance @ contrast)[real]
        expected = self._expected(self.best)[real]
        times = np.bincount(self._pair, self._times[real]) / np.bincount(self._pair)
        residual = np.bincount(self._pair, influence * (self._points[real] - expected))
        variance = np.bincount(self._pair, influence**2 * expected * (1 - expected))
        variance_if_even = np.bincount(self._pair, influence**2 / 4)
        modelled = times @ variance + 1e-100
        informative = modelled**2 / (times @ (variance * variance_if_even) + 1e-100)
        observed = times @ residual**2 / modelled
        return float(
            (informative * observed + 2 * _DOUBTFUL_PAIRS) / (informative + _DOUBTFUL_PAIRS)
        )

    def estimate(self, contrast: Floats) -> Estimate:
        from scipy.optimize import brentq

        allowed = _Z95 * math.sqrt(self.dispersion(contrast))

        def reach(sign: int) -> float:
            far = allowed * math.sqrt(contrast @ self._covariance @ contrast)
            while self._surprise(contrast, sign * far) < allowed:
                far *= 2
            root = brentq(lambda x: self._surprise(contrast, sign * x) - allowed, 0, far, xtol=1e-4)
            return float(sign * root)

        centre = float(contrast @ self.best)
        return Estimate(_ELO * centre, _ELO * (centre + reach(-1)), _ELO * (centre + reach(1)))

    def chance_of_positive(self, contrast: Floats) -> float:
        centre = float(contrast @ self.best)
        surprise = self._surprise(contrast, -centre) / math.sqrt(self.dispersion(contrast))
        return NormalDist().cdf(math.copysign(surprise, centre))
