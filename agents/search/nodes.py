"""A node as the methods of a `TreeSearch` see it."""

# The functions here belong to `Node`, whose members are private only from users.
# ruff: noqa: SLF001

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from plywise.core.jit import Record, SequenceView, View, record_at
from plywise.games.protocol import CHANCE

from .columns import Columns
from .exchange import is_marked
from .tree import node_type

MAX_FIELDS = 64
NO_CHOICE = 0  # This is the root's index, and the root is no one's child.
_ROOM_FOR_FIELDS = (0, 2, 8, MAX_FIELDS)  # There are few sizes, since the tree compiles for each.


@functools.cache
def node_layout(fields: int) -> np.dtype[Any]:
    """A node with room for so many of a search's own fields.

    Its `choice` is the child to visit next, if that has been chosen ahead. `scores_all` is set once
    selection has found no child to be closed, or to be taken before scoring.
    """
    room = next(room for room in _ROOM_FOR_FIELDS if fields <= room)
    own_fields = [("own", "f8", (room,))] if room else []
    return node_type(("choice", "u4"), ("scores_all", "?"), *own_fields)


@dataclass(slots=True, repr=False, eq=False)
class TreeView(View):
    """The tree's memory, as the routines of a rule see it."""

    nodes: Any
    columns: Columns
    exchange: Record


@dataclass(slots=True, repr=False, eq=False)
class Known(View):
    """What selection knows of a node's visits beforehand, for the shortcuts in a `score`."""

    is_tried: bool  # If this is false, the node may still have visits.
    has_log: bool
    log: float  # ln(visits)
    root_of_log: float


def nothing_known() -> Known:
    return Known(False, False, 0.0, 0.0)


@dataclass(slots=True, repr=False, eq=False)
class Node(View):
    _tree: TreeView
    _index: int
    player: int  # who chose the node's move; below chance, who chose last
    _known: Known

    @property
    def _record(self) -> Record:
        return record_at(self._tree.nodes, self._index)

    @property
    def visits(self) -> int:
        return int(self._record["visits"])

    @property
    def mean(self) -> float:
        return float(self._tree.columns.means[self._index])

    @property
    def wins(self) -> float:
        """The sum of the values."""
        total = float(self._record["total"])
        return float(self._record["visits"]) - total if self.player else total

    @property
    def prior(self) -> float:
        return float(np.float64(self._record["probability"]))

    @property
    def action(self) -> int:
        return int(self._record["action"])

    @property
    def turn(self) -> int:
        """Who chooses among the children."""
        return int(np.int64(self._record["turn"]))

    @property
    def played(self) -> bool:
        """Whether `player` made this move anywhere below the parent. It is for `update`."""
        return is_marked(self._tree.exchange, self.player, self.action)

    @property
    def children(self) -> Any:
        return _Children(self, self._record["count"])

    def child(self, index: int) -> Any:
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"Node(action={self.action}, visits={self.visits}, mean={self.mean:.3f})"


# `shortcuts.py` puts calls of these into a `score`. As methods, they would take names from fields.


def has_log(node: Node) -> bool:
    return node._known.has_log


def log_of_visits(node: Node) -> float:
    return node._known.log


def root_of_log(node: Node) -> float:
    return node._known.root_of_log


def has_visits(node: Node) -> bool:
    return bool(node._known.is_tried or node._record["visits"] > 0)


def inverse_root_of_visits(node: Node) -> float:
    return float(node._tree.columns.inverse_roots[node._index])


def visits_as_float(node: Node) -> float:
    return float(node._record["visits"])


@dataclass(slots=True, repr=False, eq=False)
class _Children(SequenceView):
    _parent: Any
    _count: int

    def __len__(self) -> int:
        return int(self._count)

    def item(self, index: int) -> Any:
        return self._parent.child(index)


@functools.lru_cache(maxsize=256)
def node_class(fields: tuple[tuple[str, type], ...], *, compiled: bool) -> Any:
    """A `Node` with a property for each of a search's own fields, which come with their types."""

    class NodeWithFields(Node):
        __slots__ = ()

        def child(self, index: int) -> Any:
            place = int(np.int64(self._record["first"])) + index
            player = self.player if self.turn == CHANCE else self.turn
            return NodeWithFields(self._tree, place, player, nothing_known())

    NodeWithFields.__name__ = "Node"
    for place, (name, kind) in enumerate(fields):
        setattr(NodeWithFields, name, _field(place, kind, compiled=compiled))
    return NodeWithFields


def _field(place: int, kind: Any, *, compiled: bool) -> property:
    """Fields are stored as floats. In Python one that starts whole may take a fraction later."""

    def read(node: Any) -> Any:
        return kind(node._record["own"][place])

    def read_any(node: Any) -> Any:
        value = float(node._record["own"][place])
        return kind(value) if math.isfinite(value) and kind(value) == value else value

    def write(node: Any, value: Any) -> None:
        # The sum fails for what is not a number.
        node._record["own"][place] = value + 0

    def write_whole(node: Any, value: Any) -> None:
        # This does not compile for a fraction, and the fields are then tried as floats.
        node._record["own"][place] = value | 0

    if not compiled:
        return property(read_any, write)
    return property(read, write if kind is float else write_whole)
