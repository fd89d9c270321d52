"""One tree with its cursor and evaluator, searched within limits and under a cap on memory."""

from collections.abc import Callable
from typing import Any, NamedTuple

from plywise.agents.budget import Limits, run_in_chunks
from plywise.core.jit import Records, bind, join
from plywise.core.rng import new_rng
from plywise.games.evaluators.pair import Pair

from .memory import allocate
from .simulation import simulate, simulate_in_batches
from .tree import NO_ACTION, NO_NODE, ROOT, Tree

# Copying nodes cannot be interrupted, so this rate is well below that of a slow machine.
_COPIED_BYTES_PER_SECOND = 5e8
_ALWAYS_COPYABLE = 1000  # nodes


class Start(NamedTuple):
    """The position to search."""

    state: Any  # as the user gave it
    root: Any  # the same, in the game that is searched
    moves_since: list[int] | None  # the moves that lead here from the last root, if any do


def never() -> bool:
    return False


class Search:
    def __init__(self, tree: Tree, pair: Pair, *, batch: int = 1) -> None:
        self.tree, self.pair, self.batch = tree, pair, batch
        self._compile()
        self._steps.clear()

    def _compile(self) -> None:
        self._steps = bind(self.tree, "clear", "child_by", "keep_subtree", "main_line")
        self._simulate = self._new_loop()

    def _new_loop(self) -> Callable[[int], bool]:
        """A function that makes so many simulations, and tells whether the tree must pause."""
        if self.batch > 1:
            return join(simulate_in_batches, self.tree, *self.pair.parts, self.batch)
        return join(simulate, self.tree, *self.pair.parts)

    @property
    def root(self) -> Any:
        return self.tree.nodes[ROOT]

    @property
    def proved(self) -> bool:
        return bool(self.root["lower"] == self.root["upper"])

    @property
    def forced(self) -> bool:
        return bool(self.tree.head["forced"][0])

    @property
    def simulations(self) -> int:
        return int(self.tree.head["simulations"][0])

    def child_indices(self) -> range:
        first = int(self.root["first"])
        return range(first, first + int(self.root["count"]))

    def _all_children(self) -> Records:
        indices = self.child_indices()
        return self.tree.nodes[indices.start : indices.stop]

    def children(self) -> Records:
        """The root's children, without one that stands for the moves that have no node yet."""
        nodes = self._all_children()
        return nodes[:-1] if len(nodes) and nodes["action"][-1] == NO_ACTION else nodes

    def main_line(self, action: int) -> list[int]:
        line: list[int] = self.tree.line[: self._steps.main_line(action)].tolist()
        return line

    def start(self, start: Start, seed: int, limits: Limits) -> None:
        """Move the root to a new position, and keep what the tree knows below it."""
        self.pair.load(start.root, seed, limits.deadline, original=start.state)
        self.tree.rng[:] = new_rng(seed + 1)
        self.tree.head["simulations"] = 0
        self.tree.head["forced"] = False
        node = self._node_after(start.moves_since)
        if node != NO_NODE:
            self._keep_subtree(node, most=self._copyable(limits), least_visits=0.0)
        if node == NO_NODE or not self.root["count"]:
            self._steps.clear()

    def _node_after(self, moves: list[int] | None) -> int:
        if moves is None:
            return NO_NODE
        node = ROOT
        for action in moves:
            node = self._steps.child_by(node, action)
            if node == NO_NODE:
                break
        return node

    def _keep_subtree(self, node: int, *, most: int, least_visits: float) -> bool:
        """The new root keeps only the bounds that its children prove.

        A bound from alpha-beta search or from forgotten nodes is true, but it does not say which
        move attains it.
        """
        were_enough: bool = self._steps.keep_subtree(node, most, least_visits)
        children, root = self._all_children(), self.root
        if not len(children):
            root["lower"], root["upper"] = 0.0, 1.0
        elif root["turn"] == 0:
            root["lower"], root["upper"] = children["lower"].max(), children["upper"].max()
        else:
            root["lower"], root["upper"] = children["lower"].min(), children["upper"].min()
        return were_enough

    def run(self, limits: Limits, interrupted: Callable[[], bool] = never) -> None:
        """Simulate until the move is settled or the limits are reached. A full tree is thinned."""

        def step(count: int) -> bool:
            return self._simulate(count) or interrupted()

        while not (self.proved or self.forced or interrupted()):
            left = limits._replace(rollouts=limits.rollouts - self.simulations)
            has_paused = run_in_chunks(step, left, stride=self.batch)
            if not has_paused or limits.seconds_left <= 0:
                return
            if self.tree.head["full"][0] and not self.proved:
                self._thin(limits)

    def _thin(self, limits: Limits) -> None:
        """Forget the children of the least visited nodes, which keep what they have learned."""
        room, least_visits = len(self.tree.nodes) // 3, 2.0
        if self._copyable(limits) < room:
            # It is too late to copy, so the search goes on with the tree as it is.
            self.tree.head["full"] = False
            return
        while True:
            has_fitted = self._keep_subtree(ROOT, most=room, least_visits=least_visits)
            if has_fitted and self.tree.head["used"] <= room // 2:
                return
            least_visits *= 4
            if least_visits > self.root["visits"] or self._copyable(limits) < room:
                return

    def _copyable(self, limits: Limits) -> int:
        """How many nodes can be copied in the time that is left."""
        node_bytes = sum(array.itemsize for array in self._per_node().values())
        nodes = limits.seconds_left * _COPIED_BYTES_PER_SECOND / node_bytes
        return int(min(max(nodes, _ALWAYS_COPYABLE), len(self.tree.nodes)))

    def _per_node(self) -> dict[str, Any]:
        return {name: getattr(self.tree, name) for name in self.tree.per_node}

    def __getstate__(self) -> dict[str, Any]:
        """Only the nodes that are in use are saved."""
        used = self.tree.head["used"][0]
        tree = self.tree.replacing(**{name: it[:used] for name, it in self._per_node().items()})
        saved = {"tree": tree, "size": len(self.tree.nodes), "_steps": None, "_simulate": None}
        return vars(self) | saved

    def __setstate__(self, saved: dict[str, Any]) -> None:
        size = saved.pop("size")
        vars(self).update(saved)
        used = self._per_node()
        arrays = allocate(size, {name: array.dtype for name, array in used.items()})
        for name, array in used.items():
            arrays[name][: len(array)] = array
        self.tree = self.tree.replacing(**arrays)

    def relink(self, agent: Any) -> None:
        """Compile again after unpickling, once the agent is whole."""
        self._compile()
