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

from .columns import CLOSED, OPEN, UNTRIED, Columns, refresh
from .exchange import MOST_SCORES, MOST_TIES, columns_of, mark_move
from .nodes import Known, nothing_known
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


class Steps:
    def __init__(self, rule: Any, handle: Any, node: Any, style: Style) -> None:
        self.rule, self.node = handle, node
        self.score, self.updates, self.marks_moves = style.score, style.updates, style.marks_moves
        self.scores_untried, self.random_ties = style.scores_untried, style.random_ties
        self._fail_for_nan = failure(rule.score, "gave NaN.")

    def descend(self, nodes: Records, exchange: Record, depth: int) -> int:
        """Extend the path from `depth` for as long as players move, and return its length."""
        rule, columns = variables_at(self.rule, exchange["variables"]), columns_of(exchange)
        path = exchange["path"]
        index, player = int(path[np.uint64(depth)]), _player_at(nodes, path, depth)
        while _awaits_a_choice(record_at(nodes, index)) and depth < exchange["longest"]:
            child = self._select(rule, nodes, columns, exchange, index, player)
            index, player = child, _turn_of(record_at(nodes, index))
            depth += 1
            path[np.uint64(depth)] = index
        return depth

    def _select(
        self, rule: Any, nodes: Records, columns: Columns, exchange: Record, index: int, player: int
    ) -> int:
        node = record_at(nodes, index)
        first, count = int(np.int64(node["first"])), int(np.int64(node["count"]))
        if not self.scores_untried and 0 < node["visits"] <= count:
            # Untried children are taken in order, so the visits tell where the next one is.
            likely_untried = first + int(node["visits"]) - 1
            if columns.statuses[likely_untried] == UNTRIED:
                return likely_untried
        parent = self.node(nodes, columns, exchange, index, player, self._known_of(node["visits"]))
        if count <= _FEW:
            # In a large tree most of the time would go in waiting for memory.
            for child in range(first, first + count):
                prefetch(nodes, record_at(nodes, child)["first"])
        suits_vectors = not self.random_ties and _FEW < count <= MOST_SCORES
        if suits_vectors and self._scores_all(columns, first, count):
            return self._best_in_vectors(rule, nodes, columns, exchange, parent, first, count)
        best = self._best_one_by_one(rule, nodes, columns, exchange, parent, first, count)
        return best if best != NO_NODE else _first_not_closed(columns, first, count)

    def _known_of(self, visits: float) -> Known:
        """The logarithm of a parent's visits is looked up, since selection has to wait for it."""
        # Where only tried children are scored, their parent has been tried too.
        is_tried = not self.scores_untried or visits > 0
        if visits < _LOOKED_UP:
            whole = np.uint64(np.int64(visits))
            return Known(is_tried, is_tried, float(_LOGS[whole]), float(_ROOTS_OF_LOGS[whole]))
        return Known(is_tried, is_tried, math.log(visits), math.sqrt(math.log(visits)))

    def _score_of(
        self, rule: Any, nodes: Records, columns: Columns, exchange: Record, parent: Any, index: int
    ) -> float:
        known = Known(not self.scores_untried, False, 0.0, 0.0)
        child = self.node(nodes, columns, exchange, index, parent.turn, known)
        # The difference fails for what is not a number.
        return float(self.score(rule, child, parent) - 0)

    def _best_one_by_one(
        self,
        rule: Any,
        nodes: Records,
        columns: Columns,
        exchange: Record,
        parent: Any,
        first: int,
        count: int,
    ) -> int:
        """The first child with the highest score, or with `random_ties` any of them."""
        best, highest, ties = NO_NODE, -math.inf, 0
        for index in range(first, first + count):
            status = columns.statuses[index]
            if status != OPEN:
                if status == CLOSED:
                    continue
                if not self.scores_untried:
                    return index
            score = self._score_of(rule, nodes, columns, exchange, parent, index)
            if math.isnan(score):
                self._fail_for_nan()
            if self.random_ties:
                ties = _note_tie(exchange, ties, index, score, highest)
            best = index if score > highest else best
            highest = score if score > highest else highest
        if ties > 1:
            return int(exchange["ties"][below(exchange["rng"], ties)])
        return best

    def _best_in_vectors(
        self,
        rule: Any,
        nodes: Records,
        columns: Columns,
        exchange: Record,
        parent: Any,
        first: int,
        count: int,
    ) -> int:
        """The first child with the highest score, where all of them are to be scored.

        This loop has no branch, so a rule that cannot fail compiles to vector instructions.
        """
        scores, has_nan = exchange["scores"], False
        for rank in range(count):
            score = self._score_of(rule, nodes, columns, exchange, parent, first + rank)
            has_nan |= math.isnan(score)
            scores[np.uint64(rank)] = score
        if has_nan:
            self._fail_for_nan()
        return first + index_of_highest(scores, count)

    def _scores_all(self, columns: Columns, first: int, count: int) -> bool:
        scores_all = True
        for index in range(first, first + count):
            status = columns.statuses[index]
            scores_all &= status != CLOSED if self.scores_untried else status == OPEN
        return scores_all

    def back_up(self, nodes: Records, exchange: Record, depth: int) -> int:
        """Add the simulation's value to the nodes of the path, and let the rule update them."""
        columns, path, value = columns_of(exchange), exchange["path"], float(exchange["value"])
        player = _player_at(nodes, path, 0)
        # This begins with the root, which the next selection needs first.
        for level in range(depth + 1):
            index = int(path[np.uint64(level)])
            node = record_at(nodes, index)
            node["visits"] += 1
            node["total"] += value
            refresh(columns, index, node, player)
            if node["turn"] != CHANCE:
                player = _turn_of(node)
        if self.updates:
            self._update(nodes, columns, exchange, depth)
        return 0

    def _update(self, nodes: Records, columns: Columns, exchange: Record, depth: int) -> None:
        rule, path = variables_at(self.rule, exchange["variables"]), exchange["path"]
        for level in range(depth, -1, -1):
            index, player = int(path[np.uint64(level)]), _player_at(nodes, path, level)
            if self.marks_moves and level < depth:
                action = record_at(nodes, path[np.uint64(level + 1)])["action"]
                mark_move(exchange, _turn_of(record_at(nodes, index)), int(action))
            node = self.node(nodes, columns, exchange, index, player, nothing_known())
            rule.update(node, for_player(float(exchange["value"]), player))


def _turn_of(node: Record) -> int:
    return int(np.int64(node["turn"]))


def _awaits_a_choice(node: Record) -> bool:
    """Whether the node has children that a player must choose among."""
    return bool(node["count"] > 0 and node["turn"] != CHANCE and node["lower"] < node["upper"])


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
