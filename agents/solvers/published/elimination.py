"""The solvers that sample all surviving leaves equally, prune, and halve their radius."""

import math
from abc import abstractmethod
from typing import Any

import numpy as np

from plywise.agents.solvers.base import PAUSE, Goal, Solver
from plywise.core.jit import Compiled, Floats, Ints, Records, kernel, scalars
from plywise.games.oracle.nodes import SAMPLED
from plywise.games.oracle.tree import OracleTree


class RoundRobin(Compiled):
    """Samples the surviving leaves in turn, until each has its target."""

    counts: Floats
    totals: Floats
    queue: Ints  # the surviving leaves
    head: Records  # the `position` in the queue, its `length`, and the `target` of samples

    def next_leaf(self) -> int:
        head = self.head[0]
        leaf = self.queue[head.position]
        needs_samples = head.length > 0 and self.counts[leaf] < head.target
        return int(leaf if needs_samples else PAUSE)

    def observe(self, leaf: int, sample: float) -> None:
        head = self.head[0]
        self.counts[leaf] += 1
        self.totals[leaf] += sample
        head.position = head.position + 1 if head.position + 1 < head.length else 0


@kernel
def _prune_descendants(nodes: Records, alive: Any) -> None:
    for index in range(1, len(nodes)):
        alive[index] &= alive[nodes[index].parent]


class EliminationSolver(Solver):
    """After an epoch, every surviving value is within `radius` of its estimate."""

    rule: RoundRobin

    def __init__(self, tree: OracleTree, goal: Goal, radius: float) -> None:
        super().__init__(tree, goal)
        self.epoch = 1
        self.radius = radius
        self._order = np.random.default_rng(goal.seed + 1).permutation(tree.leaves)
        self._low = np.full(len(tree.layout.moves), -np.inf)
        self._high = np.full(len(tree.layout.moves), np.inf)
        head = scalars(position=0, length=0, target=0.0)
        queue = np.zeros(tree.leaves + 1, np.int64)  # `next_leaf` reads even an empty queue.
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
        self.rule.head["position"] = 0
        self.rule.head["length"] = len(queue)
        self.rule.head["target"] = math.ceil(self._samples_per_leaf(max(len(queue), 1)))

    def conclude(self) -> int | None:
        values = self.estimates()
        moves = self.tree.layout.moves
        surviving = self.alive[moves]
        self._low[surviving] = values[moves][surviving] - self.radius
        self._high[surviving] = values[moves][surviving] + self.radius
        best = int(np.argmax(np.where(surviving, values[moves], -np.inf)))
        self._prune(values)
        all_exact = self.rule.head["length"][0] == 0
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
