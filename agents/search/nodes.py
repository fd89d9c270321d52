"""A node as the methods of a `TreeSearch` see it, and the memory that lies behind."""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from plywise.core.jit import Record, SequenceView, View, record_at
from plywise.games.protocol import CHANCE

from .tree import node_type

MAX_FIELDS = 64
CLOSED = -1.0  # in place of a spread: proofs have shown that visits would be wasted
_SPREADS = 1 / np.sqrt(np.arange(2048).clip(1))
UNKNOWN_LOGS = -1.0, -1.0
MOST_TIES = 1023  # later ones are left out of the draw
_MARKS, _MOST_MARKS = 2048, 1500
# What the tree and the rule's routines share. The path goes on behind it, at the tree's own length.
SIMULATION_FIELDS = [
    ("variables", "i8"),  # the address of the rule's
    ("longest", "i8"),  # path
    ("value", "f8"),  # that is being backed up
    ("rng", "u8", (1,)),
    ("ties", "u4", (MOST_TIES + 1,)),
    ("stamp", "i8"),  # differs from one simulation to the next
    ("marked", "i8"),
    ("marks", "i8", (_MARKS, 2)),  # a hash table of this simulation's moves, each with its stamp
]
SIMULATION = np.dtype([*SIMULATION_FIELDS, ("path", "i8", (1,))])


@functools.cache
def node_layout(fields: int) -> np.dtype[Any]:
    """`spread` is 1 / sqrt(visits). There are few sizes, since the tree compiles for each."""
    room = next(room for room in (0, 2, 8, MAX_FIELDS) if fields <= room)
    return node_type(("mean", "f8"), ("spread", "f8"), *[("own", "f8", (room,))] * (room > 0))


def refresh(node: Record, player: int, uses_spread: bool = True) -> None:
    """After the visits or the total have changed."""
    visits, spread = node["visits"], 0.0
    if visits > 0:
        if node["lower"] < node["upper"]:
            node["mean"] = (visits - node["total"] if player else node["total"]) / visits
        if not uses_spread:
            spread = 1.0
        elif visits < len(_SPREADS):
            spread = _SPREADS[np.uint64(np.int64(visits))]
        else:
            spread = 1 / math.sqrt(visits)
    if sign_of(node["spread"]) >= 0:
        node["spread"] = spread


def sign_of(number: float) -> Any:
    """An integer of the same sign, which the processor tests more quickly."""
    return np.float64(number).view(np.int64)


def _slot(simulation: Record, player: int, action: int) -> tuple[Any, int]:
    key, marks = 2 * (action % 2**61) + player, simulation["marks"]
    slot = key % 2039
    while marks[slot, 0] == simulation["stamp"] and marks[slot, 1] != key:
        slot = (slot + 1) % _MARKS
    return slot, key


def mark(simulation: Record, player: int, action: int) -> None:
    if player != CHANCE and simulation["marked"] < _MOST_MARKS:
        slot, key = _slot(simulation, player, action)
        simulation["marks"][slot, 0], simulation["marks"][slot, 1] = simulation["stamp"], key
        simulation["marked"] += 1


@dataclass(slots=True, repr=False, eq=False)
class Node(View):
    _nodes: Any
    _simulation: Record
    _record: Record
    player: int  # who chose the node's move; below chance, who chose last
    _logs: tuple[float, float]  # ln(visits) and its root, known beforehand for a parent

    @property
    def visits(self) -> int:
        return int(self._record["visits"])

    @property
    def mean(self) -> float:
        return float(self._record["mean"])

    @property
    def wins(self) -> float:
        """The sum of the values."""
        total = float(self._record["total"])
        return float(self._record["visits"]) - total if self.player else total

    @property
    def prior(self) -> float:
        return float(np.float64(self._record["score"]))

    @property
    def action(self) -> int:
        return int(self._record["action"])

    @property
    def turn(self) -> int:
        """Who chooses among the children."""
        return int(np.int64(self._record["turn"]))

    @property
    def played(self) -> bool:
        """In `update`: whether `player` made this move anywhere below the parent."""
        slot = _slot(self._simulation, self.player, self.action)[0]
        return bool(self._simulation["marks"][slot, 0] == self._simulation["stamp"])

    @property
    def children(self) -> Any:
        return _Children(self, self._record["count"])

    def child(self, index: int) -> Any:
        raise NotImplementedError

    def log_of_visits(self) -> float:
        return self._logs[0]

    def root_of_log(self) -> float:
        return self._logs[1]

    def spread(self) -> float:
        return float(self._record["spread"])

    def has_spread(self) -> bool:
        return bool(sign_of(self._record["spread"]) > 0)

    def visits_as_float(self) -> float:
        return float(self._record["visits"])

    def __repr__(self) -> str:
        return f"Node(action={self.action}, visits={self.visits}, mean={self.mean:.3f})"


@dataclass(slots=True, repr=False, eq=False)
class _Children(SequenceView):
    _parent: Any
    _count: int

    def __len__(self) -> int:
        return int(self._count)

    def item(self, index: int) -> Any:
        return self._parent.child(index)


@functools.lru_cache(maxsize=256)
def node_class(fields: tuple[tuple[str, type], ...], compiled: bool) -> Any:
    """With a property for each of a search's own fields, given with its type."""

    class NodeWithFields(Node):
        __slots__ = ()

        def child(self, index: int) -> Any:
            record = record_at(self._nodes, int(np.int64(self._record["first"])) + index)
            player = self.player if self.turn == CHANCE else self.turn
            return NodeWithFields(self._nodes, self._simulation, record, player, UNKNOWN_LOGS)

    NodeWithFields.__name__ = "Node"
    for place, (name, kind) in enumerate(fields):
        setattr(NodeWithFields, name, _field(place, kind, compiled))
    return NodeWithFields


def _field(place: int, kind: Any, compiled: bool) -> property:
    """All are stored as floats. In Python a field that starts whole may take a fraction later."""

    def read(node: Any) -> Any:
        return kind(node._record["own"][place])  # noqa: SLF001

    def read_any(node: Any) -> Any:
        value = float(node._record["own"][place])  # noqa: SLF001
        return kind(value) if math.isfinite(value) and kind(value) == value else value

    def write(node: Any, value: Any) -> None:
        node._record["own"][place] = value + 0  # noqa: SLF001

    def write_whole(node: Any, value: Any) -> None:
        node._record["own"][place] = value | 0  # noqa: SLF001

    if not compiled:
        return property(read_any, write)
    return property(read, write if kind is float else write_whole)
