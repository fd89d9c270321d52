"""Trees that treat each node as a bandit: UCT, MoGo's rule and flat Monte Carlo.

All take the child with the highest `score + weight * spread`, and differ in those numbers.
"""

import math
from typing import NamedTuple

import numpy as np

from ...games.jit import Ints, Record, Records
from ...games.protocol import CHANCE
from ...games.rng import Rng
from .proofs import for_mover, tighten
from .tree import ROOT, Tree, children, node_type

BANDIT_NODE = node_type(("spread", "f4"))

# Rules, by the score they give a child with n visits and w wins.
UCT = 0  # w/n + c sqrt(ln N / n), and the unvisited first
MOGO = 1  # (w + a) / (n + b)
FLAT = 2  # -n

# Where a simulation adds to the tree.
AT_ROOT, ON_SECOND_VISIT, ONE_NODE, WHOLE_GAME = range(4)

_UNVISITED = 1e30
_NEVER = -1e30


class _Fields(NamedTuple):
    nodes: Records
    path: Ints
    line: Ints
    rng: Rng
    head: Records
    rule: int
    growth: int
    proves: bool = False
    c: float = 0.0
    a: float = 0.0
    b: float = 0.0


class BanditTree(_Fields, Tree):
    def _select(self, node: Record) -> int:
        weight = np.float32(self.c * math.sqrt(math.log(max(node.visits, 1.0)))) if self.c else 0
        best, highest = 0, np.float32(-np.inf)
        for index in children(node):
            child = self.nodes[index]
            score = child.score + np.float32(weight) * child.spread
            best = index if score > highest else best
            highest = score if score > highest else highest
        return int(best)

    def _prepare_children(self, node: Record) -> None:
        score = self.a / self.b if self.rule == MOGO else _UNVISITED
        for index in children(node):
            self.nodes[index].score, self.nodes[index].spread = score, 0.0

    def _prepare_root(self, node: Record) -> None:
        if self.proves and node.count:
            self._apply_proofs(node, True)

    def grows(self) -> bool:
        head = self.head[0]
        if self.growth == ON_SECOND_VISIT:
            return bool(head.depth == 0 or self.nodes[self.path[head.depth]].visits > 0)
        if self.growth == ONE_NODE:
            return bool(head.depth == head.selected)
        return bool(head.depth == 0 or self.growth == WHOLE_GAME)

    def back_up(self, value: float, finished: bool) -> bool:
        nodes, head = self.nodes, self.head[0]
        head.simulations += 1
        turn = CHANCE
        for depth in range(head.depth + 1):
            node = nodes[self.path[depth]]
            node.visits += 1
            node.total += value
            if turn != CHANCE and node.lower < node.upper:
                self._rescore(node, turn)
            turn = node.turn
        if finished and self.proves:
            leaf = nodes[self.path[head.depth]]
            leaf.lower, leaf.upper = value, value
            for depth in range(head.depth - 1, -1, -1):
                if not self._apply_proofs(nodes[self.path[depth]], depth == 0):
                    break
        return bool(head.full or nodes[ROOT].lower == nodes[ROOT].upper)

    def _rescore(self, node: Record, turn: int) -> None:
        wins = node.visits - node.total if turn else node.total
        if self.rule == UCT:
            spread = 1 / np.sqrt(np.float32(node.visits))
            node.score, node.spread = wins / node.visits, spread
        elif self.rule == MOGO:
            node.score = (wins + self.a) / (node.visits + self.b)
        else:
            node.score = -node.visits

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
                    child.score, child.spread = for_mover(child.lower, node.turn), 0.0
        return changed
