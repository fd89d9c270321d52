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
_EXTRA_SAMPLES = 5  # for each batch on a short clock

# A thorough search for the epsilon and the intervals takes about this long.
_CLOSING_SECONDS = 3e-4
_CLOSING_SECONDS_PER_NODE = 3e-6
_CLOSING_SECONDS_PER_MOVE = 5e-6
_CLOSING_PARTS = 12  # It gets at most one part in so many of the time.
_THOROUGH_HALVINGS, _HURRIED_HALVINGS = 7, 2  # for each end of an interval

_LEAST_EPSILON = 1e-5  # in units of 2σ
_MOST_UNBOUNDED_EPSILON = 100  # in units of 2σ
_MOST_TRIES = 16
_PRECISION = 1.005  # the ratio of an epsilon that holds to one that fails, at which a search ends


def threshold(delta: float) -> float:
    """The log of the evidence that a claim needs."""
    return -math.log(delta)


class Evidence(Solver):
    rule: SamplingRule

    def __init__(self, tree: OracleTree, goal: Goal) -> None:
        super().__init__(tree, goal)
        nodes, moves = tree.layout.nodes, tree.layout.moves
        epsilon = goal.epsilon + TIE
        self.rule = SamplingRule(
            **interval_buffers(tree, seed=None),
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
        layout = self.tree.layout
        seconds = limits.seconds_left
        self.rule.head["extra_samples"] = _EXTRA_SAMPLES if seconds < _SHORT_CLOCK else 0
        thorough = (
            _CLOSING_SECONDS
            + _CLOSING_SECONDS_PER_NODE * len(layout.nodes)
            + _CLOSING_SECONDS_PER_MOVE * len(layout.moves)
        )
        allowed = seconds / _CLOSING_PARTS
        self._halvings = _HURRIED_HALVINGS if thorough > allowed else _THOROUGH_HALVINGS
        self.closing_seconds += min(thorough, allowed)
        return super().run(limits)

    def conclude(self) -> int:
        return int(self.rule.head["leader"][0])

    def certify(self, move: int) -> float | None:
        """Search outward from the working epsilon and bisect, to 0.5% if the clock allows."""
        noise = self.tree.layout.noise
        width = 2 * noise.sigma
        fails = _LEAST_EPSILON * width
        holds = width if noise.bounded else _MOST_UNBOUNDED_EPSILON * width
        # The claims last seemed to hold one step before the working epsilon, so start above that.
        epsilon = 1.6 * max(float(self.rule.head["working_epsilon"][0]), 100 * fails)
        certified = None
        hardest_claim = 0
        for _ in range(_MOST_TRIES):
            kept_for_intervals = self.closing_seconds * 2 / 3 if certified else 0
            if holds < _PRECISION * fails or self.limits.seconds_left < kept_for_intervals:
                break
            claim = self._steps.failing_claim(move, epsilon + TIE, hardest_claim)
            if claim == NONE:
                certified = holds = epsilon
            else:
                fails = epsilon
                hardest_claim = claim
            midway = math.sqrt(fails * holds)
            epsilon = min(max(midway, epsilon / 2), 2 * epsilon)
        return certified

    def intervals(self) -> tuple[Floats, Floats]:
        """With K moves, the lower ends are where A reaches 2/δ, and the upper where B reaches 2K/δ.

        Half of δ goes to each side. The bets on "above" already share one capital among the moves.
        The best moves come first, in case the time runs out.
        """
        moves = self.tree.layout.moves
        for_low = threshold(self.goal.delta / 2)
        for_high = threshold(self.goal.delta / 2 / len(moves))
        lows, highs = np.full(len(moves), -np.inf), np.full(len(moves), np.inf)
        for move in np.argsort(-self.rule.node_bounds["estimate"][moves]).tolist():
            if self.limits.seconds_left < 0:
                break
            lows[move] = self._steps.interval_end(move, ABOVE, for_low, self._halvings)
            highs[move] = self._steps.interval_end(move, BELOW, for_high, self._halvings)
        return lows, highs


class EvidenceAgent(SolverAgent):
    """Bet on the leader against each rival: the same guarantee from far fewer samples."""

    def _new_solver(self, tree: OracleTree, goal: Goal) -> Solver:
        return Evidence(tree, goal)
