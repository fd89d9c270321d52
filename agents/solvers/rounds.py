"""A solver's rounds, by the methods of a `TreeSolver`: stop or choose, sample, and update."""

import random
from typing import Any

import numpy as np

from plywise.agents.budget import Limits
from plywise.agents.decision import Stop
from plywise.agents.hooks import FAILED, CallbackError, Hooks, call_hook, failure
from plywise.core.jit import (
    Floats,
    Record,
    Records,
    bind,
    call_routine,
    record_at,
    scalars,
    variables_at,
)
from plywise.core.rng import new_rng
from plywise.games.oracle.nodes import NONE, ROOT
from plywise.games.oracle.tree import OracleTree

from .base import PAUSE, Goal, Solver
from .confidence import UNBOUNDED
from .intervals import NODE_BOUNDS, IntervalTree, interval_buffers
from .moves import Leaf, Moves

# The sampling loop and the rule's routines share a record with these fields.
_ROUND_FIELDS = [
    ("variables", "i8"),  # the address of the rule's variables
    ("time", "f8"),
    ("second", "i8"),  # the node of the round's second leaf, until that is sampled
    ("count", "i8"),  # the number of moves
]
# The moves' nodes follow. The type declares only one, so that the same code serves every tree.
_ROUND = np.dtype([*_ROUND_FIELDS, ("moves", "i8", (1,))])
_TIME_GROWTH = 1.1
_TRIAL_MOVES = 4
_TRIAL_SAMPLES = 200


def _new_round(moves: Any) -> tuple[Records, Records]:
    """The whole record, and the part of it that has a fixed type."""
    whole = np.zeros(1, [*_ROUND_FIELDS, ("moves", "i8", (len(moves),))])
    whole["time"] = 1
    whole["count"] = len(moves)
    whole["moves"] = moves
    return whole, whole.view(np.uint8)[: _ROUND.itemsize].view(_ROUND)


def _ignoring_time(rule: Any, time: float) -> None:
    pass


def _telling_time(rule: Any, time: float) -> None:
    rule.time = time


def _no_second(rule: Any, moves: Moves) -> int:
    return NONE


def _second(rule: Any, moves: Moves) -> int:
    leaf = rule.second_leaf(moves)
    return NONE if leaf.exact else int(leaf.node)


class _Steps:
    """The calls of a rule's methods, with checks of what they give.

    The public methods are compiled as routines. Optional steps are chosen as functions beforehand,
    so that the compiler never sees a method or a variable that the rule lacks.
    """

    def __init__(self, rule: Any, handle: Any, *, uses_time: bool, takes_two: bool) -> None:
        self.rule = handle
        self._tell_time = _telling_time if uses_time else _ignoring_time
        self._second = _second if takes_two else _no_second
        self._bad_interval = failure(rule.interval, "gave NaN.")
        self._bad_answer = failure(rule.answer, "must give the index of a move, or None.")
        self._bad_leaf = failure(rule.next_leaf, "gave a leaf that is exact, and has no samples.")

    def bound_leaf(self, bounds: Records, shared: Record, node: int) -> int:
        """Write the rule's interval for the leaf at `node` into `bounds`."""
        rule = variables_at(self.rule, shared["variables"])
        self._tell_time(rule, float(shared["time"]))
        low, high = rule.interval(Leaf(bounds, node))
        has_nan = low != low or high != high
        if has_nan:
            self._bad_interval()
        record = record_at(bounds, node)
        record["low"], record["high"] = max(low, -UNBOUNDED), min(high, UNBOUNDED)
        return 0

    def choose(self, bounds: Records, shared: Record, _: int) -> int:
        """The node of the leaf to sample, or the negative number -1 - m for the answer m."""
        rule = variables_at(self.rule, shared["variables"])
        moves = Moves(bounds, shared)
        answer = self._checked(rule.answer(moves), len(moves))
        if answer != NONE:
            return -1 - answer
        leaf = rule.next_leaf(moves)
        if leaf.exact:
            self._bad_leaf()
        shared["second"] = self._second(rule, moves)
        return int(leaf.node)

    def _checked(self, answer: Any, count: int) -> int:
        if answer is None:
            return NONE
        if not 0 <= answer < count:
            self._bad_answer()
        return int(answer | 0)  # The `|` refuses a float, which `int` would round.


