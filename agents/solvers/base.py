"""What the solvers share: the goal, the sampling loop, the best guess and the result."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple, Protocol

import numpy as np
from pydantic import Field

from plywise.agents.budget import Limits, run_in_chunks
from plywise.agents.decision import Stop
from plywise.core.jit import Floats, join
from plywise.core.rng import mix
from plywise.games.oracle.oracles import Oracle
from plywise.games.oracle.tree import OracleTree

Delta = Annotated[float, Field(ge=1e-30, lt=1)]
PAUSE = -1  # in place of a leaf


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
    def counts(self) -> Floats: ...

    @property
    def totals(self) -> Floats: ...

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
    sibling_samples = 8  # in a guess, a leaf's siblings count as this many samples of its own
    values: Floats  # after a run, every node's estimate

    def __init__(self, tree: OracleTree, goal: Goal) -> None:
        self.tree = tree
        self.goal = goal
        self.alive = np.ones(len(tree.layout.nodes), np.bool_)  # the nodes not pruned
        # From the last sample to the answer.
        self.closing_seconds = 1e-4 + 1e-7 * len(tree.layout.nodes)
        self.limits = Limits()

    def _leaf_buffers(self) -> dict[str, Any]:
        return {"counts": np.zeros(self.tree.leaves), "totals": np.zeros(self.tree.leaves)}

    @abstractmethod
    def conclude(self) -> int | None:
        """At a pause: the answer, or None to sample on."""

    @abstractmethod
    def intervals(self) -> tuple[Floats, Floats]:
        """The lower and upper confidence bounds of the moves."""

    def certify(self, move: int) -> float | None:
        """When the budget ends: the epsilon that is certain for `move`, if the solver can tell."""
        return None

    def estimates(self) -> Floats:
        """The minimax of the sample means, for every node; NaN above no samples."""
        counts = self.rule.counts
        return self.tree.layout.minimax(
            self.rule.totals / np.where(counts, counts, np.nan), self.alive
        )

    def _best_guess(self, allowed: Any) -> int:
        """The minimax move, with leaves of few samples drawn toward their siblings.

        Otherwise the least of several noisy means would tell more of the noise than of the move.
        """
        counts, totals, layout = self.rule.counts, self.rule.totals, self.tree.layout
        families, scale = layout.nodes["parent"][layout.leaf_nodes], counts + self.sibling_samples
        trust, gains = counts / scale, totals / scale
        usual = gains.sum() / trust.sum() if counts.any() else 0.5
        theirs = (np.bincount(families, gains) + usual / 2) / (np.bincount(families, trust) + 1 / 2)
        values = layout.minimax(gains + (1 - trust) * theirs[families], self.alive)[layout.moves]
        rank = 2 * allowed + self.alive[layout.moves]
        candidates = (rank == rank.max()).nonzero()[0]
        values = np.fmax(values[candidates], -np.inf)  # NaN comes last
        best = candidates[values == values.max()]
        return int(best[mix(self.goal.seed) % len(best)])

    def compile(self) -> None:
        """Compile the sampling loop for this tree's oracle, ahead of any clock."""
        join(draw_samples, self.rule, self.tree.layout.oracle(0, np.inf))

    def warm_up(self) -> None:
        """Compile all that a run needs, by a short one."""
        self.run(Limits(rollouts=200))

    def _choose(self, limits: Limits) -> tuple[int, Stop, float | None]:
        """The move, why the search ended, and the epsilon that is certain."""
        nodes = self.tree.layout.nodes[self.tree.layout.moves]
        floors, ceilings, sizes = (
            nodes["floor"],
            nodes["ceiling"],
            nodes["end"] - self.tree.layout.moves,
        )
        # A smaller subtree is a quicker win, and a larger one leaves a loser more hope.
        safest = int(np.lexsort((np.where(floors > 0.5, -sizes, sizes), ceilings, floors))[-1])
        if len(nodes) == 1:
            return 0, "forced", 0.0
        if floors[safest] >= np.delete(ceilings, safest).max():
            return safest, "proved", 0.0
        contenders = ceilings > floors[safest]
        contenders[safest] = True
        if (move := self._sample(limits)) is None:
            move = self._best_guess(contenders)
            return move, "budget", self.certify(move)
        if not contenders[move]:  # within epsilon, but never lose at once when there is a choice
            move = self._best_guess(contenders & (floors >= ceilings[move]))
        return move, "confident", self.goal.epsilon

    def run(self, limits: Limits) -> Solution:
        self.limits = limits
        move, stop, epsilon = self._choose(limits)
        layout, noise = self.tree.layout, self.tree.layout.noise
        self.values = self.estimates()
        figures = np.array([*self.intervals(), self.values[layout.moves]])
        figures = np.maximum(figures, layout.nodes["floor"][layout.moves])
        figures = np.minimum(figures, layout.nodes["ceiling"][layout.moves])
        low, high, estimates = (noise.low + noise.span * figures).tolist()
        return Solution(
            move,
            int(self.rule.counts.sum()),
            stop,
            [None if math.isnan(estimate) else estimate for estimate in estimates],
            list(zip(low, high, strict=True)),
            self.rule.counts.astype(int).tolist(),
            self.guaranteed,
            None if epsilon is None else epsilon * noise.span,
            self.goal.delta,
        )

    def _sample(self, limits: Limits) -> int | None:
        deadline = limits.deadline - min(self.closing_seconds, limits.seconds_left / 3)
        step = join(draw_samples, self.rule, self.tree.layout.oracle(self.goal.seed, deadline))
        while run_in_chunks(step, Limits(deadline, limits.rollouts - int(self.rule.counts.sum()))):
            if (answer := self.conclude()) is not None:
                return answer
            if Limits(deadline).seconds_left <= 0:
                break
        return None
