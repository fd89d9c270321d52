"""What selection reads of every child, in arrays beside the nodes.

A node's children are adjacent in each array, so vector instructions can score several at once.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from plywise.core.jit import Record, View

# A node's status in its parent's selection.
UNTRIED = 0
OPEN = 1
CLOSED = 2  # Proofs have shown that visits would be wasted.

COLUMN_TYPES = {
    "means": np.dtype(np.float64),  # for the player who chose the node's move
    "inverse_roots": np.dtype(np.float64),  # 1 / sqrt(visits)
    "statuses": np.dtype(np.int8),
}
_LOOKED_UP = 2048
_INVERSE_ROOTS = 1 / np.sqrt(np.arange(_LOOKED_UP).clip(1))


@dataclass(slots=True, repr=False, eq=False)
class Columns(View):
    """The three arrays, as the routines of a rule see them. The tree has them as fields."""

    means: Any
    inverse_roots: Any
    statuses: Any


def add_visit(columns: Any, index: int, node: Record, player: int, value: float) -> None:
    node["visits"] += 1
    node["total"] += value
    _write_statistics(columns, index, node, player)
    if node["visits"] == 1 and columns.statuses[np.uint64(index)] == UNTRIED:
        columns.statuses[np.uint64(index)] = OPEN


def refresh(columns: Any, index: int, node: Record, player: int) -> None:
    """Bring a node's elements up to date, after any change in its visits or its total."""
    is_tried = node["visits"] > 0
    if is_tried:
        _write_statistics(columns, index, node, player)
    if columns.statuses[np.uint64(index)] != CLOSED:
        columns.statuses[np.uint64(index)] = OPEN if is_tried else UNTRIED


def _write_statistics(columns: Any, index: int, node: Record, player: int) -> None:
    """A solved node keeps its exact value as its mean."""
    visits, total = node["visits"], node["total"]
    mean = (visits - total if player == 1 else total) / visits
    if node["lower"] < node["upper"]:
        columns.means[np.uint64(index)] = mean
    columns.inverse_roots[np.uint64(index)] = _inverse_root(visits)


def _inverse_root(visits: float) -> float:
    if visits < _LOOKED_UP:
        return float(_INVERSE_ROOTS[np.uint64(np.int64(visits))])
    return 1 / math.sqrt(visits)
