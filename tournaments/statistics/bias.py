"""Taking out the bias that luck in other entrants' ratings puts into a rating.

Opponents with few games are fitted further apart than they are, and the same score against a more
scattered field implies a greater lead. More opponents narrow the interval but leave this bias. So
each parameter is fitted again, to the same score, against a field with its likely true scatter.
"""

from typing import NamedTuple

import numpy as np

from plywise.core.jit import Floats

from .likelihood import SIGNS, TINY, Likelihood, logistic, logistic_slope, totals

_LEAST_KEPT = 1 / 3  # beneath this the results are too one-sided to undo the virtual draws' pull


class Unbiased(NamedTuple):
    """The parameters against a field of the likely scatter, and of the least and the most."""

    likely: Floats
    tight: Floats
    loose: Floats


def unbiased(likelihood: Likelihood, dispersion: float) -> Unbiased:
    """`dispersion` is the variance of the pairs, relative to the model's."""
    games, players = likelihood.games, slice(len(likelihood.games.labels))
    expected = likelihood.expected
    played = _sums(likelihood, games.counts[:, None])[players]
    information = _sums(likelihood, (games.counts * expected * (1 - expected))[:, None])[players]
    curvature = information + likelihood.virtual_information[players]
    weights = played**-2 / (played**-2).sum()  # the scatter that matters is that of the least known
    deviations = likelihood.best[players] - weights @ likelihood.best[players]
    noise_share = weights @ (information / curvature**2) / (weights @ deviations**2 + TINY)
    # The share of the true scatter that is left after the virtual draws.
    kept = max(weights @ (information / curvature) ** 2, _LEAST_KEPT)
    # A pairing's only pair cannot tell luck from strength, so it is taken for independent games.
    usual = dispersion if games.counts.mean() > 1.5 else min(dispersion, 1.0)
    most = dispersion + 2 * (dispersion - usual)  # the fit hides much of a lone pair's excess
    shares = (  # of the fitted scatter that is real
        min(max(1 - usual * noise_share, 0) / kept, 1),
        max(1 - most * noise_share, 0),
        min(max(1 - min(dispersion, 1) * noise_share, 0) / kept**2, 1 / kept),
    )
    exposure = np.minimum(weights @ played / played, 1)  # well-known players stay where they are
    stretches = (np.sqrt(1 + exposure * (share - 1)) - 1 for share in shares)
    return Unbiased(*(_refitted(likelihood, stretch * deviations) for stretch in stretches))


def _refitted(likelihood: Likelihood, moves: Floats) -> Floats:
    """Each parameter that keeps its expected score when the other players move about their mean."""
    games, best = likelihood.games, likelihood.best
    seatings, counts = games.seatings, games.counts[:, None]
    first, second = moves[seatings[:, 0]], moves[seatings[:, 1]]
    changes = np.stack([-second, -first, first - second], axis=1)
    changes -= (_sums(likelihood, counts * changes) / _sums(likelihood, counts))[seatings]
    leads = games.leads(best)[:, None] * SIGNS  # each from its parameter's side
    score = _sums(likelihood, counts * logistic(leads)) + logistic(best)
    shift = np.zeros(games.size)
    for _ in range(50):
        expected = logistic(leads + changes + shift[seatings])
        gap = score - _sums(likelihood, counts * expected) - logistic(best + shift)
        step = gap / (
            _sums(likelihood, counts * expected * (1 - expected)) + logistic_slope(best + shift)
        )
        shift += np.clip(step, -0.5, 0.5)
        if np.abs(step).max() < 1e-4:
            break
    return best + shift


def _sums(likelihood: Likelihood, values: Floats) -> Floats:
    """By parameter, of values (seatings, 3) or (seatings, 1)."""
    seatings = likelihood.games.seatings
    return totals(seatings, np.broadcast_to(values, seatings.shape), likelihood.games.size)
