"""The solvers that sample all surviving leaves equally, prune, and halve their radius."""

import math
from abc import abstractmethod
from typing import Any, Literal, NamedTuple

import numpy as np

from plywise.core.jit import Compiled, Floats, Ints, Records, bind, kernel, scalars
from plywise.core.options import checked
from plywise.games.oracle.nodes import MAX, SAMPLED
from plywise.games.oracle.tree import OracleTree

from .base import PAUSE, Goal, Solver
from .costs import SEPARATED, TIE, CostTree


class _RuleFields(NamedTuple):
    counts: Floats
    totals: Floats
    queue: Ints  # the surviving leaves
    head: Records


class RoundRobin(_RuleFields, Compiled):
    def next_leaf(self) -> int:
        head = self.head[0]
        leaf = self.queue[head.position]
        return int(leaf if head.length and self.counts[leaf] < head.target else PAUSE)

    def observe(self, leaf: int, sample: float) -> None:
        head = self.head[0]
        self.counts[leaf] += 1
        self.totals[leaf] += sample
        head.position = head.position + 1 if head.position + 1 < head.length else 0


@kernel
def _prune_descendants(nodes: Records, alive: Any) -> None:
    for index in range(1, len(nodes)):
        alive[index] &= alive[nodes[index].parent]


class _EpochSolver(Solver):
    """After an epoch, every surviving value is within `radius` of its estimate."""

    rule: RoundRobin

    def __init__(self, tree: OracleTree, goal: Goal, radius: float) -> None:
        super().__init__(tree, goal)
        self.epoch, self.radius = 1, radius
        self._order = np.random.default_rng(goal.seed + 1).permutation(tree.leaves)
        self._low, self._high = (
            np.full(len(tree.layout.moves), bound) for bound in (-np.inf, np.inf)
        )
        head = scalars(position=0, length=0, target=0.0)
        queue = np.zeros(tree.leaves + 1, np.int64)
        self.rule = RoundRobin(**self._leaf_buffers(), queue=queue, head=head)
        self._start_epoch()

    @abstractmethod
    def _samples_per_leaf(self, surviving: int) -> float:
        """How many samples each leaf must have by the end of this epoch."""

    @abstractmethod
    def _prune(self, values: Floats) -> None:
        """Clear `alive` for the nodes that cannot be their parent's best child."""

    @abstractmethod
    def _is_good_enough(self, move: int) -> bool:
        """Whether the move with the best estimate is within epsilon of its surviving rivals."""

    def _start_epoch(self) -> None:
        _prune_descendants(self.tree.layout.nodes, self.alive)
        nodes = self.tree.layout.nodes
        wanted = np.zeros(self.tree.leaves, np.bool_)
        wanted[nodes["leaf"][self.alive & (nodes["kind"] == SAMPLED)]] = True
        queue = self._order[wanted[self._order]]
        self.rule.queue[: len(queue)] = queue
        self.rule.head[0] = 0, len(queue), math.ceil(self._samples_per_leaf(max(len(queue), 1)))

    def conclude(self) -> int | None:
        values, moves = self.estimates(), self.tree.layout.moves
        surviving = self.alive[moves]
        self._low[surviving] = values[moves][surviving] - self.radius
        self._high[surviving] = values[moves][surviving] + self.radius
        best = int(np.argmax(np.where(surviving, values[moves], -np.inf)))
        self._prune(values)
        all_exact = not self.rule.head["length"][0]
        if all_exact or self.alive[moves].sum() == 1 or self._is_good_enough(best):
            return best
        self.epoch += 1
        self.radius /= 2
        self._start_epoch()
        return None

    def estimates(self) -> Floats:
        # A pruned move keeps its last estimate, though its nodes are no longer alive.
        values = super().estimates()
        pruned = ~self.alive[self.tree.layout.moves]
        values[self.tree.layout.moves[pruned]] = (self._low[pruned] + self._high[pruned]) / 2
        return values

    def intervals(self) -> tuple[Floats, Floats]:
        return self._low, self._high


class FindTopWinner(_EpochSolver):
    """FindTopWinner (Teraoka, Hatano and Takimoto): prune by a box around the estimates."""

    @checked
    def __init__(self, tree: OracleTree, goal: Goal, *, union_bound: bool = True) -> None:
        self.guaranteed = union_bound
        self._risk = goal.delta / (max(tree.leaves, 1) if union_bound else 1)
        super().__init__(tree, goal, radius=tree.layout.noise.sigma)

    def _samples_per_leaf(self, surviving: int) -> float:
        surprise = (self.epoch + 1) * math.log(2) - math.log(self._risk)
        return 2 * (self.tree.layout.noise.sigma / self.radius) ** 2 * surprise

    def _prune(self, values: Floats) -> None:
        gaps = np.abs(values - values[self.tree.layout.nodes["parent"]])
        self.alive[1:] &= gaps[1:] <= 2 * self.radius

    def _is_good_enough(self, move: int) -> bool:
        return 2 * self.radius <= self.goal.epsilon


class _SphereFields(NamedTuple):
    nodes: Records
    alive: Any
    work: Floats
    values: Floats  # every node's estimate


class _Sphere(_SphereFields, CostTree):
    """A node's case is the squared distance that the leaves must move to take it past a level."""

    def _leaf_cases(self, root: int, level: float, side: float) -> None:
        for index in range(root, self.nodes[root].end):
            self.work[index] = max(side * (self.values[index] - level), 0.0) ** 2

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


class Scr(_EpochSolver):
    """SCR-MCTS (Schiet): prune by a sphere around the estimates of all leaves.

    The sphere's dimension is the number of all leaves, as the proof needs, or of the surviving.
    """

    allows_shared_leaves = False

    @checked
    def __init__(
        self, tree: OracleTree, goal: Goal, *, dimension: Literal["all", "surviving"] = "all"
    ) -> None:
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
