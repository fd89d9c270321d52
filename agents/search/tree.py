"""The tree that every search grows, in one flat array. `simulation.py` joins it to a game."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from plywise.core.jit import Compiled, Ints, Record, Records, scalars
from plywise.core.rng import Rng, below, new_rng, uniform
from plywise.games.evaluators.evaluator import Advice
from plywise.games.protocol import CHANCE, MAX_LINE, OVER
from plywise.games.rules.steps import UNKNOWN_LENGTH

from .memory import allocate, touch

ROOT = 0
NO_NODE = -1
NO_ACTION = -(2**63)
BACKED_UP = -1  # in place of a depth
# These stand in place of the number of plies to the end of the game.
ROLLED_OUT = -1
ENDED = -2  # The game is over here, in a tree that keeps no proofs.
MAX_PLIES = UNKNOWN_LENGTH  # This also stands for more, and for an unknown number.

_ACTION_BUCKETS = 1024  # Actions that differ by a multiple of this share their count of outcomes.
_LONGEST_MAIN_LINE = 12
_TOUCHED_MEGABYTES, _TOUCHED_FOR_WHOLE_GAMES, _TOUCHED_FOR_COPIES = 20, 96, 8

# A node's children are adjacent, in random order. Values are player 0's.
NODE_FIELDS = [
    ("action", "i8"),  # the move that leads here
    ("visits", "f8"),
    ("total", "f8"),  # the sum of the values that were backed up
    ("first", "u4"),  # the index of the first child
    ("count", "u4"),  # the number of children, which is 0 until the node is expanded
    ("probability", "f4"),  # of the move, by chance's odds or by a policy's prior
    ("lower", "f4"),  # the proved bounds on the value
    ("upper", "f4"),
    ("plies", "i2"),  # the most moves to the end of the game
    ("turn", "i1"),  # who moves here, once the node is expanded
    ("refuted", "?"),  # whether proofs show that the parent has no use for this move
]


def node_type(*fields: tuple[Any, ...]) -> np.dtype[Any]:
    """The layout of a node with a search's own fields added."""
    return np.dtype([*NODE_FIELDS, *fields], align=True)


def children(node: Record) -> Any:
    """The indices of a node's children."""
    return range(np.int64(node.first), np.int64(node.first) + node.count)


def is_solved(node: Record) -> bool:
    return bool(node.lower == node.upper)


