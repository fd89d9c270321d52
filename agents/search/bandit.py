"""Trees that treat each node as a bandit: UCT, MoGo's rule and flat Monte Carlo.

All take the child with the highest `score + weight * spread`, and differ in those numbers.
"""

from typing import Any

import numpy as np

from plywise.core.jit import Floats, Ints, Record, prefetch
from plywise.core.rng import below
from plywise.games.protocol import CHANCE, for_player

from .proofs import tighten
from .tree import ENDED, MAX_PLIES, ROLLED_OUT, Tree, children, node_type

BANDIT_NODE = node_type(("spread", "f4"))

# Rules, by the score they give a child with n visits and w wins.
UCT = 0  # w/n + c sqrt(ln N / n), and the unvisited first
MOGO = 1  # (w + a) / (n + b)
FLAT = 2  # -n

# Where a simulation adds to the tree.
AT_ROOT, ON_SECOND_VISIT, ONE_NODE, WHOLE_GAME = range(4)

_UNVISITED = 1e30
_NEVER = -1e30
_OUTCOMES_PER_VISIT = 100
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


class Bandit(Tree):
    """Selection, counting and proofs. A subclass says how a child is scored."""

    c: float
    proves: bool

    def _rescore(self, node: Record, turn: int) -> None:
        """Set `score` and `spread` in a node whose parent's mover is `turn`."""
        raise NotImplementedError

    def _weight(self, node: Record) -> Any:
        return np.float32(self.c) * root_log(node.visits)

    def _select(self, node: Record) -> int:
        return self._highest(node)

    def grows(self, turn: int) -> bool:
        """At the second visit."""
        depth = self.head[0].depth
        return depth == 0 or (self.nodes[self.path[depth]].visits > 0 and not self._waits(turn))

    def _waits(self, turn: int) -> bool:
        """Listing thousands of outcomes of chance pays only where many visits will follow."""
        visits = self.nodes[self.path[self.head[0].depth]].visits
        return turn == CHANCE and visits < self._expected_outcomes() // _OUTCOMES_PER_VISIT

    def back_up(self, value: float, plies: int) -> bool:
        self._add_result(value)
        if plies != ROLLED_OUT and self.proves:
            self.prove(self.head[0].depth, value, value, plies)
        elif plies != ROLLED_OUT:
            self.nodes[self.path[self.head[0].depth]].plies = ENDED
        return self.must_pause()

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

    def _prepare_root(self, node: Record) -> None:
        if self.proves and node.count:
            self._apply_proofs(node, True)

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
            for index in children(node):
                child = self.nodes[index]
                solved = child.lower == child.upper
                # Elsewhere a solved child draws visits, so that its parent's mean reflects it.
                if child.refuted or (solved and is_root):
                    child.score, child.spread = _NEVER, 0.0
                elif solved:
                    child.score, child.spread = for_player(child.lower, node.turn), 0.0
        return changed


class BanditTree(Bandit):
    rule: int
    growth: int
    a: float
    b: float

    def _select(self, node: Record) -> int:
        if self.rule == UCT and node.visits <= node.count:
            # Untried children are taken in order, so the visits tell where the next one is.
            untried = np.int64(node.first) + np.int64(node.visits) - 1
            if node.visits and self.nodes[untried].score >= _UNVISITED / 2:
                return int(untried)
        best = self._highest(node)
        if self.rule == MOGO:
            # Here tried children can tie with untried ones, and the shuffle would favour the tried.
            highest, ties = self.nodes[best].score, 0
            for index in children(node):
                if self.nodes[index].score == highest:
                    ties += 1
                    best = index if ties == 1 or below(self.rng, ties) == 0 else best
        return best

    def _prepare_children(self, node: Record, priors: Floats) -> None:
        self._shuffle_children(node, False)
        score = self.a / self.b if self.rule == MOGO else _UNVISITED
        for index in children(node):
            self.nodes[index].score, self.nodes[index].spread = score, 0.0

    def grows(self, turn: int) -> bool:
        head = self.head[0]
        if self.growth != WHOLE_GAME and self._waits(turn):
            return False
        if self.growth == ON_SECOND_VISIT:
            return bool(head.depth == 0 or self.nodes[self.path[head.depth]].visits > 0)
        if self.growth == ONE_NODE:
            return bool(head.depth == head.selected)
        return bool(head.depth == 0 or self.growth == WHOLE_GAME)

    def _rescore(self, node: Record, turn: int) -> None:
        wins = node.visits - node.total if turn else node.total
        if self.rule == UCT and not node.visits:
            node.score, node.spread = _UNVISITED, 0.0
        elif self.rule == UCT:
            share = np.float32(1) / np.float32(node.visits)
            node.score, node.spread = np.float32(wins) * share, np.sqrt(share)
        elif self.rule == MOGO:
            node.score = (wins + self.a) / (node.visits + self.b)
        else:
            node.score = -node.visits
