"""LUCB-micro in its general form: arms whose payoffs are a known function of unknown means."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from plywise.agents.budget import Limits, run_in_chunks
from plywise.agents.solvers.base import PAUSE, Goal, Solution, draw_samples
from plywise.agents.solvers.confidence import exploration_rate, interval_around, micro_confidence
from plywise.core.errors import TreeError, quoted
from plywise.core.jit import Floats
from plywise.games.oracle.oracles import FunctionOracle, Noise, Sampler, noise_from

_FAR = 1e6  # An unbounded input without samples has bounds of this many sigmas, not infinite ones.


class RewardMap:
    """Arms whose payoffs are `payoffs(means)`, where `sampler(i, rng)` samples input i.

    The function must never fall when a mean rises. Huang et al. also assume that each arm's
    interval lies within that of some input, as in minimax. Where none does, another input that
    affects the arm is sampled, which keeps the answer correct but not their bound on the samples.
    State the samples' `bounds` or sub-Gaussian `sigma`.
    """

    def __init__(
        self,
        payoffs: Callable[[Floats], Sequence[float]],
        sampler: Sampler,
        inputs: int,
        *,
        bounds: Sequence[float] | None = None,
        sigma: float | None = None,
    ) -> None:
        if not isinstance(inputs, int) or not 1 <= inputs <= 100_000:
            raise TreeError(f"inputs must be a number from 1 to 100,000, not {quoted(inputs)}.")
        self.problem = Problem(payoffs, sampler, inputs, noise_from(bounds, sigma))
        """What the solver reads. It may change from release to release."""


class Problem(NamedTuple):
    payoffs: Callable[[Floats], Sequence[float]]
    sampler: Sampler
    inputs: int
    noise: Noise

    def apply(self, means: Floats) -> Floats:
        payoffs = np.array(self.payoffs(means.copy()), float)
        if payoffs.ndim != 1 or not len(payoffs) or not np.isfinite(payoffs).all():
            raise TreeError(f"The reward map gave {quoted(payoffs)}, not a finite payoff per arm.")
        return payoffs


class MicroRule:
    """Huang et al.'s Algorithm 1, with bounds and epsilon in the user's own units."""

    def __init__(self, problem: Problem, goal: Goal) -> None:
        self._problem = problem
        self._goal = goal
        noise, size = problem.noise, problem.inputs
        self._confidence = micro_confidence(noise, goal.delta, size)
        self.counts, self.totals = np.zeros(size), np.zeros(size)
        low, high = (0.0, 1.0) if noise.bounded else (-_FAR * noise.sigma, _FAR * noise.sigma)
        self._low = np.full(size, noise.low + noise.span * low)
        self._high = np.full(size, noise.low + noise.span * high)
        self._queue = list(range(size))  # the inputs that this round has yet to sample

    def _arm_bounds(self) -> tuple[Floats, Floats]:
        """f(L) and f(U), where f is the reward map, and L and U are the inputs' bounds."""
        low, high = self._problem.apply(self._low), self._problem.apply(self._high)
        if (low > high).any():
            raise TreeError("The reward map is not monotone: a payoff fell when the means rose.")
        return low, high

    def next_leaf(self) -> int:
        """A round samples an input for each arm of equation 5, unless equation 6 stops it."""
        if not self._queue:
            low, high = self._arm_bounds()
            leader = int(np.argmax(low))
            rivals = np.where(np.arange(len(high)) == leader, -np.inf, high)
            rival = int(np.argmax(rivals))
            if rivals[rival] - low[leader] <= self._goal.epsilon:
                return PAUSE
            unsure = [arm for arm in (leader, rival) if low[arm] < high[arm]]
            self._queue = [self._input_for(arm, low[arm], high[arm]) for arm in unsure]
        return self._queue.pop()

    def _input_for(self, arm: int, low: float, high: float) -> int:
        """The least sampled input that affects the arm's interval, which is [low, high].

        Inputs whose intervals contain the arm's come first: they are the set D of Assumption 2.
        """
        contains = (self._low <= low) & (high <= self._high)
        candidates = np.lexsort((self.counts, ~contains)).tolist()
        for index in candidates:
            raised, lowered = self._low.copy(), self._high.copy()
            raised[index], lowered[index] = self._high[index], self._low[index]
            if self._problem.apply(raised)[arm] > low or self._problem.apply(lowered)[arm] < high:
                return int(index)
        return int(np.argmin(self.counts))

    def observe(self, leaf: int, sample: float) -> None:
        self.counts[leaf] += 1
        self.totals[leaf] += sample
        noise = self._problem.noise
        count = self.counts[leaf]
        constant, growth, sigma, uses_kl = self._confidence
        level = exploration_rate(count, constant, growth) / count
        bounds = interval_around(self.totals[leaf] / count, level, sigma, uses_kl)
        low, high = (noise.low + noise.span * bound for bound in bounds)
        had_true_bounds = count > 1 or noise.bounded
        if had_true_bounds:
            low, high = np.clip([low, high], self._low[leaf], self._high[leaf])
        self._low[leaf], self._high[leaf] = low, high

    def run(self, limits: Limits) -> Solution:
        problem, goal = self._problem, self._goal
        noise = problem.noise
        inputs = range(problem.inputs)
        oracle = FunctionOracle(problem.sampler, inputs, noise, goal.seed, limits.deadline)
        confident = run_in_chunks(lambda count: draw_samples(self, oracle, count), limits)
        low, high = self._arm_bounds()
        means = noise.low + noise.span * self.totals / np.maximum(self.counts, 1)
        estimates = problem.apply(np.where(self.counts, means, (self._low + self._high) / 2))
        return Solution(
            move=int(np.argmax(low if confident else estimates)),
            samples=int(self.counts.sum()),
            stop="confident" if confident else "budget",
            estimates=estimates.tolist(),
            intervals=list(zip(low.tolist(), high.tolist(), strict=True)),
            leaf_samples=self.counts.astype(int).tolist(),
            guaranteed=True,
            epsilon=goal.epsilon if confident else None,
            delta=goal.delta,
        )
