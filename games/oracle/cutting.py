"""The first levels of a game below a position, for an oracle tree."""

import contextlib
import math
from collections.abc import Callable
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from plywise.core.errors import OutOfTimeError
from plywise.core.jit import Compiled, Ints, Records, join, kernel, scalars
from plywise.games.cursors.cursor import Cursor
from plywise.games.protocol import CHANCE, OVER

from .nodes import EXACT, MAX, MAX_DEPTH, MIN, NONE, SAMPLED

_CUT_NODE = np.dtype([("parent", "i8"), ("action", "i8"), ("turn", "i8"), ("value", "f8")])
_ROOT = 0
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
        lines = np.zeros((len(nodes), max(self.depth, 1)), np.int64)
        lengths = np.zeros(len(nodes), np.int64)
        _trace_lines(self.parents, self.actions, np.ascontiguousarray(nodes), lines, lengths)
        return lines, lengths


@kernel
def _trace_lines(parents: Ints, actions: Ints, ends: Ints, lines: Ints, lengths: Ints) -> None:
    for line in range(len(lines)):
        node = ancestor = ends[line]
        while ancestor != _ROOT:
            ancestor = parents[ancestor]
            lengths[line] += 1
        for ply in range(lengths[line] - 1, -1, -1):
            lines[line, ply], node = actions[node], parents[node]


class _Levels(Compiled):
    nodes: Records
    line: Ints
    head: Records

    def trace(self, index: int, depth: int) -> None:
        """Write the moves that lead to a node into `line`."""
        for ply in range(depth - 1, -1, -1):
            self.line[ply] = self.nodes[index].action
            index = self.nodes[index].parent

    def classify(self, index: int, turn: int, value: float) -> bool:
        """Note who moves at a node, and return whether it should get children."""
        self.nodes[index].turn, self.nodes[index].value = turn, value
        return bool(turn != OVER and turn != CHANCE and self.head[0].growing)

    def branch(self, index: int, moves: Ints, count: int) -> None:
        """Give a node its children, or else give up the level that does not fit."""
        head = self.head[0]
        head.leaves += count - 1
        if head.used + count > len(self.nodes) or head.leaves > head.most_leaves:
            head.growing = False
            return
        for move in range(count):
            child = self.nodes[head.used + move]
            child.parent, child.action = index, moves[move]
        head.used += count


def _visit(levels: _Levels, cursor: Cursor, start: int, stop: int, depth: int) -> None:
    """Classify the nodes from `start` up to `stop`, which lie at `depth`, and branch them."""
    for index in range(start, stop):
        levels.trace(index, depth)
        turn = cursor.follow(levels.line, depth)
        if levels.classify(index, turn, cursor.result() if turn == OVER else 0.0):
            count = cursor.list_moves()
            levels.branch(index, cursor.moves, count)


def prepare(cursor: Cursor, most_nodes: int = 1) -> tuple[_Levels, Callable[[int, int, int], None]]:
    """A tree of the root alone, and the compiled loop that extends it."""
    head = scalars(used=1, leaves=1, most_leaves=0.0, growing=True)
    levels = _Levels(np.empty(most_nodes, _CUT_NODE), np.zeros(MAX_DEPTH, np.int64), head)
    levels.nodes[0] = NONE, 0, 0, 0.0
    return levels, join(_visit, levels, cursor)


def cut(
    cursor: Cursor,
    depth: int,
    most_nodes: int,
    most_leaves: Callable[[int], float],
    deadline: float = math.inf,
) -> Cut:
    """The deepest whole levels below the cursor's root that the limits allow.

    `most_leaves` gives the limit for a tree of each depth. The result may be the root alone.
    """
    levels, visit = prepare(cursor, most_nodes)
    head = levels.head
    start, stop = 0, 1  # the nodes of the current level
    reached, size = 0, 1  # the depth and the nodes of the levels that are whole
    complete = False
    with contextlib.suppress(OutOfTimeError):
        for level in range(depth + 1):
            head["growing"] = level < depth
            head["most_leaves"] = most_leaves(level + 1)
            for first in range(start, stop, _CHUNK):
                if level > 1 and perf_counter() > deadline:
                    raise OutOfTimeError
                visit(first, min(first + _CHUNK, stop), level)
            reached, size = level, stop
            start, stop = stop, int(head["used"][0])
            next_level_fits = head["growing"][0]
            holds_whole_game = next_level_fits and start == stop
            complete = level == depth or holds_whole_game
            if complete or not next_level_fits:
                break
    return _cut_of(levels.nodes[:size], reached, complete=complete)


def _cut_of(nodes: Records, depth: int, *, complete: bool) -> Cut:
    player = nodes["turn"][0]
    inner = np.zeros(len(nodes), np.bool_)
    inner[nodes["parent"][1:]] = True
    movers = np.where(nodes["turn"] == player, MAX, MIN)
    kinds = np.where(inner, movers, np.where(nodes["turn"] == OVER, EXACT, SAMPLED))
    values = 1 - nodes["value"] if player == 1 else nodes["value"].copy()
    return Cut(nodes["parent"].copy(), kinds, values, nodes["action"].copy(), depth, complete)
