"""SCR-MCTS: Schiet's elimination by a spherical confidence region (chapter 5).

After each epoch, the vector of the leaves' true means lies within `radius` of the vector of their
estimates. A child survives while some point of that sphere makes it better than all its siblings
(equations 5.4 and 5.5).
"""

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

_REACH = 1.01  # No node can move this many radii within the sphere.


class _Sphere(DivergenceTree):
    """A node's divergence is the squared distance that its leaves must move to pass a level."""

    values: Floats  # every node's estimate

    def _leaf_divergences(self, root: int, level: float, side: float) -> None:
        for index in range(root, self.nodes[root].end):
            self.divergences[index] = max(side * (self.values[index] - level), 0.0) ** 2

    def is_ahead(self, high: int, low: int, gap: float, radius: float) -> bool:
        """Whether, everywhere in the sphere, `high` + `gap` is above `low`."""
        # Outside this span, one of the two divergences alone exceeds the squared radius.
        reach = _REACH * radius
        span = self.values[high] - reach, self.values[low] + reach - gap
        return self._sweep((high, low), span, gap, radius**2) == SEPARATED

    def prune(self, radius: float) -> None:
        """Drop each child that cannot beat all its siblings."""
        nodes, values = self.nodes, self.values
        for index in range(1, len(nodes)):
            parent = nodes[index].parent
            self.alive[index] &= self.alive[parent]
            parent_is_open = nodes[parent].floor < nodes[parent].ceiling
            if self.alive[index] and parent_is_open and values[index] != values[parent]:
                # With the child left out, its parent stands for the best of its siblings.
                self.alive[index] = False
                high, low = (parent, index) if nodes[parent].kind == MAX else (index, parent)
                self.alive[index] = not self.is_ahead(high, low, 0.0, radius)


class Scr(EliminationSolver):
    def __init__(self, tree: OracleTree, goal: Goal, dimension: str) -> None:
        self.guaranteed = dimension == "all"
        super().__init__(tree, goal, radius=2 * tree.layout.noise.sigma)
        size = len(tree.layout.nodes)
        sphere = _Sphere(
            nodes=tree.layout.nodes,
            alive=self.alive,
            divergences=np.zeros(size),
            values=np.zeros(size),
        )
        self._sphere = bind(sphere)

    def _samples_per_leaf(self, surviving: int) -> float:
        """n = (σ / radius)² · Q, with Q the χ² quantile at 1 - δ / 2ᵐ in epoch m (equation 5.3).

        That quantile is exact only for Gaussian leaves. Others take the tail bound of Hsu, Kakade
        and Zhang, Q = K + 2√(Kx) + 2x, where K is the dimension and x = ln(2ᵐ / δ).
        """
        noise = self.tree.layout.noise
        risk = self.goal.delta / 2**self.epoch
        dimension = max(self.tree.leaves, 1) if self.guaranteed else surviving
        if noise.gaussian:
            from scipy.special import chdtri

            quantile = float(chdtri(dimension, risk))
        else:
            quantile = dimension + 2 * math.sqrt(-dimension * math.log(risk)) - 2 * math.log(risk)
        return (noise.sigma / self.radius) ** 2 * quantile

    def _prune(self, values: Floats) -> None:
        self._sphere.values[:] = values
        self._sphere.prune(self.radius)

    def _is_good_enough(self, move: int) -> bool:
        moves = self.tree.layout.moves.tolist()
        gap = self.goal.epsilon + TIE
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
