"""Selection and back-up by the methods of a `TreeSearch`. The public methods are routines."""

import math
import random
from collections.abc import Collection
from typing import Any

import numpy as np

from plywise.agents.hooks import FAILED, CallbackError, Hooks, failure
from plywise.core.compiler.job import NotCompilableError
from plywise.core.compiler.primitives import WithVariables
from plywise.core.jit import Record, Records, call_routine, prefetch, record_at, variables_at
from plywise.core.rng import below
from plywise.games.protocol import CHANCE, for_player

from .nodes import (
    CLOSED,
    MOST_TIES,
    SIMULATION,
    SIMULATION_FIELDS,
    UNKNOWN_LOGS,
    mark,
    node_class,
    node_layout,
    refresh,
    sign_of,
)
from .shortcuts import logs_of, use_shortcuts

_FEW = 12  # children


class _Steps:
    def __init__(self, rule: Any, handle: Any, node: Any, names: Collection[str]) -> None:
        self.rule, self.node = handle, node
        self.marks_moves, self.uses_spread = "played" in names, "log" in names
        self.scores_untried, self.random_ties = bool(rule.scores_untried), bool(rule.random_ties)
        self.updates = not getattr(rule.update, "is_absent", False)
        self._bad_score = failure(rule.score, "gave NaN.")

    def descend(self, nodes: Records, simulation: Record, depth: int) -> int:
        """Extend the path from `depth` for as long as players move, and return its length."""
        rule, path = variables_at(self.rule, simulation["variables"]), simulation["path"]
        node, player = record_at(nodes, path[np.uint64(depth)]), _player_at(nodes, path, depth)
        while (
            node["count"]
            and node["turn"] != CHANCE
            and node["lower"] < node["upper"]
            and depth < simulation["longest"]
        ):
            index = self._select(rule, nodes, simulation, node, player)
            depth, player = depth + 1, int(np.int64(node["turn"]))
            path[np.uint64(depth)], node = index, record_at(nodes, index)
        return depth

    def _select(
        self, rule: Any, nodes: Records, simulation: Record, node: Record, player: int
    ) -> int:
        first, count = int(np.int64(node["first"])), int(np.int64(node["count"]))
        if not self.scores_untried and 0 < node["visits"] <= count:
            # Untried children are taken in order, so the visits tell where the next one is.
            untried = first + int(node["visits"]) - 1
            if record_at(nodes, untried)["spread"] == 0:
                return untried
        parent = self.node(nodes, simulation, node, player, logs_of(node["visits"]))
        best, highest, ties, turn = -1, -math.inf, 0, int(np.int64(node["turn"]))
        for index in range(first, first + count if count <= _FEW else first):
            prefetch(nodes, record_at(nodes, index)["first"])  # a large tree waits for memory
        for index in range(first, first + count):
            child = record_at(nodes, index)
            if self.scores_untried:
                if sign_of(child["spread"]) < 0:
                    continue
            elif sign_of(child["spread"]) <= 0:
                if child["spread"] == CLOSED:
                    continue
                return index
            score = rule.score(self.node(nodes, simulation, child, turn, UNKNOWN_LOGS), parent)
            if not (score > highest) | (score <= highest):  # one comparison serves all
                self._bad_score()
            if self.random_ties:
                ties *= not score > highest
                simulation["ties"][np.uint64(ties)] = index
                ties += (score >= highest) & (ties < MOST_TIES)
            best = index if score > highest else best
            highest = score if score > highest else highest
        if ties > 1:
            return int(simulation["ties"][below(simulation["rng"], ties)])
        return best if best >= 0 else _first_open(nodes, first, count)

    def back_up(self, nodes: Records, simulation: Record, depth: int) -> int:
        rule, path = variables_at(self.rule, simulation["variables"]), simulation["path"]
        value, player = float(simulation["value"]), _player_at(nodes, path, 0)
        for level in range(depth + 1):  # from the root, which the next selection needs first
            node = record_at(nodes, path[np.uint64(level)])
            node["visits"] += 1
            node["total"] += value
            refresh(node, player, self.uses_spread)
            player = player if node["turn"] == CHANCE else int(np.int64(node["turn"]))
        for level in range(depth if self.updates else -1, -1, -1):
            node, player = record_at(nodes, path[np.uint64(level)]), _player_at(nodes, path, level)
            if self.marks_moves and level < depth:
                action = record_at(nodes, path[np.uint64(level + 1)])["action"]
                mark(simulation, int(np.int64(node["turn"])), int(action))
            rule.update(
                self.node(nodes, simulation, node, player, UNKNOWN_LOGS), for_player(value, player)
            )
        return 0


