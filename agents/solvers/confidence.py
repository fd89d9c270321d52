"""Confidence bounds on one leaf's mean, valid at all times."""

import math
from typing import Literal, NamedTuple

from plywise.games.oracle.oracles import Noise

Bounds = Literal["hoeffding", "kl"]
Rate = Literal["proven", "stylised", "practical"]
UNBOUNDED = 1e300  # finite, so that widths can be compared


class Confidence(NamedTuple):
    """The arguments of `exploration_rate` and of `interval_around`."""

    constant: float
    growth: float
    sigma: float
    uses_kl: bool


def exploration_rate(time: float, constant: float, growth: float) -> float:
    return constant + growth * math.log(1 + math.log(max(time, 1.0)))


def interval_around(mean: float, level: float, sigma: float, uses_kl: bool) -> tuple[float, float]:
    """The means whose divergence from `mean` is at most `level`: the rate over the samples."""
    if uses_kl:
        entropy = binary_entropy(mean)
        return 1 - kl_upper(1 - mean, entropy, level), kl_upper(mean, entropy, level)
    radius = sigma * math.sqrt(2 * level)
    return mean - radius, mean + radius


def micro_confidence(noise: Noise, delta: float, leaves: int) -> Confidence:
    return confidence(noise, delta / (2 * max(leaves, 1)), "hoeffding", "proven")


def confidence(noise: Noise, risk: float, bounds: Bounds, rate: Rate) -> Confidence:
    """Bounds that fail with probability `risk`: Kaufmann and Koolen's equation 2 if `proven`.

    For unbounded rewards the divergence is the Gaussian one, and both kinds of bound are the same.
    """
    uses_kl = bounds == "kl" and noise.bounded
    if rate != "proven":
        return Confidence(-math.log(risk), 1.0, noise.sigma, uses_kl)
    surprise = -math.log(min(risk, 0.1))  # the proof needs a risk of at most 0.1
    return Confidence(surprise + 3 * math.log(surprise), 1.5, noise.sigma, uses_kl)


def binary_entropy(mean: float) -> float:
    if mean <= 0 or mean >= 1:
        return 0.0
    return -mean * math.log(mean) - (1 - mean) * math.log(1 - mean)


def kl_upper(mean: float, entropy: float, level: float) -> float:
    """The largest q with kl(mean, q) ≤ level, rounded up.

    Newton's method on u = -ln(1 - q): the divergence is convex in u, so every step ends above q.
    """
    if mean >= 1 - 1e-12:
        return 1.0
    upper = mean + math.sqrt(2 * mean * (1 - mean) * level) + level * max(2 - 4 * mean, 0.1) / 3
    upper = min(upper, (1 + mean) / 2)
    u = -math.log(1 - upper)
    for _ in range(50):
        excess = (1 - mean) * u - mean * math.log(upper) - entropy - level
        u -= excess * upper / (upper - mean)
        previous, upper = upper, 1 - math.exp(-u)
        if abs(upper - previous) < 1e-3 * min(upper - mean, 1 - upper) or upper == 1:
            break
    return upper
