"""Selection and back-up by the methods of a `TreeSearch`.

The public methods of `Steps` are routines, which the tree calls by address. They are compiled
together with the rule if it compiles, and otherwise they run as Python.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from plywise.agents.hooks import failure
from plywise.core.jit import (
    Record,
    Records,
    index_of_highest,
    prefetch,
    record_at,
    variables_at,
)
from plywise.core.rng import below
from plywise.games.protocol import CHANCE, for_player

from .columns import CLOSED, OPEN, UNTRIED, Columns, add_visit
from .exchange import MOST_SCORES, MOST_TIES, columns_of, mark_move
from .nodes import NO_CHOICE, Known, TreeView, nothing_known
from .tree import NO_NODE, ROOT

_FEW = 12  # children, which are scored one at a time
_LOOKED_UP = 2**14
_LOGS = np.array([0.0, *map(math.log, range(1, _LOOKED_UP))])
_ROOTS_OF_LOGS = np.sqrt(_LOGS)


def own_score(rule: Any, child: Any, parent: Any) -> Any:
    return rule.score(child, parent)


class Style(NamedTuple):
    """All that the steps are compiled for, beyond the rule's methods."""

    score: Callable[[Any, Any, Any], Any]
    scores_untried: bool
    random_ties: bool
    updates: bool
    marks_moves: bool
    chooses_ahead: bool  # See `Steps.back_up`.


class Steps:
    def __init__(self, rule: Any, handle: Any, node: Any, style: Style) -> None:
        self.rule, self.node = handle, node
        self.score, self.updates, self.marks_moves = style.score, style.updates, style.marks_moves
        self.scores_untried, self.random_ties = style.scores_untried, style.random_ties
        self.chooses_ahead = style.chooses_ahead
        self._fail_for_nan = failure(rule.score, "gave NaN.")

    def descend(self, nodes: Records, exchange: Record, depth: int) -> int:
        """Extend the path from `depth` for as long as players move, and return its length."""
        rule, columns = variables_at(self.rule, exchange["variables"]), columns_of(exchange)
        tree = TreeView(nodes, columns, exchange)
        path, line_start = exchange["path"], exchange["longest"] + 1
        index = int(path[np.uint64(depth)])
        while depth < exchange["longest"]:
            node = record_at(nodes, index)
            if self.chooses_ahead and node["choice"] != NO_CHOICE:
                _prefetch_for_back_up(columns, node)
                index = int(np.int64(node["choice"]))
            elif _awaits_a_choice(node):
                player = _player_at(nodes, path, depth)
                index = self._select(rule, tree, index, player)
            else:
                break
            path[np.uint64(line_start + depth)] = record_at(nodes, index)["action"]
            depth += 1
            path[np.uint64(depth)] = index
        return depth

    def _select(self, rule: Any, tree: TreeView, index: int, player: int) -> int:
        """The child to visit below a node, whose own move `player` chose."""
        node = record_at(tree.nodes, index)
        first, count = int(np.int64(node["first"])), int(np.int64(node["count"]))
        if not node["scores_all"] and not self.scores_untried and 0 < node["visits"] <= count:
            # Untried children are taken in order, so the visits tell where the next one is.
            likely_untried = first + int(node["visits"]) - 1
            if tree.columns.statuses[likely_untried] == UNTRIED:
                return likely_untried
        parent = self.node(tree, index, player, self._known_of(node["visits"]))
        if self.random_ties or not node["scores_all"]:
            return self._best_by_status(rule, tree, parent, node)
        if _FEW < count <= MOST_SCORES:
            return self._best_in_vectors(rule, tree, parent, first, count)
        return self._best_of_few(rule, tree, parent, first, count)

    def _known_of(self, visits: float) -> Known:
        """The logarithm of a parent's visits is looked up, since selection has to wait for it."""
        # Where only tried children are scored, their parent has been tried too.
        is_tried = not self.scores_untried or visits > 0
        if visits < _LOOKED_UP:
            whole = np.uint64(np.int64(visits))
            return Known(is_tried, is_tried, float(_LOGS[whole]), float(_ROOTS_OF_LOGS[whole]))
        return Known(is_tried, is_tried, math.log(visits), math.sqrt(math.log(visits)))

    def _score_of(self, rule: Any, tree: TreeView, parent: Any, index: int) -> float:
        known = Known(not self.scores_untried, False, 0.0, 0.0)
        child = self.node(tree, index, parent.turn, known)
        # The difference fails for what is not a number.
        return float(self.score(rule, child, parent) - 0)

    def _best_by_status(self, rule: Any, tree: TreeView, parent: Any, node: Any) -> int:
        """The first untried child, or else the first open one with the highest score.

        With `random_ties` it is any of the highest. The node notes whether all its children were
        scored, since its next choices can then be made without a look at their statuses.
        """
        first, count = int(np.int64(node["first"])), int(np.int64(node["count"]))
        columns, exchange = tree.columns, tree.exchange
        best, highest, ties, scores_all = NO_NODE, -math.inf, 0, True
        for index in range(first, first + count):
            status = columns.statuses[index]
            if status != OPEN:
                if status == CLOSED:
                    scores_all = False
                    continue
                if not self.scores_untried:
                    return index
            score = self._score_of(rule, tree, parent, index)
            if math.isnan(score):
                self._fail_for_nan()
            if self.random_ties:
                ties = _note_tie(exchange, ties, index, score, highest)
            best = index if score > highest else best
            highest = score if score > highest else highest
        node["scores_all"] = scores_all
        if ties > 1:
            return int(exchange["ties"][below(exchange["rng"], ties)])
        return best if best != NO_NODE else _first_not_closed(columns, first, count)

    def _best_of_few(self, rule: Any, tree: TreeView, parent: Any, first: int, count: int) -> int:
        """The first child with the highest score, where all of them are to be scored."""
        best, highest = first, -math.inf
        for index in range(first, first + count):
            score = self._score_of(rule, tree, parent, index)
            if math.isnan(score):
                self._fail_for_nan()
            best = index if score > highest else best
            highest = score if score > highest else highest
        return best

    def _best_in_vectors(
        self, rule: Any, tree: TreeView, parent: Any, first: int, count: int
    ) -> int:
        """As `_best_of_few`, but quicker among many.

        This loop has no branch, so a rule that cannot fail compiles to vector instructions.
        """
        scores, has_nan = tree.exchange["scores"], False
        for rank in range(count):
            score = self._score_of(rule, tree, parent, first + rank)
            has_nan |= math.isnan(score)
            scores[np.uint64(rank)] = score
        if has_nan:
            self._fail_for_nan()
        return first + index_of_highest(scores, count)

    def back_up(self, nodes: Records, exchange: Record, depth: int) -> int:
        """Add the simulation's value to the nodes of the path, and let the rule update them.

        A rule that `chooses_ahead` also makes the choice that each node will need at its next
        visit. On the way down, each choice would have to wait for the one before. Here the
        processor works on several at once, and meanwhile it fetches the next path from memory.
        """
        rule, columns = variables_at(self.rule, exchange["variables"]), columns_of(exchange)
        tree = TreeView(nodes, columns, exchange)
        path, value = exchange["path"], float(exchange["value"])
        index, player, upcoming = ROOT, _player_at(nodes, path, 0), ROOT
        add_visit(columns, ROOT, record_at(nodes, ROOT), player, value)
        for level in range(depth):
            node, child = record_at(nodes, index), int(path[np.uint64(level + 1)])
            chooser = player if node["turn"] == CHANCE else _turn_of(node)
            add_visit(columns, child, record_at(nodes, child), chooser, value)
            if self.chooses_ahead:
                if node["turn"] != CHANCE:
                    node["choice"] = self._select(rule, tree, index, player)
                upcoming = _prefetch_choice(nodes, upcoming)
            index, player = child, chooser
        if self.updates:
            self._update(rule, tree, depth)
        return 0

    def _update(self, rule: Any, tree: TreeView, depth: int) -> None:
        nodes, exchange, path = tree.nodes, tree.exchange, tree.exchange["path"]
        for level in range(depth, -1, -1):
            index, player = int(path[np.uint64(level)]), _player_at(nodes, path, level)
            if self.marks_moves and level < depth:
                action = record_at(nodes, path[np.uint64(level + 1)])["action"]
                mark_move(exchange, _turn_of(record_at(nodes, index)), int(action))
            node = self.node(tree, index, player, nothing_known())
            rule.update(node, for_player(float(exchange["value"]), player))


