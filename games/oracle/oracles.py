"""The sources of samples at an oracle tree's leaves."""

import math
from collections.abc import Callable, Sequence
from numbers import Real
from time import perf_counter
from typing import Any, NamedTuple, Protocol

import numpy as np

from plywise.core.errors import OutOfTimeError, TreeError, quoted
from plywise.core.jit import Compiled, Floats, Ints
from plywise.core.rng import Rng, normal, uniform
from plywise.games.cursors.cursor import Cursor
from plywise.games.protocol import for_player

Sampler = Callable[[Any, np.random.Generator], float]


class Oracle(Protocol):
    def draw(self, leaf: int) -> float:
        """An independent sample, scaled to [0, 1] if the rewards are bounded."""


class Noise(NamedTuple):
    """What is known of the samples. Solvers see a bounded reward r as (r - low) / span."""

    bounded: bool = True
    sigma: float = 0.5  # The sub-Gaussian scale 1/2 holds for anything in [0, 1].
    gaussian: bool = False
    low: float = 0.0
    span: float = 1.0


def noise_from(bounds: Sequence[float] | None, sigma: float | None) -> Noise:
    """The noise of a user's sampler."""
    if (bounds is None) == (sigma is None):
        raise TreeError("Give either bounds=(low, high) or a sub-Gaussian sigma for the samples.")
    if bounds is None:
        if not is_number(sigma) or not 1e-9 <= (sigma or 0) <= 1e9:
            raise TreeError(f"sigma must be a number from 1e-9 to 1e9, not {quoted(sigma)}.")
        return Noise(bounded=False, sigma=float(sigma or 0))
    if len(bounds) != 2 or not all(map(is_number, bounds)) or bounds[0] >= bounds[1]:
        raise TreeError(f"bounds must be two finite numbers, low then high, not {quoted(bounds)}.")
    return Noise(low=float(bounds[0]), span=float(bounds[1] - bounds[0]))


def is_number(value: Any) -> bool:
    """Whether `value` is a real number of ordinary size."""
    real = isinstance(value, int | float | np.integer | np.floating)
    return real and not isinstance(value, bool) and bool(abs(value) < 1e38)


class MeansOracle(Compiled):
    means: Floats
    sigma: float  # 0 for Bernoulli leaves
    rng: Rng

    def draw(self, leaf: int) -> float:
        if self.sigma:
            return float(self.means[leaf] + self.sigma * normal(self.rng))
        return 1.0 if uniform(self.rng) < self.means[leaf] else 0.0


class RolloutOracle(Compiled):
    cursor: Cursor
    evaluator: Any
    lines: Ints  # [leaves, depth] the moves from the root to each leaf
    lengths: Ints
    player: int  # who moves at the root

    def draw(self, leaf: int) -> float:
        self.cursor.follow(self.lines[leaf], self.lengths[leaf])
        value = self.evaluator.value(self.cursor)
        return for_player(value, self.player)


class FunctionOracle:
    """A user's sampler, whose every answer is checked."""

    def __init__(
        self, sampler: Sampler, keys: Sequence[Any], noise: Noise, seed: int, deadline: float
    ) -> None:
        self._sampler, self._keys, self._noise, self._deadline = sampler, keys, noise, deadline
        self._rng = np.random.default_rng(seed)

    def draw(self, leaf: int) -> float:
        if perf_counter() > self._deadline:
            raise OutOfTimeError
        noise, sample = self._noise, self._sampler(self._keys[leaf], self._rng)
        is_real = isinstance(sample, Real | np.bool_)
        scaled = (float(sample) - noise.low) / noise.span if is_real else math.nan
        if not math.isfinite(scaled) or (noise.bounded and not 0 <= scaled <= 1):
            wanted = f" from {noise.low:g} to {noise.low + noise.span:g}" if noise.bounded else ""
            raise TreeError(
                f"The sampler gave {quoted(sample)} for {quoted(self._keys[leaf])}, "
                f"not a finite number{wanted}."
            )
        return scaled