class RoundHooks(Hooks):
    subject = "solver"
    routines = "bound_leaf", "choose"
    methods = "interval", "answer", "next_leaf", "second_leaf"

    def steps(self, rule: Any, handle: Any) -> Any:
        takes_two = not getattr(rule.second_leaf, "is_absent", False)
        return _Steps(rule, handle, uses_time="time" in self.names, takes_two=takes_two)

    def layouts(self) -> tuple[Any, Any]:
        return NODE_BOUNDS, _ROUND

    def trial(self) -> list[float]:
        """A short run on moves that are leaves, by which compiled code is compared with Python."""
        nodes = 1 + _TRIAL_MOVES
        bounds = np.zeros(nodes, NODE_BOUNDS)
        bounds["representative"] = np.arange(nodes)
        bounds["tie_break"] = np.arange(nodes) / nodes
        bounds["low"], bounds["high"] = -UNBOUNDED, UNBOUNDED
        bounds["estimate"] = 0.5
        whole, shared = _new_round(range(1, nodes))
        bound_leaf, choose = self.link(bounds, whole)
        self.seed(0)
        rng = random.Random(0)
        samples = 0
        with self.running():
            while samples < _TRIAL_SAMPLES:
                node = call_routine(choose, bounds, shared, 0)
                if node == FAILED:
                    raise CallbackError
                if node <= ROOT:  # The rule has answered.
                    break
                sample = rng.random() ** node  # Each leaf has another mean.
                leaf = bounds[node]
                leaf["samples"] += 1
                leaf["estimate"] += (sample - leaf["estimate"]) / leaf["samples"]
                samples += 1
                if call_routine(bound_leaf, bounds, shared, node) == FAILED:
                    raise CallbackError
        return [samples, *bounds["samples"], *bounds["low"], *bounds["high"]]


class _Rounds(IntervalTree):
    """The sampling loop's `Rule`, which calls the routines of `_Steps`."""

    shared: Records  # a _ROUND
    head: Records  # the `answer`, and the number of `samples`
    bound_leaf_at: int  # an address
    choose_at: int  # an address
    uses_time: bool

    def _call(self, address: int, argument: int) -> int:
        return call_hook(address, self.node_bounds, self.shared, argument)

    def _leaf_interval(self, leaf: int) -> tuple[float, float]:
        count = self.counts[leaf]
        own = self.node_bounds[self.leaf_nodes[leaf]]
        if not count:
            return -UNBOUNDED, UNBOUNDED
        own.samples, own.estimate = count, self.totals[leaf] / count
        self._call(self.bound_leaf_at, self.leaf_nodes[leaf])
        return own.low, own.high

    def next_leaf(self) -> int:
        shared = self.shared[0]
        node = shared.second
        shared.second = NONE
        if node <= ROOT:  # No second leaf is waiting, so a new round starts.
            node = self._call(self.choose_at, 0)
        if node < 0:  # The rule has answered.
            self.head[0].answer = -1 - node
            return PAUSE
        return int(self.nodes[node].leaf)

    def observe(self, leaf: int, sample: float) -> None:
        head, shared = self.head[0], self.shared[0]
        self.counts[leaf] += 1
        self.totals[leaf] += sample
        head.samples += 1
        self._update(leaf)
        if self.uses_time and head.samples >= shared.time:
            # Rounding the time up only widens the intervals, and spares most recomputations.
            shared.time = _TIME_GROWTH * head.samples + len(self.counts)
            self.refresh()


class RuleSolver(Solver):
    """One run of the rule of `hooks`."""

    rule: _Rounds

    def __init__(self, hooks: RoundHooks, tree: OracleTree, goal: Goal) -> None:
        super().__init__(tree, goal)
        self._hooks = hooks
        self._kept_alive = hooks.rule  # The hooks refer to their rule only weakly.
        self.guaranteed = bool(hooks.rule.guaranteed)
        buffers = interval_buffers(tree, goal.seed)
        whole, shared = _new_round(tree.layout.moves)
        bound_leaf, choose = hooks.link(buffers["node_bounds"], whole)
        hooks.seed(new_rng(goal.seed + 2))
        self.rule = _Rounds(
            **buffers,
            **self._leaf_buffers(),
            shared=shared,
            head=scalars(answer=0, samples=0.0),
            bound_leaf_at=bound_leaf,
            choose_at=choose,
            uses_time="time" in hooks.names,
        )
        bind(self.rule, "refresh").refresh()

    def warm_up(self) -> None:
        """Compile without calling the user's methods, which may print or count."""
        self.compile()
        self.estimates()

    def _choose(self, limits: Limits) -> tuple[int, Stop, float | None]:
        with self._hooks.running():
            return super()._choose(limits)

    def conclude(self) -> int:
        return int(self.rule.head["answer"][0])

    def intervals(self) -> tuple[Floats, Floats]:
        node_bounds = self.rule.node_bounds[self.tree.layout.moves]
        return node_bounds["low"], node_bounds["high"]
