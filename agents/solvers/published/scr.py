"""SCR-MCTS: Schiet's elimination by a spherical confidence region."""

import math
from typing import Literal

import numpy as np

from plywise.agents.solvers.agent import SolverAgent
from plywise.agents.solvers.base import Goal, Solver
from plywise.agents.solvers.divergences import SEPARATED, TIE, DivergenceTree
from plywise.core.jit import Floats, bind
from plywise.games.oracle.nodes import MAX
from plywise.games.oracle.tree import OracleTree

from .elimination import EliminationSolver


class _Sphere(DivergenceTree):
    """A node's case is the squared distance that the leaves must move to take it past a level."""

    values: Floats  # every node's estimate

    def _leaf_divergences(self, root: int, level: float, side: float) -> None:
        for index in range(root, self.nodes[root].end):
            self.divergences[index] = max(side * (self.values[index] - level), 0.0) ** 2

    def is_ahead(self, high: int, low: int, gap: float, radius: float) -> bool:
        """Whether, everywhere in the sphere, `high` + `gap` is above `low`."""
        # Outside this span, one of the two costs alone exceeds the radius.
        span = self.values[high] - 1.01 * radius, self.values[low] + 1.01 * radius - gap
        return self._sweep((high, low), span, gap, radius**2) == SEPARATED

    def prune(self, radius: float) -> None:
        """Drop each child that cannot beat all its siblings. Without it, its parent is the rest."""
        nodes, values = self.nodes, self.values
        for index in range(1, len(nodes)):
            parent = nodes[index].parent
            self.alive[index] &= self.alive[parent]
            open_parent = nodes[parent].floor < nodes[parent].ceiling
            if self.alive[index] and open_parent and values[index] != values[parent]:
                self.alive[index] = False
                high, low = (parent, index) if nodes[parent].kind == MAX else (index, parent)
                self.alive[index] = not self.is_ahead(high, low, 0.0, radius)


class Scr(EliminationSolver):
    def __init__(self, tree: OracleTree, goal: Goal, dimension: str) -> None:
        self.guaranteed = dimension == "all"
        super().__init__(tree, goal, radius=2 * tree.layout.noise.sigma)
        size = len(tree.layout.nodes)
        self._sphere = bind(_Sphere(tree.layout.nodes, self.alive, np.zeros(size), np.zeros(size)))

    def _samples_per_leaf(self, surviving: int) -> float:
        noise, risk = self.tree.layout.noise, self.goal.delta / 2**self.epoch
        dimension = max(self.tree.leaves, 1) if self.guaranteed else surviving
        if noise.gaussian:
            from scipy.special import chdtri

            quantile = float(chdtri(dimension, risk))
        else:  # the tail bound of Hsu, Kakade and Zhang
            quantile = dimension + 2 * math.sqrt(-dimension * math.log(risk)) - 2 * math.log(risk)
        return (noise.sigma / self.radius) ** 2 * quantile

    def _prune(self, values: Floats) -> None:
        self._sphere.values[:] = values
        self._sphere.prune(self.radius)

    def _is_good_enough(self, move: int) -> bool:
        moves, gap = self.tree.layout.moves.tolist(), self.goal.epsilon + TIE
        rivals = (node for node in moves if self.alive[node] and node != moves[move])
        return all(self._sphere.is_ahead(moves[move], node, gap, self.radius) for node in rivals)


class SCRAgent(SolverAgent):
    """SCR-MCTS (Schiet): prune by a sphere around the estimates of all leaves.

    The sphere's dimension is the number of all leaves, as the proof needs, or of the surviving.
    """

    dimension: Literal["all", "surviving"] = "all"
    _allows_shared_leaves = False

    def _new_solver(self, tree: OracleTree, goal: Goal) -> Solver:
        return Scr(tree, goal, self.dimension)
