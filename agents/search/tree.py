"""The tree that every search grows, in one flat array, and the loop that joins it to a game."""

from typing import Any

import numpy as np

from plywise.core.jit import Compiled, Floats, Ints, Record, Records, scalars
from plywise.core.rng import Rng, below, new_rng, uniform
from plywise.games.cursors.board import Board
from plywise.games.protocol import CHANCE, MAX_LINE, OVER
from plywise.games.rules.steps import UNKNOWN_LENGTH

from .memory import allocate, touch

ROOT = 0
NO_ROOM = -(2**63)  # in place of an action
BACKED_UP = -1  # in place of a depth
ROLLED_OUT = -1  # in place of a number of plies
ENDED = -2  # likewise, where the game ends in a tree that keeps no proofs
MAX_PLIES = UNKNOWN_LENGTH  # stands for that many or more, and for an unknown number
_ACTIONS = 1024  # actions that differ by a multiple of this share their count of outcomes

# A node's children are adjacent, in random order. Values are player 0's.
NODE_FIELDS = [
    ("action", "i8"),  # the move that leads here
    ("visits", "f8"),
    ("total", "f8"),  # of the values backed up
    ("first", "u4"),  # the first child
    ("count", "u4"),  # of children; 0 until the node is expanded
    ("score", "f4"),  # how the parent ranks this node; under chance, its probability
    ("lower", "f4"),  # proved bounds on the value
    ("upper", "f4"),
    ("plies", "i2"),  # the most to the end of the game, or MAX_PLIES
    ("turn", "i1"),  # who moves here, once expanded
    ("refuted", "?"),  # proved to be of no interest to the parent
]


def node_type(*fields: tuple[Any, ...]) -> np.dtype[Any]:
    """The layout of a node with a search's own fields added."""
    return np.dtype([*NODE_FIELDS, *fields], align=True)


def children(node: Record) -> Any:
    """The indices of a node's children."""
    return range(np.int64(node.first), np.int64(node.first) + node.count)


