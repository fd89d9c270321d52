"""Confidence bounds on one leaf's mean, valid at all times."""

import math
from typing import Literal

from plywise.core.jit import Compiled
from plywise.games.oracle.oracles import Noise

Bounds = Literal["hoeffding", "kl"]
Rate = Literal["proven", "stylised", "practical"]
UNBOUNDED = 1e300  # finite, so that widths can be compared


class Confidence(Compiled):
    """The exploration rate after n samples is `constant + growth * ln(1 + ln n)`."""

    constant: float
    growth: float
    sigma: float
    uses_kl: bool

    def rate_at(self, time: float) -> float:
        return self.constant + self.growth * math.log(1 + math.log(max(time, 1.0)))

    def interval(self, count: float, total: float, rate: float) -> tuple[float, float]:
        """The bounds from `count` samples that sum to `total`."""
        if count == 0:
            return (0.0, 1.0) if self.uses_kl else (-UNBOUNDED, UNBOUNDED)
        mean = total / count
        level = rate / count
        if self.uses_kl:
            entropy = binary_entropy(mean)
            return 1 - kl_upper(1 - mean, entropy, level), kl_upper(mean, entropy, level)
        radius = self.sigma * math.sqrt(2 * level)
        return mean - radius, mean + radius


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
