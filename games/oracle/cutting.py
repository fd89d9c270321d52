"""The first levels of a game below a position, for an oracle tree."""

import contextlib
import math
from collections.abc import Callable
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from plywise.core.errors import OutOfTimeError
from plywise.core.jit import Compiled, Ints, Records, join, kernel, scalars
from plywise.games.cursors.board import Board
from plywise.games.protocol import CHANCE, OVER

from .nodes import EXACT, MAX, MAX_DEPTH, MIN, NONE, SAMPLED

_CUT_NODE = np.dtype([("parent", "i8"), ("action", "i8"), ("turn", "i8"), ("value", "f8")])
_CHUNK = 256  # nodes between looks at the clock


class Cut(NamedTuple):
    """Nodes level by level, with values for the player at the root."""

    parents: Ints
    kinds: Ints
    values: Any
    actions: Ints
    depth: int
    complete: bool  # whether it is as deep as was asked, or holds the whole game

    def lines(self, nodes: Ints) -> tuple[Ints, Ints]:
        """The moves that lead to each of `nodes` [nodes, depth], and how many they are."""
        lines, lengths = np.zeros((len(nodes), max(self.depth, 1)), np.int64), nodes.copy()
        _trace_lines(self.parents, self.actions, lines, lengths)
        return lines, lengths


@kernel
def _trace_lines(parents: Ints, actions: Ints, lines: Ints, lengths: Ints) -> None:
    """`lengths` holds the lines' last nodes at first."""
    for line in range(len(lines)):
        node = ancestor = lengths[line]
        lengths[line] = 0
        while ancestor:
            ancestor = parents[ancestor]
            lengths[line] += 1
        for ply in range(lengths[line] - 1, -1, -1):
            lines[line, ply], node = actions[node], parents[node]


class _Levels(Compiled):
    nodes: Records
    line: Ints
    head: Records

    def trace(self, index: int, depth: int) -> None:
        for ply in range(depth - 1, -1, -1):
            self.line[ply] = self.nodes[index].action
            index = self.nodes[index].parent

    def classify(self, index: int, turn: int, value: float) -> bool:
        """Note who moves at a node, and return whether it should get children."""
        self.nodes[index].turn, self.nodes[index].value = turn, value
        return bool(turn != OVER and turn != CHANCE and self.head[0].growing)

    def branch(self, index: int, moves: Ints, count: int) -> None:
        head = self.head[0]
        head.leaves += count - 1
        if head.used + count > len(self.nodes) or head.leaves > head.most_leaves:
            head.growing = False
            return
        for move in range(count):
            child = self.nodes[head.used + move]
            child.parent, child.action = index, moves[move]
        head.used += count


def _visit(levels: _Levels, board: Board, start: int, stop: int, depth: int) -> None:
    for index in range(start, stop):
        levels.trace(index, depth)
        turn = board.follow(levels.line, depth)
        if levels.classify(index, turn, board.value() if turn == OVER else 0.0):
            count = board.legal()
            levels.branch(index, board.moves, count)


def prepare(board: Board, most_nodes: int = 1) -> tuple[_Levels, Callable[[int, int, int], None]]:
    """A tree of the root alone, and the compiled loop that extends it."""
    head = scalars(used=1, leaves=1, most_leaves=0.0, growing=True)
    levels = _Levels(np.empty(most_nodes, _CUT_NODE), np.zeros(MAX_DEPTH, np.int64), head)
    levels.nodes[0] = NONE, 0, 0, 0.0
    return levels, join(_visit, levels, board)


def cut(
    board: Board,
    depth: int,
    most_nodes: int,
    most_leaves: Callable[[int], float],
    deadline: float = math.inf,
) -> Cut:
    """The deepest whole levels below the board's root that the limits allow.

    `most_leaves` gives the limit for a tree of each depth. The result may be the root alone.
    """
    levels, visit = prepare(board, most_nodes)
    head = levels.head
    start, stop, reached, size, complete = 0, 1, 0, 1, False
    with contextlib.suppress(OutOfTimeError):
        for level in range(depth + 1):
            head["growing"], head["most_leaves"] = level < depth, most_leaves(level + 1)
            for first in range(start, stop, _CHUNK):
                if level > 1 and perf_counter() > deadline:
                    raise OutOfTimeError
                visit(first, min(first + _CHUNK, stop), level)
            reached, size = level, stop
            start, stop = stop, int(head["used"][0])
            complete = level == depth or (head["growing"][0] and start == stop)
            if complete or not head["growing"][0]:
                break
    nodes = levels.nodes[:size]
    player = nodes["turn"][0]
    inner = np.zeros(size, np.bool_)
    inner[nodes["parent"][1:]] = True
    movers = np.where(nodes["turn"] == player, MAX, MIN)
    kinds = np.where(inner, movers, np.where(nodes["turn"] == OVER, EXACT, SAMPLED))
    values = 1 - nodes["value"] if player else nodes["value"].copy()
    return Cut(nodes["parent"].copy(), kinds, values, nodes["action"].copy(), reached, complete)
