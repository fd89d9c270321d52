"""What the solvers share: the goal, the sampling loop, the best guess and the result."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple, Protocol

import numpy as np
from pydantic import Field

from plywise.agents.budget import Limits, run_in_chunks
from plywise.agents.decision import Stop
from plywise.core.jit import Floats, Ints, join
from plywise.core.rng import mix
from plywise.games.oracle.oracles import Oracle
from plywise.games.oracle.tree import OracleTree

Delta = Annotated[float, Field(ge=1e-30, lt=1)]
PAUSE = -1  # A rule gives this in place of a leaf when its solver should `conclude`.
_EVEN = 0.5  # the value of a draw, on the solver's scale
_OVERALL_WEIGHT = 0.5  # In a guess, a family's mean counts the overall mean as half a leaf.
_CLOSING_SECONDS = 1e-4
_CLOSING_SECONDS_PER_NODE = 1e-7
_WARM_UP_SAMPLES = 200


class Goal(NamedTuple):
    """A move within `epsilon` of the best, with probability 1 - `delta`, on the solver's scale."""

    epsilon: float
    delta: float
    seed: int


@dataclass(frozen=True)
class Solution:
    """A solver's answer. `move` is the index of one of the root's children.

    `stop` is "confident" when the solver's own rule stopped it, "proved" when exact leaves settled
    the matter, "forced" for a single move, and "budget" when `move` is only a best guess.
    `guaranteed` says whether the solver's settings carry a proof. If so, and `epsilon` is set, then
    `move` is within `epsilon` of the best with probability 1 - `delta`.
    """

    move: int
    samples: int
    stop: Stop
    estimates: list[float | None]  # by move
    intervals: list[tuple[float, float]]  # by move
    leaf_samples: list[int]
    guaranteed: bool
    epsilon: float | None
    delta: float
    seconds: float = 0.0
    note: str = ""


class Rule(Protocol):
    """The part of a solver that runs once per sample."""

    @property
    def counts(self) -> Floats:
        """Each leaf's number of samples."""

    @property
    def totals(self) -> Floats:
        """The sum of each leaf's samples."""

    def next_leaf(self) -> int:
        """The leaf to sample, or PAUSE."""

    def observe(self, leaf: int, sample: float) -> None: ...


def draw_samples(rule: Rule, oracle: Oracle, count: int) -> bool:
    """Take `count` samples, or return True as soon as the rule pauses."""
    for _ in range(count):
        leaf = rule.next_leaf()
        if leaf == PAUSE:
            return True
        rule.observe(leaf, oracle.draw(leaf))
    return False


