"""Selection by `score + weight * spread`, where each node holds the two numbers ready."""

from typing import Any

import numpy as np

from plywise.agents.search.proving import ProvingTree
from plywise.agents.search.tree import children
from plywise.core.jit import Record, prefetch
from plywise.games.protocol import CHANCE, for_player

_NEVER = -1e30
_FEW = 12  # children
_LOOKED_UP, _COARSE = 2**14, 256  # beyond the first, N is rounded to a multiple of the second
_ROOT_LOGS = np.sqrt(np.log(np.arange(_LOOKED_UP).clip(1))).astype(np.float32)
_COARSE_ROOT_LOGS = np.sqrt(np.log((np.arange(_LOOKED_UP) + 0.5) * _COARSE)).astype(np.float32)


def root_log(visits: float) -> Any:
    """sqrt(ln N) to within 0.05%, which is looked up because selection has to wait for it."""
    whole = np.uint64(np.int64(visits))
    if visits < _LOOKED_UP:
        return _ROOT_LOGS[whole]
    if visits < _LOOKED_UP * _COARSE:
        return _COARSE_ROOT_LOGS[whole // np.uint64(_COARSE)]
    return np.sqrt(np.log(np.float32(visits)))


class Bandit(ProvingTree):
    c: float

    def _weight(self, node: Record) -> Any:
        raise NotImplementedError

    def _highest(self, node: Record) -> int:
        weight = self._weight(node)
        best, highest = 0, np.float32(-np.inf)
        for index in children(node):
            child = self.nodes[index]
            score = child.score + weight * child.spread
            if node.count <= _FEW:  # in a large tree, waiting for memory is the cost
                prefetch(self.nodes, child.first)
            best = index if score > highest else best
            highest = score if score > highest else highest
        return int(best)

    def _add_result(self, value: float) -> None:
        head, turn = self.head[0], CHANCE
        head.simulations += 1
        for depth in range(head.depth + 1):
            node = self.nodes[np.uint64(self.path[depth])]
            node.visits += 1
            node.total += value
            if turn != CHANCE and node.lower < node.upper and not node.refuted:
                self._rescore(node, turn)
            turn = node.turn

    def _note_proofs(self, node: Record, is_root: bool) -> None:
        for index in children(node):
            child = self.nodes[index]
            solved = child.lower == child.upper
            # Elsewhere a solved child draws visits, so that its parent's mean reflects it.
            if child.refuted or (solved and is_root):
                child.score, child.spread = _NEVER, 0.0
            elif solved:
                child.score, child.spread = for_player(child.lower, node.turn), 0.0
