"""Compiles the methods of a `TreeSearch` into the routines of `steps.py`, and checks them."""

import math
import random
from collections.abc import Callable
from typing import Any

import numpy as np

from plywise.agents.declared_options import is_overridden
from plywise.agents.hooks import FAILED, CallbackError, Hooks, failure
from plywise.core.compiler.fingerprint import Fingerprint
from plywise.core.compiler.job import NotCompilableError
from plywise.core.compiler.primitives import WithVariables
from plywise.core.jit import Records, call_routine

from .columns import COLUMN_TYPES, Columns, refresh
from .exchange import EXCHANGE, Exchange, forget_moves
from .nodes import TreeView, node_class, node_layout, nothing_known
from .shortcuts import use_shortcuts
from .steps import Steps, Style, own_score

PriorScore = Callable[[Any, Any, Any], Any]
_TRIAL_SIMULATIONS = 100


class SelectionHooks(Hooks):
    """A `prior_score` takes the place of the rule's own, and also scores untried children."""

    subject, methods, routines = "search", ("score", "update"), ("descend", "back_up")
    rewrites = (("score", use_shortcuts),)

    def __init__(self, rule: Any, prior_score: PriorScore | None = None) -> None:
        super().__init__(rule)
        self._fields = tuple((name, _kind_of(value)) for name, value in rule.fields.items())
        self.first_values = np.array(list(rule.fields.values()), float)
        self.node = node_layout(len(self._fields))
        names = set(self.names)
        if is_overridden(type(rule), "rank"):
            names.update(Fingerprint(type(rule).rank, type(rule)).names)
        self.reads_prior = "prior" in names or prior_score is not None
        self.reads_children = "children" in names
        self.style = Style(
            score=prior_score or own_score,
            scores_untried=bool(rule.scores_untried) or prior_score is not None,
            random_ties=bool(rule.random_ties),
            updates=not getattr(rule.update, "is_absent", False),
            marks_moves="played" in self.names,
            chooses_ahead=self._has_steady_scores(),
        )

    def _has_steady_scores(self) -> bool:
        """Whether a node's choice follows from its own statistics and its children's alone."""
        rule = self.rule
        draws_at_random = rule.random_ties or "_random_state" in self.names
        has_memory = self._assigned or not getattr(rule.update, "is_absent", False)
        looks_further = "children" in self.names or "played" in self.names
        has_virtual_losses = rule.batch > 1
        return not (draws_at_random or has_memory or looks_further or has_virtual_losses)

    def steps(self, rule: Any, handle: Any) -> Any:
        is_compiled = isinstance(handle, WithVariables)
        node = node_class(self._fields, compiled=is_compiled)
        # A rule that runs as Python may do anything, and so is asked only when a choice is due.
        style = self.style if is_compiled else self.style._replace(chooses_ahead=False)
        return Steps(rule, handle, node, style)

    def settings(self) -> Any:
        return self.style

    def layouts(self) -> tuple[Any, Any]:
        return self.node, EXCHANGE

    def first_that_compiles(self, blank: Any) -> dict[str, int]:
        """A field that starts as 0 may well be meant for fractions."""
        try:
            return super().first_that_compiles(blank)
        except NotCompilableError:
            if all(kind is float for _, kind in self._fields):
                raise
        self._fields = tuple((name, float) for name, _ in self._fields)
        return super().first_that_compiles(blank)

    def ranks(self, tree: Any, moves: Records, means: list[float]) -> dict[int, float]:
        """What the rule's `rank` gives, by action, for copies of the root's children.

        It runs as Python. The copies are put in the tree's spare room, so that their own children
        can be seen. An untried move comes last, unless the rule scores those.
        """
        node = node_class(self._fields, compiled=False)
        view = TreeView(tree.nodes, tree, _NO_EXCHANGE.whole[0])
        player, spare = int(tree.nodes["turn"][0]), int(tree.head["capacity"][0])
        vars(self.rule)["_random_state"] = self._record["_random_state"][0]
        ranks = {}
        for move, mean in zip(moves, means, strict=True):
            tree.nodes[spare], tree.means[spare] = move, mean
            refresh(tree, spare, move, player)
            child = node(view, spare, player, nothing_known())
            is_ranked = child.visits > 0 or self.style.scores_untried
            ranks[child.action] = self._rank(child) if is_ranked else -math.inf
        return ranks

    def _rank(self, child: Any) -> Any:
        try:
            rank = self.rule.rank(child)
            if math.isnan(rank):
                failure(self.rule.rank, "gave NaN.")()
        except Exception as error:
            raise self.explained(error) from error
        return rank

    def trial(self) -> list[float]:
        """The visits and the fields after some simulations with random results in a small tree."""
        nodes, rng = self._small_tree(), random.Random(0)
        columns = _blank_columns(len(nodes))
        exchange = Exchange(columns, longest=2)
        descend, back_up = self.link(nodes, exchange.whole)
        self.seed(0)

        def call(address: int, depth: int) -> None:
            exchange.whole["value"] = rng.random()
            forget_moves(exchange.whole[0])
            if call_routine(address, nodes, exchange.head, depth) == FAILED:
                raise CallbackError

        with self.running():
            call(back_up, depth=0)
            for _ in range(_TRIAL_SIMULATIONS):
                call(descend, depth=0)
                call(back_up, depth=2)
        return [*nodes["visits"], *(nodes["own"].ravel() if self._fields else ())]

    def _small_tree(self) -> Records:
        """A root with three moves, and three replies to each."""
        nodes = np.zeros(13, self.node)
        nodes["upper"] = 1
        nodes["probability"] = 1 / 3
        nodes["count"][:4] = 3
        nodes["first"][:4] = 1, 4, 7, 10
        nodes["turn"][1:4] = 1
        nodes["action"][1:] = np.arange(12) % 3
        if self._fields:
            nodes["own"][:, : len(self._fields)] = self.first_values
        return nodes


def _blank_columns(size: int) -> Columns:
    columns = Columns(**{name: np.zeros(size, dtype) for name, dtype in COLUMN_TYPES.items()})
    columns.means[:] = 0.5
    return columns


_NO_COLUMNS = _blank_columns(1)
_NO_EXCHANGE = Exchange(_NO_COLUMNS, longest=0)


def _kind_of(value: Any) -> type:
    return float if isinstance(value, float | np.floating) else int
