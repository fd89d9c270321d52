"""FindTopWinner: Teraoka, Hatano and Takimoto's elimination in epochs.

It follows Algorithms 1 to 3 in chapter 3 of Schiet's thesis.
"""

import math

import numpy as np

from plywise.agents.solvers.agent import SolverAgent
from plywise.agents.solvers.base import Goal, Solver
from plywise.core.jit import Floats
from plywise.games.oracle.tree import OracleTree

from .elimination import EliminationSolver


class FindTopWinner(EliminationSolver):
    def __init__(self, tree: OracleTree, goal: Goal, *, union_bound: bool) -> None:
        self.guaranteed = union_bound
        self._risk = goal.delta / max(tree.leaves, 1) if union_bound else goal.delta
        super().__init__(tree, goal, radius=tree.layout.noise.sigma)

    def _samples_per_leaf(self, surviving: int) -> float:
        """n = 2σ²·ln(2 / δₘ) / radius², where δₘ is a leaf's risk, halved in each epoch m.

        This solves Schiet's equation 3.10. The solution that is printed as 3.11 lacks the square.
        """
        surprise = (self.epoch + 1) * math.log(2) - math.log(self._risk)
        return 2 * (self.tree.layout.noise.sigma / self.radius) ** 2 * surprise

    def _prune(self, values: Floats) -> None:
        """Drop each node whose estimate is more than two radii from its parent's."""
        gaps = np.abs(values - values[self.tree.layout.nodes["parent"]])
        self.alive[1:] &= gaps[1:] <= 2 * self.radius

    def _is_good_enough(self, move: int) -> bool:
        return 2 * self.radius <= self.goal.epsilon


class FindTopWinnerAgent(SolverAgent):
    """FindTopWinner (Teraoka, Hatano and Takimoto): prune by a box around the estimates."""

    union_bound: bool = True

    def _new_solver(self, tree: OracleTree, goal: Goal) -> Solver:
        return FindTopWinner(tree, goal, union_bound=self.union_bound)
