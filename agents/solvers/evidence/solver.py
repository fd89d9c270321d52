"""The `evidence` solver: its e-values, stopping rule and sampling rule, put together."""

import math

import numpy as np

from plywise.agents.budget import Limits
from plywise.agents.solvers.agent import SolverAgent
from plywise.agents.solvers.base import Goal, Solution, Solver
from plywise.agents.solvers.divergences import ABOVE, BELOW, TIE
from plywise.agents.solvers.intervals import interval_buffers
from plywise.core.jit import Floats, bind
from plywise.core.rng import new_rng
from plywise.games.oracle.nodes import NONE
from plywise.games.oracle.tree import OracleTree

from .e_values import e_value_buffers
from .sampling_rule import SamplingRule, new_head
from .stopping_rule import new_claims

_SHORT_CLOCK = 0.02  # seconds
_EXTRA_SAMPLES = 5


def threshold(delta: float) -> float:
    """The log of the evidence that a claim needs."""
    return -math.log(delta)


class Evidence(Solver):
    rule: SamplingRule

    def __init__(self, tree: OracleTree, goal: Goal) -> None:
        super().__init__(tree, goal)
        nodes, moves, epsilon = tree.layout.nodes, tree.layout.moves, goal.epsilon + TIE
        self.rule = SamplingRule(
            **interval_buffers(tree, None),
            **self._leaf_buffers(),
            **e_value_buffers(tree, goal.epsilon),
            alive=self.alive,
            divergences=np.zeros(len(nodes)),
            claims=new_claims(len(moves)),
            epsilon=epsilon,
            log_threshold=threshold(goal.delta),
            head=new_head(working_epsilon=max(tree.layout.noise.sigma / 2, epsilon)),
            rng=new_rng(goal.seed + 2),
        )
        self._steps = bind(self.rule, "failing_claim", "interval_end")

    def run(self, limits: Limits) -> Solution:
        """On a short clock, plan less often, and give the guarantee only a little of the time."""
        layout, seconds = self.tree.layout, limits.seconds_left
        self.rule.head["extra_samples"] = _EXTRA_SAMPLES if seconds < _SHORT_CLOCK else 0
        thorough = 3e-4 + 3e-6 * len(layout.nodes) + 5e-6 * len(layout.moves)
        self._hurried = thorough > seconds / 12
        self.closing_seconds += min(thorough, seconds / 12)
        return super().run(limits)

    def conclude(self) -> int:
        return int(self.rule.head["leader"][0])

    def certify(self, move: int) -> float | None:
        """Search outward from the working epsilon and bisect, to 0.5% if the clock allows."""
        fails, holds = (2 * self.tree.layout.noise.sigma * end for end in (1e-5, 1.0))
        certified, epsilon = (
            None,
            1.6 * max(float(self.rule.head["working_epsilon"][0]), 100 * fails),
        )
        holds *= 1 if self.tree.layout.noise.bounded else 100
        hardest = 0
        for _ in range(16):
            spare = self.limits.seconds_left - (self.closing_seconds * 2 / 3 if certified else 0)
            if holds < 1.005 * fails or spare < 0:
                break
            if (claim := self._steps.failing_claim(move, epsilon + TIE, hardest)) == NONE:
                certified = holds = epsilon
            else:
                fails, hardest = epsilon, claim
            epsilon = min(max(math.sqrt(fails * holds), epsilon / 2), 2 * epsilon)
        return certified

    def intervals(self) -> tuple[Floats, Floats]:
        moves = self.tree.layout.moves
        # Half of delta goes to each side. The bets on "above" already share one capital.
        low, high = threshold(self.goal.delta / 2), threshold(self.goal.delta / 2 / len(moves))
        bounds = np.full((len(moves), 2), (-np.inf, np.inf))
        for move in np.argsort(-self.rule.node_bounds["estimate"][moves]).tolist():
            if self.limits.seconds_left < 0:
                break
            for end, (side, log_threshold) in enumerate(((ABOVE, low), (BELOW, high))):
                bounds[move, end] = self._steps.interval_end(
                    move, side, log_threshold, 2 if self._hurried else 7
                )
        return bounds[:, 0], bounds[:, 1]


class EvidenceAgent(SolverAgent):
    """Bet on the leader against each rival: the same guarantee from far fewer samples."""

    def _new_solver(self, tree: OracleTree, goal: Goal) -> Solver:
        return Evidence(tree, goal)
