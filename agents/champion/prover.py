"""When and where the champion runs alpha-beta search, in small portions between its simulations.

Without a horizon, a portion tries to settle a much visited node. With one, it looks for a short
forced win, whose first move may look too bad for the tree to try.
"""

from typing import Any

import numpy as np

from plywise.agents.exact.alpha_beta import NO_HORIZON, AlphaBeta, new_alpha_beta
from plywise.agents.exact.table import UNKNOWN
from plywise.agents.search.tree import ROOT, is_solved
from plywise.core.jit import Compiled, Record, Records, join, scalars, trailing_zeros
from plywise.games.cursors.compiled import CompiledCursor
from plywise.games.protocol import OVER

from .tree import ChampionTree

STRIDE = 8  # simulations between the prover's looks at the tree

_PORTION, _PORTION_FOR_A_WON_ROOT = 500, 6000  # nodes
_MOST_SKIPPED = 64  # portions
_LONGEST_SHORT_WIN = 9  # plies
_ABOVE_A_LOSS = 1e-30  # Player 1 has won if player 0's value does not reach this.
_CREDIT_PER_PORTION = 2**15  # Looks earn credit, and a search for a short win spends it.
# Longer wins are seldom worth their cost, so a root that has none this short is left for a while.
_PLIES_BEFORE_REST, _PORTIONS_OF_REST = 3, 30


class Prover(Compiled):
    search: AlphaBeta
    head: Records

    def examine(self, tree: ChampionTree, cursor: CompiledCursor, depth: int) -> None:
        """Try to settle the node at `depth` on the path. Each failure makes the tries rarer."""
        head = self.head[0]
        head.skipped += 1
        if depth == 0 or not head.is_wanted or head.skipped <= head.failures:
            return
        if cursor.follow(tree.line, depth) == OVER:
            return
        head.skipped = 0
        remaining, target = cursor.remaining(), tree.target(depth)
        bound = self.search.bound(cursor, target, _PORTION, NO_HORIZON)
        if bound == UNKNOWN:
            head.failures = min(head.failures + 1, _MOST_SKIPPED)
        else:
            head.failures /= 2
            lower, upper = (bound, 1.0) if bound >= target else (0.0, bound)
            tree.prove(depth, lower, upper, remaining)

    def find_short_win(self, tree: ChampionTree, cursor: CompiledCursor) -> None:
        """Now and then, look for a short win at a node of the path.

        A root that is won is searched at once, since the tree's proof need not be the shortest.
        """
        head, root = self.head[0], tree.nodes[ROOT]
        is_won = root.lower == 1 if root.turn == 0 else root.upper == 0
        self._earn_credit(tree)
        is_due = is_won or head.credit >= _CREDIT_PER_PORTION
        if not (head.is_wanted and root.count > 0 and is_due):
            return
        head.credit = 0
        head.portions += 1
        if is_won:
            depth, horizon = 0, min(root.plies - 1, _LONGEST_SHORT_WIN)
        else:
            # Every second portion goes to the root, every fourth to its child, and so on.
            depth = min(trailing_zeros(head.portions), max(tree.head[0].depth - 1, 0))
            horizon = 0 if is_solved(tree.nodes[tree.path[depth]]) else _LONGEST_SHORT_WIN
        portion = _PORTION_FOR_A_WON_ROOT if is_won else _PORTION
        plies = self._deepen(tree, cursor, depth, horizon, portion)
        if depth == 0 and plies > _PLIES_BEFORE_REST:
            head.credit = -_PORTIONS_OF_REST * _CREDIT_PER_PORTION

    def _earn_credit(self, tree: ChampionTree) -> None:
        """Credit comes more quickly among many moves, since the tree can look at few of them."""
        head, moves = self.head[0], np.int64(tree.nodes[ROOT].count)
        is_new_search = tree.head[0].simulations <= STRIDE
        if is_new_search:
            head.credit = max(head.credit, 0)  # This ends a rest.
        # Hints that order the moves show the tree such wins, and portions would only cost time.
        if not tree.weights.has_ordered_moves:
            cost_of_simulation = moves if tree.weights.has_move_values else 1
            head.credit += moves * cost_of_simulation * STRIDE

    def _deepen(
        self, tree: ChampionTree, cursor: CompiledCursor, depth: int, horizon: int, portion: int
    ) -> int:
        """Iterative deepening for the mover at `depth`. Returns the horizon at which it ended.

        Once a win is found, each child is looked up in the table, to tell the tree which ones win.
        One loop does both, since the search is compiled into every place that calls it.
        """
        node = tree.nodes[tree.path[depth]]
        win, target = _win_and_target(node)
        plies, rank, has_won = 1, 0, False
        while plies <= horizon and rank < node.count:
            if has_won:
                tree.step_into_child(depth, rank)
                rank += 1
            below = 1 if has_won else 0
            cursor.follow(tree.line, depth + below)
            bound = self.search.bound(cursor, target, 1 if has_won else portion, plies - below)
            if bound == win:
                if has_won:
                    tree.prove(depth + 1, win, win, plies - 1)
                has_won = True
            elif not has_won:
                if bound == UNKNOWN:
                    break
                plies += 1
        return plies


def _win_and_target(node: Record) -> tuple[float, float]:
    """Player 0's value if the node's mover wins, and the target that tells whether it does."""
    return (1.0, 1.0) if node.turn == 0 else (0.0, _ABOVE_A_LOSS)


class NoProver:
    """For games that are not compiled, where the search would cost more than it proves."""

    def examine(self, tree: Any, cursor: Any, depth: int) -> None:
        pass

    def find_short_win(self, tree: Any, cursor: Any) -> None:
        pass


class ProverForPython:
    """Lets a loop that runs as Python, for a user's model, call the compiled prover."""

    def __init__(self, prover: Prover, tree: ChampionTree, cursor: CompiledCursor) -> None:
        self._examine = join(Prover.examine, prover, tree, cursor)
        self._find_short_win = join(Prover.find_short_win, prover, tree, cursor)

    def examine(self, tree: Any, cursor: Any, depth: int) -> None:
        self._examine(int(depth))

    def find_short_win(self, tree: Any, cursor: Any) -> None:
        self._find_short_win()


def new_prover(cursor: Any, megabytes: float, *, is_wanted: bool = True) -> Any:
    """One that is not wanted does nothing, but it spares the compiling of a loop without it."""
    if not isinstance(cursor, CompiledCursor):
        return NoProver()
    head = scalars(is_wanted=is_wanted, skipped=0, failures=0.0, credit=0, portions=0)
    return Prover(new_alpha_beta(cursor, megabytes if is_wanted else 0.0), head)
