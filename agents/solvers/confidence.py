"""Confidence bounds on one leaf's mean, valid at all times.

After s samples, a leaf's interval holds the means whose divergence from the sample mean is at most
β(s) / s. The function β is the exploration rate (Kaufmann and Koolen, §3.1).
"""

import math
from typing import Literal, NamedTuple

from plywise.games.oracle.oracles import Noise

Bounds = Literal["hoeffding", "kl"]
Rate = Literal["proven", "stylised", "practical"]
UNBOUNDED = 1e300  # This stands for infinity, but lets widths be compared.
_LARGEST_PROVEN_RISK = 0.1
_MOST_NEWTON_STEPS = 50
_NEWTON_TOLERANCE = 1e-3  # relative to the bound's distance from the mean, or from 1


class Confidence(NamedTuple):
    """The arguments of `exploration_rate` and of `interval_around`."""

    constant: float
    growth: float
    sigma: float
    uses_kl: bool


def exploration_rate(time: float, constant: float, growth: float) -> float:
    """β(time) = constant + growth · ln(1 + ln time)."""
    return constant + growth * math.log(1 + math.log(max(time, 1.0)))


def interval_around(mean: float, level: float, sigma: float, uses_kl: bool) -> tuple[float, float]:
    """The means whose divergence from `mean` is at most `level`, which is β(s) / s.

    Without `uses_kl` that is mean ± σ·√(2·level): Kaufmann and Koolen's equation 1, where σ = 1/2.
    """
    if uses_kl:
        entropy = binary_entropy(mean)
        return 1 - kl_upper(1 - mean, entropy, level), kl_upper(mean, entropy, level)
    radius = sigma * math.sqrt(2 * level)
    return mean - radius, mean + radius


def micro_confidence(noise: Noise, delta: float, leaves: int) -> Confidence:
    """The bounds of Huang et al.'s §5, which take the proven rate at a risk of δ / (2·leaves)."""
    return confidence(noise, delta / (2 * max(leaves, 1)), "hoeffding", "proven")


def confidence(noise: Noise, risk: float, bounds: Bounds, rate: Rate) -> Confidence:
    """The bounds of a leaf that may fail with probability `risk`.

    With x = ln(1 / risk), Kaufmann and Koolen's rates are

        proven (equation 2):                  β(s) = x + 3·ln x + 1.5·ln(1 + ln s)
        stylised (§4) and practical (§3.1):   β(s) = x + ln(1 + ln s)

    For unbounded rewards the divergence is the Gaussian one, and both kinds of bound are the same.
    """
    uses_kl = bounds == "kl" and noise.bounded
    if rate != "proven":
        return Confidence(constant=-math.log(risk), growth=1.0, sigma=noise.sigma, uses_kl=uses_kl)
    surprise = -math.log(min(risk, _LARGEST_PROVEN_RISK))
    constant = surprise + 3 * math.log(surprise)
    return Confidence(constant=constant, growth=1.5, sigma=noise.sigma, uses_kl=uses_kl)


def binary_entropy(mean: float) -> float:
    """H(p) = -p·ln p - (1 - p)·ln(1 - p)."""
    if mean <= 0 or mean >= 1:
        return 0.0
    return -mean * math.log(mean) - (1 - mean) * math.log(1 - mean)


def kl_upper(mean: float, entropy: float, level: float) -> float:
    """The largest q with kl(mean, q) ≤ level, rounded up. `entropy` is H(mean).

    With u = -ln(1 - q), the divergence is kl(p, q) = (1 - p)·u - p·ln q - H(p), and its slope in u
    is (q - p) / q. It is convex in u, so every step of Newton's method ends above the answer.
    """
    if mean >= 1 - 1e-12:
        return 1.0
    # The first guess is the normal approximation, with a term for the skew.
    upper = mean + math.sqrt(2 * mean * (1 - mean) * level) + level * max(2 - 4 * mean, 0.1) / 3
    upper = min(upper, (1 + mean) / 2)
    u = -math.log(1 - upper)
    for _ in range(_MOST_NEWTON_STEPS):
        excess = (1 - mean) * u - mean * math.log(upper) - entropy - level
        u -= excess * upper / (upper - mean)
        previous = upper
        upper = 1 - math.exp(-u)
        if abs(upper - previous) < _NEWTON_TOLERANCE * min(upper - mean, 1 - upper) or upper == 1:
            break
    return upper