def _turn_of(node: Record) -> int:
    return int(np.int64(node["turn"]))


def _awaits_a_choice(node: Record) -> bool:
    """Whether the node has children that a player must choose among."""
    return bool(node["count"] > 0 and node["turn"] != CHANCE and node["lower"] < node["upper"])


def _prefetch_for_back_up(columns: Columns, node: Record) -> None:
    """The back-up will read these, and they can arrive from memory during the roll-out."""
    first, last = node["first"], node["first"] + node["count"] - 1
    prefetch(columns.means, first)
    prefetch(columns.means, last)
    prefetch(columns.inverse_roots, first)
    prefetch(columns.inverse_roots, last)
    prefetch(columns.statuses, first)
    prefetch(_ROOTS_OF_LOGS, int(node["visits"]) + 1)


def _prefetch_choice(nodes: Records, index: int) -> int:
    """Start to fetch the child that a node has chosen, and return it."""
    choice = int(np.int64(record_at(nodes, index)["choice"]))
    prefetch(nodes, choice)
    prefetch(nodes, choice + 1)  # A node may reach into the next cache line.
    return choice


def _player_at(nodes: Records, path: Any, depth: int) -> int:
    """Who chose last on the way to that depth. For the root it is the opponent of its mover."""
    for above in range(depth - 1, -1, -1):
        turn = _turn_of(record_at(nodes, path[np.uint64(above)]))
        if turn != CHANCE:
            return turn
    return 1 if record_at(nodes, ROOT)["turn"] == 0 else 0


def _note_tie(exchange: Record, ties: int, index: int, score: float, highest: float) -> int:
    """Keep the list of children that share the highest score, and return its new length."""
    ties = 0 if score > highest else ties
    exchange["ties"][np.uint64(ties)] = index
    return min(ties + 1, MOST_TIES) if score >= highest else ties


def _first_not_closed(columns: Columns, first: int, count: int) -> int:
    for index in range(first, first + count):
        if columns.statuses[index] != CLOSED:
            return index
    return first
