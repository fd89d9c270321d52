"""Alpha-beta search of the rest of a compiled game, in small portions.

The table keeps what each portion proved, so the next one soon reaches the place where it stopped.
With a horizon the same search finds short forced wins, whose first move may look too bad for the
tree to try.
"""

from typing import Any

import numpy as np

from plywise.agents.search.memory import touch
from plywise.agents.search.tree import ROOT
from plywise.core.jit import (
    Compiled,
    Floats,
    Ints,
    Record,
    Records,
    leading_zeros,
    scalars,
    trailing_zeros,
)
from plywise.games.cursors.compiled import SLOTS, CompiledBoard
from plywise.games.protocol import CHANCE, OVER

UNKNOWN = -1.0
STRIDE = 8  # simulations between looks at the tree
_FRAME = np.dtype(
    [*((name, "i8") for name in ("key", "turn", "count", "tried", "started")), ("best", "f8")]
)
# A position's hash, with its lowest bits replaced by the log of the work that its bounds cost.
_ENTRY = np.dtype([("key", "i8"), ("least", "f4"), ("most", "f4")])
_WORK = 63
_PORTION, _LAST_PORTION, _MOST_SKIPPED = 500, 6000, 64  # nodes, nodes and portions
_ACTIONS = 4096  # actions that differ by a multiple of this share their merit

_HORIZON, _NO_HORIZON = 9, 2 * SLOTS  # plies
_SALT, _ABOVE_A_LOSS = 0x9E3779B97F4A7D, 1e-30
_WORK_PER_PORTION, _REST = 2**15, 30  # with a horizon: see `find_short_win`


