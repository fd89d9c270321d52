"""Taking out the bias that luck in other entrants' ratings puts into a rating.

Opponents with few games are fitted further apart than they are, and the same score against a more
scattered field implies a greater lead. More opponents narrow the interval but leave this bias. So
each parameter is fitted again, to the same score, against a field with its likely true scatter.
"""

from typing import NamedTuple

import numpy as np

from plywise.core.jit import Floats

from .likelihood import SIGNS, TINY, Likelihood, logistic, logistic_slope, totals

_LEAST_KEPT = 1 / 3  # Beneath this, the results are too one-sided to undo the virtual draws' pull.
_MOST_STEPS = 50  # of Newton's method
_LONGEST_STEP = 0.5  # log-odds
_TOLERANCE = 1e-4  # log-odds


class Unbiased(NamedTuple):
    """The parameters against a field of the likely scatter, and of the least and the most."""

    likely: Floats
    tight: Floats
    loose: Floats


def unbiased(likelihood: Likelihood, dispersion: float) -> Unbiased:
    """`dispersion` is the variance of the pairs, relative to the model's."""
    games = likelihood.games
    players = slice(len(games.labels))
    expected = likelihood.expected
    played = _sums(likelihood, games.counts[:, None])[players]
    information = _sums(likelihood, (games.counts * expected * (1 - expected))[:, None])[players]
    curvature = information + likelihood.virtual_information[players]
    # The scatter that matters is that of the players with the fewest games.
    weights = played**-2 / (played**-2).sum()
    deviations = likelihood.best[players] - weights @ likelihood.best[players]
    # Under the model, luck alone would cause this share of the fitted scatter.
    noise_share = weights @ (information / curvature**2) / (weights @ deviations**2 + TINY)
    # This share of the true scatter is left after the virtual draws.
    kept = max(weights @ (information / curvature) ** 2, _LEAST_KEPT)

    # A pairing's only pair cannot tell luck from strength, so it is taken for independent games.
    has_several_pairs = games.counts.mean() > 1.5
    least_dispersion = min(dispersion, 1.0)
    likely_dispersion = dispersion if has_several_pairs else least_dispersion
    # The fit hides much of a lone pair's excess, so the true dispersion may be greater.
    most_dispersion = dispersion + 2 * (dispersion - likely_dispersion)

    exposure = np.minimum(weights @ played / played, 1)  # Well-known players stay where they are.

    def refitted(real_share: float) -> Floats:
        """The parameters against a field whose true scatter is this share of the fitted one."""
        stretch = np.sqrt(1 + exposure * (real_share - 1)) - 1
        return _refitted(likelihood, stretch * deviations)

    return Unbiased(
        likely=refitted(min(max(1 - likely_dispersion * noise_share, 0) / kept, 1)),
        tight=refitted(max(1 - most_dispersion * noise_share, 0)),
        loose=refitted(min(max(1 - least_dispersion * noise_share, 0) / kept**2, 1 / kept)),
    )


def _refitted(likelihood: Likelihood, displacements: Floats) -> Floats:
    """Each parameter that keeps its expected score when the other players move about their mean."""
    games, best = likelihood.games, likelihood.best
    seatings = games.seatings
    counts = games.counts[:, None]
    first, second = displacements[seatings[:, 0]], displacements[seatings[:, 1]]
    # The leads and their changes have a column for each of a seating's three parameters, and are
    # seen from its side.
    changes = np.stack([-second, -first, first - second], axis=1)
    mean_changes = _sums(likelihood, counts * changes) / _sums(likelihood, counts)
    changes -= mean_changes[seatings]
    leads = games.leads(best)[:, None] * SIGNS
    score = _sums(likelihood, counts * logistic(leads)) + logistic(best)
    shift = np.zeros(games.size)
    for _ in range(_MOST_STEPS):
        expected = logistic(leads + changes + shift[seatings])
        gap = score - _sums(likelihood, counts * expected) - logistic(best + shift)
        slope = _sums(likelihood, counts * expected * (1 - expected)) + logistic_slope(best + shift)
        step = gap / slope
        shift += np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)
        if np.abs(step).max() < _TOLERANCE:
            break
    return best + shift


def _sums(likelihood: Likelihood, values: Floats) -> Floats:
    """Each parameter's sum of `values`, whose shape is (seatings, 3) or (seatings, 1)."""
    seatings = likelihood.games.seatings
    return totals(seatings, np.broadcast_to(values, seatings.shape), likelihood.games.size)