def tree_buffers(
    node: np.dtype[Any], megabytes: float, whole_games: bool = False, **head: Any
) -> dict[str, Any]:
    """The arrays that every tree has. `keep_subtree` works in the last third of the nodes."""
    size = int(megabytes * 2**20) // node.itemsize
    longest = min(MAX_LINE, size // 8)
    size -= 16 * longest // node.itemsize
    nodes, capacity = allocate(size, node), 2 * size // 3
    touch(nodes, 96 if whole_games else 20)
    touch(nodes[capacity:], 8)
    path = np.empty(longest + 1, np.int64)
    path[0] = ROOT
    return {
        "nodes": nodes,
        "path": path,
        "line": np.empty(longest, np.int64),
        "outcomes": np.zeros(_ACTIONS, np.int64),
        "rng": new_rng(),
        "head": scalars(
            used=0,
            capacity=capacity,
            full=False,
            forced=False,  # whether all moves but one are lost
            simulations=0,
            depth=0,  # of the end of the path
            selected=0,  # the depth at which selection ended and expansion began
            **head,
        ),
    }


class Tree(Compiled):
    """The steps that searches share. Each search supplies the hooks that raise here."""

    nodes: Records
    path: Ints  # the nodes of the current simulation, from the root
    line: Ints  # the actions between them
    outcomes: Ints  # [_ACTIONS] how many chance last had after each action
    rng: Rng
    head: Records

    def _select(self, node: Record) -> int:
        """The child to visit, where a player moves."""
        raise NotImplementedError

    def _prepare_children(self, node: Record, priors: Floats) -> None:
        """Order the new children of a player's node, and set the search's own fields in them."""
        raise NotImplementedError

    def _prepare_root(self, node: Record) -> None:
        """Bring the search's own fields up to date in a node that has become the root."""

    def _reset_own_fields(self, node: Record) -> None:
        """Set those of the search's own fields that any new node needs."""

    def grows(self, turn: int) -> bool:
        """Whether to expand the end of the path, where `turn` is to move."""
        raise NotImplementedError

    def back_up(self, value: float, plies: int) -> bool:
        """Learn from a simulation, which was ROLLED_OUT or is sure to end within `plies`.

        Returns whether the search must pause, as the move is settled or the tree is full.
        """
        raise NotImplementedError

    def must_pause(self) -> bool:
        head, root = self.head[0], self.nodes[ROOT]
        return bool(head.full or head.forced or root.lower == root.upper)

    def clear(self) -> None:
        self.head[0].used = 1
        self._reset(self.nodes[ROOT], 0)

    def _reset(self, node: Record, action: int) -> None:
        node.action, node.visits, node.total = action, 0.0, 0.0
        node.first, node.count, node.turn = 0, 0, OVER
        node.lower, node.upper, node.plies, node.refuted = 0.0, 1.0, MAX_PLIES, False
        self._reset_own_fields(node)

    def _select_path(self) -> int:
        node, depth = self.nodes[ROOT], 0
        while node.count and node.lower < node.upper and depth < len(self.line):
            child = self._draw(node) if node.turn == CHANCE else self._select(node)
            node = self.nodes[np.uint64(child)]  # unsigned, to spare the test for counting back
            self.line[depth] = node.action
            depth += 1
            self.path[depth] = child
        return depth

    def descend(self) -> int:
        """Select a path to a leaf and return its length; a known value is backed up at once."""
        depth = self._select_path()
        node = self.nodes[np.uint64(self.path[depth])]
        self.head[0].depth = self.head[0].selected = depth
        if node.lower == node.upper or node.plies == ENDED:
            value = node.total / node.visits if node.plies == ENDED else node.lower
            self.back_up(float(value), ROLLED_OUT)
            return BACKED_UP
        return depth

    def _expected_outcomes(self) -> int:
        """How many chance is likely to have at the end of the path, before they are listed."""
        return int(self.outcomes[self.nodes[self.path[self.head[0].depth]].action % _ACTIONS])

    def _chance_quantile(self, node: Record) -> float:
        """Where among a chance node's probabilities its next outcome lies."""
        return uniform(self.rng)

    def _draw(self, node: Record) -> int:
        left = self._chance_quantile(node)
        child = 0
        for child in children(node):
            left -= self.nodes[child].score
            if left < 0:
                break
        return child

    def expand(self, moves: Ints, priors: Floats, count: int, turn: int) -> int:
        """Give the end of the path its children, step into one and return its action."""
        head = self.head[0]
        first = head.used
        if head.depth == len(self.line):
            return NO_ROOM
        if first + count > head.capacity:
            head.full = True
            return NO_ROOM
        head.used += count
        node = self.nodes[self.path[head.depth]]
        node.first, node.count, node.turn = first, count, turn
        for move in range(count):
            self._reset(self.nodes[first + move], moves[move])
        if turn == CHANCE:
            self.outcomes[node.action % _ACTIONS] = count
            for move in range(count):
                self.nodes[first + move].score = priors[move]
            child = self._draw(node)
        else:
            self._prepare_children(node, priors)
            child = self._first_choice(node)
        head.depth += 1
        self.path[head.depth] = child
        self.line[head.depth - 1] = self.nodes[child].action
        return int(self.nodes[child].action)

    def _shuffle_children(self, node: Record, with_scores: bool) -> None:
        """So that the first of equal children is a random one."""
        for rank in range(1, np.int64(node.count)):
            one = self.nodes[node.first + rank]
            other = self.nodes[node.first + below(self.rng, rank + 1)]
            one.action, other.action = other.action, one.action
            if with_scores:
                one.score, other.score = other.score, one.score

    def _first_choice(self, node: Record) -> int:
        return int(np.int64(node.first))

    def child_by(self, parent: int, action: int) -> int:
        """The child that `action` leads to, or -1."""
        node = self.nodes[parent]
        for child in children(node):
            if self.nodes[child].action == action:
                return int(child)
        return -1

    def keep_subtree(self, root: int, most: int, least_visits: float) -> bool:
        """Drop all but the subtree of `root`, and the children of nodes visited too seldom.

        Copies breadth first, at most `most` nodes, and returns whether that was enough.
        """
        nodes, head = self.nodes, self.head[0]
        copies = nodes[head.capacity :]
        most = min(most, len(copies))
        copies[ROOT] = nodes[root]
        scanned, used, enough = 0, 1, True
        while scanned < used:
            node = copies[scanned]
            wanted = node.visits >= least_visits or scanned == ROOT
            fits = used + node.count <= most
            enough &= fits or not wanted or scanned == ROOT
            if wanted and fits:
                for rank in range(np.int64(node.count)):
                    copies[used + rank] = nodes[node.first + rank]
                node.first = used
                used += node.count
            else:
                node.count = 0
            scanned += 1
        for index in range(used):
            nodes[index] = copies[index]
        head.used, head.full = used, False
        self._prepare_root(nodes[ROOT])
        return enough

    def main_line(self, action: int) -> int:
        """Write the expected play that starts with `action` into `line`, and return its length."""
        child, length = self.child_by(ROOT, action), 0
        while child >= 0 and length < min(len(self.line), 12):
            node = self.nodes[child]
            self.line[length] = node.action
            length += 1
            child, most = -1, 1.0
            for other in children(node):
                reply = self.nodes[other]
                proves = node.lower == node.upper == reply.lower == reply.upper
                weight = np.inf if proves and reply.plies + 1 == node.plies else reply.visits
                if weight > most:
                    child, most = other, weight
        return length


def reach_leaf(tree: Tree, board: Board, depth: int) -> int:
    """Bring the board to the end of the path, grow the tree there, and return the turn."""
    turn = board.follow(tree.line, depth)
    while turn != OVER and tree.grows(turn):
        branching = board.legal()
        action = tree.expand(board.moves, board.priors, branching, turn)
        if action == NO_ROOM:
            break
        turn = board.play(action)
    return turn


def simulate(tree: Tree, board: Board, count: int) -> bool:
    """Select, expand, roll out and back up, `count` times or until the tree asks for a pause."""
    for _ in range(count):
        depth = tree.descend()
        if depth == BACKED_UP:
            continue
        if reach_leaf(tree, board, depth) == OVER:
            value, plies = board.value(), board.unplayed()
        else:
            value, plies = board.rollout(), ROLLED_OUT
        if tree.back_up(value, plies):
            return True
    return False
