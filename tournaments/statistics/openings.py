"""The uncertainty that is added when all pairings meet the same few openings.

An opening may suit an entrant, or a seat, in every pairing at once, and more pairings do not
average that out. So each parameter is taken to differ at random from opening to opening. How much
shows in its residuals, if their sums by opening vary more than those of unrelated pairs would.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from plywise.core.jit import Floats

from .likelihood import SIGNS, TINY, Games, totals
from .tally import Pair
from .variation import Variation

# A guess at the variance of a player's log-odds between openings (that of 35 Elo), and its error.
_USUAL, _USUAL_ERROR = 0.04, 0.12
_MOST = 9.0  # That variance is capped at 520 Elo, since nearly perfect scores would claim far more.
_LEAST_GAIN = 1e-9  # With less, the openings tell nothing.
_FLATTENING = 0.173  # the share of a lead that is lost to a unit of variance in the advantage
_MOST_FLATTENING = 0.2


class OpeningEffects(NamedTuple):
    variances: Floats  # added to each parameter's
    scale: float  # the relative error of all leads, which lopsided openings flatten


class _Evidence(NamedTuple):
    """What the residuals show of each parameter's variance v between openings."""

    excess: Floats  # how far the squared sums of residuals by opening exceed `unrelated`
    unrelated: Floats  # what pairs that share nothing would give
    gain: Floats  # `excess` is about v times this.
    degrees: Floats  # the degrees of freedom, about one less than the number of openings
    exposure: Floats  # the share of v that stays in the parameter's estimate


def opening_effects(
    games: Games, variation: Variation, openings: Sequence[Sequence[Pair]]
) -> OpeningEffects:
    """`openings` groups all pairs by their opening, and is empty if none share one."""
    variances = np.zeros(games.size)
    flattening = 0.0
    if not openings:
        return OpeningEffects(variances, flattening)
    from scipy.special import ndtri, stdtrit

    evidence = _evidence(games, variation, openings)
    players = len(games.labels)
    of_players = _Evidence(*(values[:players] for values in evidence))
    usual = _USUAL * min(variation.overall(), 1)
    variances[:players] = _between_openings(of_players, usual) * of_players.exposure
    # An opening can favour a seat by any amount, so here Student's t takes the place of a guess.
    for game in players + np.flatnonzero(evidence.gain[players:] > _LEAST_GAIN):
        excess, _, gain, degrees, exposure = (values[game] for values in evidence)
        seen = np.clip(excess / gain, 0, _MOST) * exposure
        # Each factor widens a normal 95% interval to Student's. The mild one takes the degrees of
        # freedom to be at least two, and the strict one at least one.
        strict, mild = (stdtrit(np.maximum(degrees, [1, 2]), 0.975) / ndtri(0.975)) ** 2
        variances[game] = strict * seen
        flattening += min(_FLATTENING * mild * seen, _MOST_FLATTENING) / len(games.names)
    return OpeningEffects(variances, flattening)


def _between_openings(players: _Evidence, usual: float) -> float:
    """The variance of a player's log-odds between openings.

    A few openings tell little of each player, so one variance serves for all. The weaker the
    evidence, the nearer it stays to `usual`.
    """
    gain = players.gain.sum()
    if gain < _LEAST_GAIN:
        return 0.0
    sizes = players.unrelated + usual * players.gain
    squares = (sizes**2 / (players.degrees + TINY)).sum() + TINY
    trust = _USUAL_ERROR**2 / (_USUAL_ERROR**2 + 2 * squares / gain**2)
    estimate = usual + trust * (players.excess.sum() / gain - usual)
    degrees = max(sizes.sum() ** 2 / squares, 1)
    # In a gauntlet all rests on one player, whose few openings may agree by chance.
    alone = ((players.gain / gain) ** 2).sum() ** 2
    return float(np.clip(estimate, 0, _MOST) * (1 + 2.5 * alone / degrees**0.5))


def _evidence(games: Games, variation: Variation, openings: Sequence[Sequence[Pair]]) -> _Evidence:
    from scipy.sparse import csr_array

    # Each kind of pair has three parameters. In its second game the players' signs are swapped.
    parameters = games.seatings[games.seating[:, 0]]
    signs = np.array([SIGNS, [-1, 1, 1]])
    residual = variation.residual @ signs
    weight = variation.variance @ np.abs(signs)
    left = np.einsum("gp,kgh,hp->kp", signs, variation.left, signs)
    kinds = np.array([games.kinds[pair] for pairs in openings for pair in pairs])
    opening = np.repeat(np.arange(len(openings)), [3 * len(pairs) for pairs in openings])

    def over_pairs(values: Floats) -> Floats:
        return totals(parameters, games.times[:, None] * values, games.size) + TINY

    def squares_by_opening(values: Floats) -> Floats:
        sums = csr_array((values[kinds].ravel(), (opening, parameters[kinds].ravel())))
        return totals(sums.indices, sums.data**2, games.size) + TINY

    information = over_pairs(weight)
    lumped = squares_by_opening(weight)
    # The residuals are centred, so that each parameter's add up to zero.
    residual -= weight * (over_pairs(residual) / information)[parameters]
    # This is the part of `lumped` that comes from two different pairs with one opening.
    shared = np.maximum(lumped - over_pairs(weight**2), 0)
    # Centring leaves this share of the sums' variance, which is nothing with a single opening.
    free = np.maximum(1 - lumped / information**2, 0)
    unrelated = free * information * over_pairs(residual**2) / over_pairs(left)
    return _Evidence(
        excess=squares_by_opening(residual) - unrelated,
        unrelated=unrelated,
        gain=free * shared,
        degrees=free * information**2 / lumped,
        exposure=shared / information**2,
    )