class Solver(ABC):
    """One run of a solver on one tree."""

    rule: Rule
    guaranteed = True
    sibling_samples = 8  # In a guess, a leaf's siblings count as this many samples of its own.
    values: Floats  # every node's estimate, once the run has ended

    def __init__(self, tree: OracleTree, goal: Goal) -> None:
        self.tree = tree
        self.goal = goal
        self.alive = np.ones(len(tree.layout.nodes), np.bool_)  # the nodes not pruned
        # This much time is kept for the work between the last sample and the answer.
        self.closing_seconds = _CLOSING_SECONDS + _CLOSING_SECONDS_PER_NODE * len(tree.layout.nodes)
        self.limits = Limits()

    def _leaf_buffers(self) -> dict[str, Any]:
        return {"counts": np.zeros(self.tree.leaves), "totals": np.zeros(self.tree.leaves)}

    @abstractmethod
    def conclude(self) -> int | None:
        """Called when the rule pauses. Returns the answer, or None to sample on."""

    @abstractmethod
    def intervals(self) -> tuple[Floats, Floats]:
        """The lower and upper confidence bounds of the moves."""

    def certify(self, move: int) -> float | None:
        """The epsilon that holds for `move` when the budget ends, if the solver can tell."""
        return None

    def estimates(self) -> Floats:
        """Every node's minimax of the sample means, or NaN if no leaf below it has a sample."""
        counts = self.rule.counts
        means = self.rule.totals / np.where(counts, counts, np.nan)
        return self.tree.layout.minimax(means, self.alive)

    def _shrunken_means(self) -> Floats:
        """The leaves' means, each drawn toward the mean of its family: the leaves of its parent.

        A leaf whose n samples sum to S gets (S + k·F) / (n + k), where k is `sibling_samples`. The
        family's mean F weighs each of its leaves by n / (n + k).
        """
        counts, layout = self.rule.counts, self.tree.layout
        families = layout.nodes["parent"][layout.leaf_nodes]
        padded_counts = counts + self.sibling_samples
        weights = counts / padded_counts
        weighted_means = self.rule.totals / padded_counts
        overall_mean = weighted_means.sum() / weights.sum() if counts.any() else _EVEN
        family_totals = np.bincount(families, weighted_means) + _OVERALL_WEIGHT * overall_mean
        family_weights = np.bincount(families, weights) + _OVERALL_WEIGHT
        family_means = family_totals / family_weights
        shrunken: Floats = weighted_means + (1 - weights) * family_means[families]
        return shrunken

    def _best_guess(self, allowed: Any) -> int:
        """The minimax move by the shrunken means, preferring `allowed` and then unpruned moves.

        With plain means, the least of several would tell more of the noise than of the move.
        """
        layout = self.tree.layout
        values = layout.minimax(self._shrunken_means(), self.alive)[layout.moves]
        candidates = np.arange(len(values))
        for preferred in (allowed, self.alive[layout.moves]):
            if preferred[candidates].any():
                candidates = candidates[preferred[candidates]]
        values = np.fmax(values[candidates], -np.inf)  # This puts NaN last.
        best = candidates[values == values.max()]
        return int(best[mix(self.goal.seed) % len(best)])

    def compile(self) -> None:
        """Compile the sampling loop for this tree's oracle, ahead of any clock."""
        join(draw_samples, self.rule, self.tree.layout.oracle(0, np.inf))

    def warm_up(self) -> None:
        """Compile all that a run needs, by a short one."""
        self.run(Limits(rollouts=_WARM_UP_SAMPLES))

    def _choose(self, limits: Limits) -> tuple[int, Stop, float | None]:
        """The move, why the search ended, and the epsilon that is certain."""
        moves = self.tree.layout.moves
        if len(moves) == 1:
            return 0, "forced", 0.0
        nodes = self.tree.layout.nodes[moves]
        floors, ceilings = nodes["floor"], nodes["ceiling"]
        safest = _safest_move(floors, ceilings, sizes=nodes["end"] - moves)
        if floors[safest] >= np.delete(ceilings, safest).max():
            return safest, "proved", 0.0
        contenders = ceilings > floors[safest]
        contenders[safest] = True
        move = self._sample(limits)
        if move is None:
            move = self._best_guess(contenders)
            return move, "budget", self.certify(move)
        if not contenders[move]:
            # The move is within epsilon, but exact leaves prove that others are at least as good.
            move = self._best_guess(contenders & (floors >= ceilings[move]))
        return move, "confident", self.goal.epsilon

    def run(self, limits: Limits) -> Solution:
        self.limits = limits
        move, stop, epsilon = self._choose(limits)
        layout = self.tree.layout
        self.values = self.estimates()
        figures = np.array([*self.intervals(), self.values[layout.moves]])
        lows, highs, estimates = self._as_reported(figures).tolist()
        return Solution(
            move=move,
            samples=int(self.rule.counts.sum()),
            stop=stop,
            estimates=[None if math.isnan(estimate) else estimate for estimate in estimates],
            intervals=list(zip(lows, highs, strict=True)),
            leaf_samples=self.rule.counts.astype(int).tolist(),
            guaranteed=self.guaranteed,
            epsilon=None if epsilon is None else epsilon * layout.noise.span,
            delta=self.goal.delta,
        )

    def _as_reported(self, figures: Floats) -> Floats:
        """Rows of values by move, kept within what exact leaves prove, in the user's units."""
        layout = self.tree.layout
        figures = np.maximum(figures, layout.nodes["floor"][layout.moves])
        figures = np.minimum(figures, layout.nodes["ceiling"][layout.moves])
        reported: Floats = layout.noise.low + layout.noise.span * figures
        return reported

    def _sample(self, limits: Limits) -> int | None:
        """Sample until the solver has an answer, or return None when the budget ends."""
        deadline = limits.deadline - min(self.closing_seconds, limits.seconds_left / 3)
        step = join(draw_samples, self.rule, self.tree.layout.oracle(self.goal.seed, deadline))
        while True:
            samples_left = limits.rollouts - int(self.rule.counts.sum())
            has_paused = run_in_chunks(step, Limits(deadline, samples_left))
            if not has_paused:
                return None
            answer = self.conclude()
            if answer is not None or Limits(deadline).seconds_left <= 0:
                return answer


def _safest_move(floors: Floats, ceilings: Floats, sizes: Ints) -> int:
    """The move with the highest floor. The ceiling breaks a tie, and then the subtree's size."""
    # A smaller subtree is a quicker win, and a larger one leaves a loser more hope.
    merits = np.where(floors > _EVEN, -sizes, sizes)
    return int(np.lexsort((merits, ceilings, floors))[-1])
