"""One tree and one board, searched within limits and under a memory cap."""

from collections.abc import Callable
from typing import Any

from plywise.agents.budget import Limits, run_in_chunks
from plywise.core.jit import Records, bind, join
from plywise.core.rng import new_rng
from plywise.games.cursors.board import Board

from .batches import simulate_in_batches
from .memory import allocate
from .tree import ROOT, Tree, simulate

# Copying nodes cannot be interrupted, so plan with a rate well below that of a slow machine.
_BYTES_PER_SECOND = 5e8


class Search:
    def __init__(
        self,
        tree: Tree,
        board: Board,
        loop: Callable[..., bool] = simulate,
        *aids: Any,
        batch: int = 1,
    ) -> None:
        self.tree = tree
        self.board = board
        self._loop: Callable[..., bool] = simulate_in_batches if batch > 1 else loop
        self._aids: tuple[Any, ...] = (batch,) if batch > 1 else aids
        self._stride = batch
        self._compile()
        self.steps.clear()

    def _compile(self) -> None:
        self.steps = bind(self.tree, "clear", "child_by", "keep_subtree", "main_line")
        self._simulate = join(self._loop, self.tree, self.board, *self._aids)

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

    def children(self) -> Records:
        first = int(self.root["first"])
        return self.tree.nodes[first : first + self.root["count"]]

    def main_line(self, action: int) -> list[int]:
        line: list[int] = self.tree.line[: self.steps.main_line(action)].tolist()
        return line

    def start(self, state: Any, moves_since: list[int] | None, seed: int, limits: Limits) -> None:
        """Move the root to `state`, which `moves_since` the last root lead to, if any do."""
        self.board.load(state, seed, limits.deadline)
        self.tree.rng[:] = new_rng(seed + 1)
        self.tree.head["simulations"], self.tree.head["forced"] = 0, False
        node = -1 if moves_since is None else ROOT
        for action in moves_since or ():
            if node >= 0:
                node = self.steps.child_by(node, action)
        if node >= 0:
            self._keep_subtree(node, self._copyable(limits), 0.0)
        if node < 0 or not self.root["count"]:
            self.steps.clear()

    def _keep_subtree(self, node: int, most: int, least_visits: float) -> bool:
        """The new root keeps only the bounds that its children prove.

        One from alpha-beta search or from forgotten nodes is true, but does not say which move
        attains it.
        """
        enough: bool = self.steps.keep_subtree(node, most, least_visits)
        children, root = self.children(), self.root
        for bound, unknown in (("lower", 0.0), ("upper", 1.0)):
            best = children[bound].min if root["turn"] else children[bound].max
            root[bound] = best() if len(children) else unknown
        return enough

    def run(self, limits: Limits, interrupted: Callable[[], bool] = bool) -> None:
        """Simulate until the move is settled or the limits are reached. A full tree is thinned."""

        def step(count: int) -> bool:
            return self._simulate(count) or interrupted()

        while not (self.proved or self.forced or interrupted()):
            left = limits._replace(rollouts=limits.rollouts - self.simulations)
            if not run_in_chunks(step, left, self._stride) or limits.seconds_left <= 0:
                return
            if self.tree.head["full"][0] and not self.proved:
                self._prune(limits)

    def _prune(self, limits: Limits) -> None:
        """Forget the children of the least visited nodes; the nodes keep what they learned."""
        room, least_visits = len(self.tree.nodes) // 3, 2.0
        if self._copyable(limits) < room:
            self.tree.head["full"] = False  # too late to copy: go on with the tree as it is
            return
        while (
            not self._keep_subtree(ROOT, room, least_visits) or self.tree.head["used"] > room // 2
        ):
            least_visits *= 4
            if least_visits > self.root["visits"] or self._copyable(limits) < room:
                return

    def _copyable(self, limits: Limits) -> int:
        nodes = limits.seconds_left * _BYTES_PER_SECOND / self.tree.nodes.itemsize
        return int(min(max(nodes, 1000), len(self.tree.nodes)))

    def __getstate__(self) -> dict[str, Any]:
        tree: Any = self.tree
        used = tree.nodes[: tree.head["used"][0]]
        saved = {"tree": tree.replacing(nodes=used), "size": len(tree.nodes)}
        return vars(self) | saved | {"steps": None, "_simulate": None}

    def __setstate__(self, saved: dict[str, Any]) -> None:
        used = saved["tree"].nodes
        nodes = allocate(saved.pop("size"), used.dtype)
        nodes[: len(used)] = used
        vars(self).update(saved, tree=saved["tree"].replacing(nodes=nodes))

    def relink(self, agent: Any) -> None:
        """After unpickling, once the agent is whole again."""
        self._compile()