def tree_buffers(
    per_node: Mapping[str, np.dtype[Any]],
    megabytes: float,
    *,
    whole_games: bool = False,
    **head: Any,
) -> dict[str, Any]:
    """The fields of a new `Tree`. `per_node` has the type of `nodes` and of any arrays beside it.

    The tree may fill two thirds of its nodes, and `keep_subtree` works in the rest.
    """
    node_bytes = sum(dtype.itemsize for dtype in per_node.values())
    per_megabyte = 2**20 // node_bytes
    size = int(megabytes * 2**20) // node_bytes
    longest = min(MAX_LINE, size // 8)
    size -= 16 * longest // node_bytes  # The path and the line count toward the memory too.
    arrays, capacity = allocate(size, per_node), 2 * size // 3
    touched = _TOUCHED_FOR_WHOLE_GAMES if whole_games else _TOUCHED_MEGABYTES
    for array in arrays.values():
        touch(array[: touched * per_megabyte])
        touch(array[capacity:][: _TOUCHED_FOR_COPIES * per_megabyte])
    path = np.empty(longest + 1, np.int64)
    path[0] = ROOT
    return {
        **arrays,
        "path": path,
        "line": np.empty(longest, np.int64),
        "outcomes": np.zeros(_ACTION_BUCKETS, np.int64),
        "rng": new_rng(),
        "head": scalars(
            used=0,
            capacity=capacity,
            full=False,
            forced=False,  # whether all moves but one are lost
            simulations=0,
            depth=0,  # the length of the path
            selected=0,  # the depth at which selection ended and expansion began
            **head,
        ),
    }


class Tree(Compiled):
    """The steps that all searches share. Each search supplies the methods that raise here."""

    nodes: Records
    path: Ints  # the nodes of the current simulation, from the root
    line: Ints  # the actions between them
    outcomes: Ints  # [_ACTION_BUCKETS] how many outcomes chance last had after each action
    rng: Rng
    head: Records

    per_node: ClassVar[tuple[str, ...]] = ("nodes",)
    """The fields that have an element for each node."""

    def _select(self, node: Record) -> int:
        """The child to visit, where a player moves."""
        raise NotImplementedError

    def grows(self, turn: int) -> bool:
        """Whether to expand the end of the path, where `turn` is to move."""
        raise NotImplementedError

    def _room_needed(self, node: Record, count: int) -> int:
        """How many nodes `_add_moves` will use, where a player has `count` moves."""
        return count

    def _add_moves(self, node: Record, moves: Ints, advice: Advice, count: int) -> int:
        """Give a player's node its children, and return the one to visit."""
        raise NotImplementedError

    def back_up(self, value: float, plies: int) -> bool:
        """Learn from a simulation, which was ROLLED_OUT or is sure to end within `plies`.

        Returns `must_pause()`.
        """
        raise NotImplementedError

    def _reset_own_fields(self, index: int) -> None:
        """Set those of the search's own fields that any new node needs."""

    def _prepare_root(self) -> None:
        """Bring the search's own fields up to date in a node that has become the root."""

    def _copy_node(self, source: int, target: int) -> None:
        self.nodes[np.uint64(target)] = self.nodes[np.uint64(source)]

    def must_pause(self) -> bool:
        """Whether the move is settled or the tree is full."""
        head = self.head[0]
        return bool(head.full or head.forced or is_solved(self.nodes[ROOT]))

    def clear(self) -> None:
        self.head[0].used = 1
        self._reset(ROOT, 0)

    def _node(self, index: int) -> Record:
        # An unsigned index spares the test for counting from the end.
        return self.nodes[np.uint64(index)]

    def _node_at(self, depth: int) -> Record:
        """The node at that depth of the path."""
        return self._node(self.path[np.uint64(depth)])

    def _reset(self, index: int, action: int) -> None:
        node = self._node(index)
        node.action = action
        node.visits = node.total = 0.0
        node.first = node.count = 0
        node.lower, node.upper = 0.0, 1.0
        node.plies = MAX_PLIES
        node.turn = OVER
        node.refuted = False
        self._reset_own_fields(index)

    def descend(self) -> int:
        """Select a path to a leaf, and return its length.

        If the leaf's value is already known, this backs it up and returns BACKED_UP.
        """
        depth = self._select_path()
        self.head[0].depth = self.head[0].selected = depth
        leaf = self._node_at(depth)
        has_ended = leaf.plies == ENDED
        if has_ended or is_solved(leaf):
            self.back_up(float(leaf.total / leaf.visits if has_ended else leaf.lower), ROLLED_OUT)
            return BACKED_UP
        return depth

    def _select_path(self) -> int:
        node, depth = self.nodes[ROOT], 0
        while self._can_descend(node, depth):
            child = self._draw_outcome(node) if node.turn == CHANCE else self._select(node)
            node = self._node(child)
            self.line[depth] = node.action
            depth += 1
            self.path[depth] = child
        return depth

    def _can_descend(self, node: Record, depth: int) -> bool:
        return bool(node.count > 0 and not is_solved(node) and depth < len(self.line))

    def _chance_quantile(self, node: Record) -> float:
        """Where among a chance node's probabilities its next outcome lies."""
        return uniform(self.rng)

    def _draw_outcome(self, node: Record) -> int:
        left, child = self._chance_quantile(node), 0
        for child in children(node):
            left -= self._node(child).probability
            if left < 0:
                break
        return child

    def _expected_outcomes(self) -> int:
        """How many outcomes chance is likely to have at the end of the path."""
        return int(self.outcomes[self._node_at(self.head[0].depth).action % _ACTION_BUCKETS])

    def expand(self, moves: Ints, advice: Advice, count: int, turn: int) -> int:
        """Give the end of the path its children, step into one and return its action.

        Returns NO_ACTION if there is no room. This may change the order of `moves` and `advice`.
        """
        head = self.head[0]
        node = self._node_at(head.depth)
        if head.depth == len(self.line):
            return NO_ACTION
        needed = count if turn == CHANCE else self._room_needed(node, count)
        if head.used + needed > head.capacity:
            head.full = True
            return NO_ACTION
        node.turn = turn
        if turn == CHANCE:
            child = self._add_outcomes(node, moves, advice, count)
        else:
            child = self._add_moves(node, moves, advice, count)
        action = self._node(child).action
        self.line[head.depth] = action
        head.depth += 1
        self.path[head.depth] = child
        return int(action)

    def _add_children(self, node: Record, moves: Ints, count: int) -> None:
        """Make a new node for each of the moves, in their order."""
        first = self.head[0].used
        self.head[0].used += count
        node.first, node.count = first, count
        for rank in range(count):
            self._reset(first + rank, moves[rank])

    def _add_outcomes(self, node: Record, moves: Ints, advice: Advice, count: int) -> int:
        self.outcomes[node.action % _ACTION_BUCKETS] = count
        self._add_children(node, moves, count)
        for rank in range(count):
            self._node(node.first + rank).probability = advice.probabilities[rank]
        return self._draw_outcome(node)

    def _shuffle(self, moves: Ints, advice: Advice, count: int) -> None:
        """Put a player's moves in random order, so that the first of equal ones is a random one."""
        for rank in range(1, count):
            other = below(self.rng, rank + 1)
            _swap(moves, rank, other)
            _swap(advice.priors, rank, other)
            _swap(advice.merits, rank, other)
            _swap(advice.move_values, rank, other)

    def child_by(self, parent: int, action: int) -> int:
        """The child that `action` leads to, or NO_NODE."""
        for child in children(self._node(parent)):
            if self._node(child).action == action:
                return int(child)
        return NO_NODE

    def keep_subtree(self, root: int, most: int, least_visits: float) -> bool:
        """Make a node the root, and drop the children of nodes with fewer than `least_visits`.

        It keeps up to `most` nodes, the nearest to the root, and returns whether they were enough.
        They are copied breadth first into the spare room, and from there to the front.
        """
        head = self.head[0]
        spare = head.capacity
        most = min(most, len(self.nodes) - spare)
        self._copy_node(root, spare)
        scanned, used, were_enough = 0, 1, True
        while scanned < used:
            node, is_root = self._node(spare + scanned), scanned == ROOT
            is_wanted = is_root or node.visits >= least_visits
            if is_wanted and used + node.count <= most:
                for rank in range(np.int64(node.count)):
                    self._copy_node(node.first + rank, spare + used + rank)
                node.first = used
                used += node.count
            else:
                node.count = 0
                if is_wanted and not is_root:
                    were_enough = False
            scanned += 1
        for index in range(used):
            self._copy_node(spare + index, index)
        head.used, head.full = used, False
        self._prepare_root()
        return were_enough

    def main_line(self, action: int) -> int:
        """Write the expected play that starts with `action` into `line`, and return its length."""
        index, length = self.child_by(ROOT, action), 0
        while index != NO_NODE and length < min(len(self.line), _LONGEST_MAIN_LINE):
            self.line[length] = self._node(index).action
            length += 1
            index = self._expected_reply(self._node(index))
        return length

    def _expected_reply(self, node: Record) -> int:
        """The child that proves the node's value, or else the most visited one, or NO_NODE."""
        best, most_visits = NO_NODE, 1.0
        for index in children(node):
            reply = self._node(index)
            has_same_value = node.lower == node.upper == reply.lower == reply.upper
            if has_same_value and reply.plies + 1 == node.plies:
                return int(index)
            if reply.visits > most_visits:
                best, most_visits = index, reply.visits
        return best


def _swap(array: Any, one: int, other: int) -> None:
    """An array of advice that was not asked for is empty, and stays so."""
    if len(array) > 0:
        first, second = np.uint64(one), np.uint64(other)
        array[first], array[second] = array[second], array[first]