def _player_at(nodes: Records, path: Any, depth: int) -> int:
    """Who chose last on the way there. For the root, the opponent of its mover."""
    for above in range(depth - 1, -1, -1):
        turn = int(np.int64(record_at(nodes, path[np.uint64(above)])["turn"]))
        if turn != CHANCE:
            return turn
    return 1 if record_at(nodes, 0)["turn"] == 0 else 0


def _first_open(nodes: Records, first: int, count: int) -> int:
    for index in range(first, first + count):
        if record_at(nodes, index)["spread"] != CLOSED:
            return index
    return first


def new_simulation(longest: int) -> Records:
    simulation = np.zeros(1, [*SIMULATION_FIELDS, ("path", "i8", (longest + 1,))])
    simulation["longest"], simulation["stamp"] = longest, 1
    return simulation


def header_of(simulation: Records) -> Records:
    return simulation.view(np.uint8)[: SIMULATION.itemsize].view(SIMULATION)


class SelectionHooks(Hooks):
    subject, methods, routines = "search", ("score", "update"), ("descend", "back_up")
    rewrites = (("score", use_shortcuts),)

    def __init__(self, rule: Any) -> None:
        super().__init__(rule)
        self._fields = tuple((name, _kind(value)) for name, value in rule.fields.items())
        self.first_values = np.array(list(rule.fields.values()), float)
        self.node = node_layout(len(self._fields))

    def steps(self, rule: Any, handle: Any) -> Any:
        node = node_class(self._fields, isinstance(handle, WithVariables))
        return _Steps(rule, handle, node, self.names)

    def settings(self) -> Any:
        return self.rule.scores_untried, self.rule.random_ties

    def layouts(self) -> tuple[Any, Any]:
        return self.node, SIMULATION

    def first_that_compiles(self, blank: Any) -> dict[str, int]:
        """A field that starts as 0 may well be meant for fractions."""
        try:
            return super().first_that_compiles(blank)
        except NotCompilableError:
            if all(kind is float for _, kind in self._fields):
                raise
        self._fields = tuple((name, float) for name, _ in self._fields)
        return super().first_that_compiles(blank)

    def ranks(self, nodes: Records, moves: Records, player: int) -> dict[int, float]:
        """`rank` runs as Python. An untried move comes last, unless the rule scores those."""
        node, ranks = node_class(self._fields, False), {}
        vars(self.rule)["_random_state"] = self._record["_random_state"][0]
        for record in moves.copy():
            refresh(record, player)
            child = node(nodes, _NO_SIMULATION, record, player, UNKNOWN_LOGS)
            try:
                tried = child.visits or self.rule.scores_untried
                ranks[child.action] = self.rule.rank(child) if tried else -math.inf
                if math.isnan(ranks[child.action]):
                    failure(self.rule.rank, "gave NaN.")()
            except Exception as error:
                raise self.explained(error) from error
        return ranks

    def trial(self) -> list[float]:
        """A tree of three moves and three replies to each."""
        nodes, simulation, rng = np.zeros(13, self.node), new_simulation(2), random.Random(0)
        nodes["upper"], nodes["mean"], nodes["score"] = 1, 0.5, 1 / 3
        nodes["count"][:4], nodes["first"][:4], nodes["turn"][1:4] = 3, (1, 4, 7, 10), 1
        nodes["action"][1:] = np.arange(12) % 3
        if self._fields:
            nodes["own"][:, : len(self._fields)] = self.first_values
        descend, back_up = self.link(nodes, simulation)
        self.seed(0)
        with self.running():
            for address in (back_up, *[descend, back_up] * 100):
                simulation["value"], simulation["stamp"] = rng.random(), simulation["stamp"] + 1
                depth = 2 * (address == back_up and nodes["visits"][0] > 0)
                if call_routine(address, nodes, header_of(simulation), int(depth)) == FAILED:
                    raise CallbackError
        return [*nodes["visits"], *(nodes["own"].ravel() if self._fields else ())]


_NO_SIMULATION = new_simulation(0)[0]


def _kind(value: Any) -> type:
    return float if isinstance(value, float | np.floating) else int