class Prover(Compiled):
    table: Records
    frames: Records  # [SLOTS]
    choices: Ints  # [SLOTS, branching]
    history: Floats  # [2, _ACTIONS] how much work each action has saved
    head: Records

    def _entry_for(self, key: int) -> Record:
        """Of two neighbouring entries: the position's own, or else the cheaper one to lose."""
        first = 2 * (key & (len(self.table) // 2 - 1))
        one, other = self.table[first].key, self.table[first + 1].key
        second = (other ^ key) & ~_WORK == 0 or other & _WORK < one & _WORK
        return self.table[first + ((one ^ key) & ~_WORK != 0 and second)]

    def _probe(self, key: int, target: float) -> float:
        entry = self._entry_for(key)
        if (entry.key ^ key) & ~_WORK or not entry.key:
            return UNKNOWN
        return _cutoff(entry.least, entry.most, target)

    def _store(self, key: int, target: float, bound: float, work: int) -> None:
        entry = self._entry_for(key)
        if (entry.key ^ key) & ~_WORK:
            entry.key, entry.least, entry.most = 0, 0.0, 1.0
        entry.key = key & ~_WORK | max(entry.key & _WORK, 64 - leading_zeros(work))
        if bound >= target:
            entry.least = bound
        else:
            entry.most = bound

    def _plain_bound(self, board: CompiledBoard, frame: Record, target: float, plies: int) -> float:
        """What is known of the board's position without a search. If nothing, list its moves."""
        if plies == 0 and (board.list_promising() if board.can_be_stuck else board.turn()) != OVER:
            return float(target < 1)  # no win in time
        if board.now[0] != OVER:
            least, most = (0.0, 1.0) if plies < SLOTS else board.bounds()
            bound = _cutoff(least, most, target)
            if bound == UNKNOWN:
                # What holds within a horizon is kept apart for each horizon and winner.
                frame.key = board.key() ^ _SALT * (2 * plies + (target < 1)) * (plies < SLOTS)
                bound = self._probe(frame.key, target)
            if bound != UNKNOWN:
                return bound
        frame.turn = board.list_promising()
        return float(np.float32(board.value())) if frame.turn == OVER else UNKNOWN

    def _next_move(self, frame: Record, choices: Ints, ordered: bool) -> int:
        """The game's own order, or else first what has saved the most work elsewhere."""
        best, history = frame.tried, self.history[frame.turn]
        for index in range(best + 1, 0 if ordered else frame.count):
            if history[choices[index] % _ACTIONS] > history[choices[best] % _ACTIONS]:
                best = index
        choices[best], choices[frame.tried] = choices[frame.tried], choices[best]
        frame.tried += 1
        return int(choices[frame.tried - 1])

    def examine(self, tree: Any, board: CompiledBoard, depth: int) -> None:
        """A portion of search at a node of the tree's path. Each failure makes portions rarer."""
        head = self.head[0]
        head.skipped += 1
        if depth == 0 or not head.wanted or head.skipped <= head.failures:
            return
        if board.follow(tree.line, depth) == OVER:
            return
        head.skipped = 0
        remaining, target = board.remaining(), tree.target(depth)
        bound = self.bound(board, target, _PORTION, _NO_HORIZON)
        if bound == UNKNOWN:
            head.failures = min(head.failures + 1, _MOST_SKIPPED)
        else:
            head.failures /= 2
            lower, upper = (bound, 1.0) if bound >= target else (0.0, bound)
            tree.prove(depth, lower, upper, remaining)

    def find_short_win(self, tree: Any, board: CompiledBoard) -> None:
        """Now and then a portion of iterative deepening on the path, every other one at the root.

        Portions come more often among many moves, of which the tree can look at few. A root that
        is won gets a large one, since the tree's proof need not be the shortest.
        """
        head, root = self.head[0], tree.nodes[ROOT]
        moves, won = np.int64(root.count), (1 - root.upper if root.turn else root.lower) == 1
        head.work *= tree.head[0].simulations > STRIDE or head.work > 0  # a new move ends a rest
        if not tree.weights.ordered:  # such hints show the tree the wins, and portions only cost
            head.work += moves * (moves if tree.weights.has_move_values else 1) * STRIDE
        if not head.wanted or not moves or (head.work < _WORK_PER_PORTION and not won):
            return
        head.work, head.portions = 0, head.portions + 1
        depth = min(trailing_zeros(head.portions), max(tree.head[0].depth - 1, 0)) * (not won)
        node = tree.nodes[tree.path[depth]]
        win, target = (0.0, _ABOVE_A_LOSS) if node.turn else (1.0, 1.0)
        plies, rank = 1, -1  # once the node is won, its children are looked up in the table
        horizon = min(root.plies - 1, _HORIZON) if won else _HORIZON * (node.lower < node.upper)
        portion = _LAST_PORTION if won else _PORTION
        while plies <= horizon and rank < node.count:
            below = int(rank >= 0)
            if below:
                tree.open_child(depth, rank)
            board.follow(tree.line, depth + below)
            bound = self.bound(board, target, 1 if below else portion, plies - below)
            if below and bound == win:
                tree.prove(depth + 1, win, win, plies - 1)
            if below or bound == win:
                rank += 1
            elif bound == UNKNOWN:
                break
            else:
                plies += 1
        if depth == 0 and plies > 3:  # longer wins are seldom worth their cost
            head.work = -_REST * _WORK_PER_PORTION

    def bound(self, board: CompiledBoard, target: float, most_nodes: int, plies: int) -> float:
        """A bound on player 0's value: from below if it is at least `target`, else from above.

        UNKNOWN if the nodes run out, or if chance moves. With fewer `plies` than SLOTS the target
        is a win, and a game that lasts longer counts as lost for the player who is after it.
        """
        depth = 0
        for visited in range(most_nodes):
            frame = self.frames[depth + 1]
            bound = self._plain_bound(board, frame, target, plies - depth)
            if bound == UNKNOWN:
                depth += 1
                if depth == SLOTS - 1 or frame.turn == CHANCE:
                    break
                board.save(depth)
                frame.count, frame.tried, frame.started = board.scratch[0].count, 0, visited
                frame.best = frame.turn
                for index in range(frame.count):
                    self.choices[depth, index] = board.moves[index]
            while bound != UNKNOWN:
                if depth == 0:
                    return bound
                frame, work = self.frames[depth], visited - self.frames[depth].started
                bound = frame.best = (
                    min(frame.best, bound) if frame.turn else max(frame.best, bound)
                )
                if (bound >= target) != frame.turn:
                    self.history[frame.turn, self.choices[depth, frame.tried - 1] % _ACTIONS] += (
                        work
                    )
                elif frame.tried < frame.count:
                    board.restore(depth)
                    break
                self._store(frame.key, target, bound, work)
                depth -= 1
            board.advance(
                self._next_move(frame, self.choices[depth], board.routines.list_promising != 0)
            )
        return UNKNOWN


class NoProver:
    """For games that are not compiled, where the search would cost more than it proves."""

    def examine(self, tree: Any, board: Any, depth: int) -> None:
        pass

    def find_short_win(self, tree: Any, board: Any) -> None:
        pass


def _cutoff(least: float, most: float, target: float) -> float:
    least, most = float(np.float32(least)), float(np.float32(most))
    return least if least >= target else most if most < target else UNKNOWN


def new_prover(board: Any, megabytes: float, wanted: bool = True) -> Any:
    """One that is not `wanted` does nothing, but spares the compiling of another search."""
    if not isinstance(board, CompiledBoard):
        return NoProver()
    megabytes = megabytes if wanted else 0.01
    table = np.zeros(2 ** int(np.clip(np.log2(megabytes * 2**16), 10, 19)), _ENTRY)
    touch(table, 8)
    choices = np.empty((SLOTS, len(board.moves)), np.int64)
    return Prover(
        table,
        np.zeros(SLOTS, _FRAME),
        choices,
        np.zeros((2, _ACTIONS)),
        scalars(wanted=wanted, skipped=0, failures=0.0, work=0, portions=0),
    )
