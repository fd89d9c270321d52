"""A tree that keeps proofs, and whose leaves can wait for a batch."""

from plywise.core.jit import Ints, Record
from plywise.games.protocol import CHANCE

from .proofs import tighten
from .tree import MAX_PLIES, Tree

_OUTCOMES_PER_VISIT = 100


class ProvingTree(Tree):
    proves: bool

    def _rescore(self, node: Record, player: int) -> None:
        """Bring what selection reads up to date, in a node that `player` chose."""
        raise NotImplementedError

    def _note_proofs(self, node: Record, is_root: bool) -> None:
        """Let selection know which children of a player's node are solved or refuted."""
        raise NotImplementedError

    def _waits(self, turn: int) -> bool:
        """Listing thousands of outcomes of chance pays only where many visits will follow."""
        visits = self.nodes[self.path[self.head[0].depth]].visits
        return turn == CHANCE and visits < self._expected_outcomes() // _OUTCOMES_PER_VISIT

    def _prepare_root(self, node: Record) -> None:
        if self.proves and node.count:
            self._apply_proofs(node, True)

    def add_virtual_loss(self, path: Ints, losses: float) -> None:
        """Add virtual losses along a path, or with a negative number take them back."""
        turn = CHANCE
        for index in path:
            node = self.nodes[index]
            node.visits += losses
            node.total += losses * (turn == 1)
            if turn != CHANCE and node.lower < node.upper and not node.refuted:
                self._rescore(node, turn)
            turn = node.turn

    def resume(self, path: Ints) -> None:
        """Make `path` that of the current simulation again."""
        self.head[0].depth = len(path) - 1
        for depth in range(1, len(path)):
            self.path[depth], self.line[depth - 1] = path[depth], self.nodes[path[depth]].action

    def prove(self, depth: int, lower: float, upper: float, plies: int) -> None:
        """Take in proved bounds for the node at `depth` on the path, and carry them up."""
        node = self.nodes[self.path[depth]]
        node.lower, node.upper = max(node.lower, lower), min(node.upper, upper)
        node.plies = min(plies, MAX_PLIES)
        for above in range(depth - 1, -1, -1):
            if not self._apply_proofs(self.nodes[self.path[above]], above == 0):
                break

    def _apply_proofs(self, node: Record, is_root: bool) -> bool:
        changed = tighten(self.nodes, node)
        if node.turn != CHANCE:
            self._note_proofs(node, is_root)
        return changed
