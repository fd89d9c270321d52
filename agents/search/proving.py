"""A tree that keeps proofs, and whose leaves can wait for a batch."""

from plywise.core.jit import Ints, Record
from plywise.games.protocol import CHANCE

from .proofs import tighten
from .tree import MAX_PLIES, ROOT, Tree, is_solved


class ProvingTree(Tree):
    proves: bool

    def _rescore(self, index: int, player: int) -> None:
        """Bring what selection reads up to date, in a node that `player` chose."""
        raise NotImplementedError

    def _note_proofs(self, node: Record, is_root: bool) -> None:
        """Let selection know which children of a player's node are solved or refuted."""
        raise NotImplementedError

    def _prepare_root(self) -> None:
        self._apply_proofs_at_root()

    def _apply_proofs_at_root(self) -> None:
        if self.proves and self.nodes[ROOT].count > 0:
            self._apply_proofs(self.nodes[ROOT], is_root=True)

    def prove(self, depth: int, lower: float, upper: float, plies: int) -> None:
        """Take in proved bounds for the node at `depth` on the path, and carry them up."""
        node = self._node_at(depth)
        node.lower, node.upper = max(node.lower, lower), min(node.upper, upper)
        node.plies = min(plies, MAX_PLIES)
        for above in range(depth - 1, -1, -1):
            if not self._apply_proofs(self._node_at(above), is_root=above == 0):
                break

    def _apply_proofs(self, node: Record, is_root: bool) -> bool:
        has_changed = tighten(self.nodes, node)
        if node.turn != CHANCE:
            self._note_proofs(node, is_root)
        return has_changed

    def add_virtual_losses(self, path: Ints, losses: float) -> None:
        """Count losses for each player's move on a path. A negative number takes them back."""
        player = CHANCE
        for index in path:
            node = self._node(index)
            node.visits += losses
            if player == 1:
                node.total += losses
            if player != CHANCE and is_open(node):
                self._rescore(index, player)
            player = node.turn

    def resume(self, path: Ints) -> None:
        """Make `path` that of the current simulation again."""
        self.head[0].depth = len(path) - 1
        for depth in range(1, len(path)):
            self.path[depth] = path[depth]
            self.line[depth - 1] = self._node(path[depth]).action


def is_open(node: Record) -> bool:
    """Whether proofs leave anything to learn from visits to the node."""
    return not is_solved(node) and not node.refuted
