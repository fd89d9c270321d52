"""The nodes of an oracle tree, in one array in preorder: a subtree is a contiguous range.

A node's first child comes right after it, and each later child at the `end` of the one before.
A DAG is stored unfolded, with all of its nodes that share a leaf linked to one another.
"""

from typing import Any

import numpy as np

from plywise.core.errors import TreeError
from plywise.core.jit import Floats, Ints, Records, kernel

MAX, MIN, SAMPLED, EXACT = range(4)  # kinds of node
NONE = -1
ROOT = 0
MAX_NODES = 2_000_000
MAX_DEPTH = 200

TREE_NODE = np.dtype(
    [
        ("parent", "i8"),
        ("end", "i8"),  # one past the last node of the subtree, where the next sibling starts
        ("kind", "i8"),
        ("leaf", "i8"),  # which oracle a sampled node draws from
        ("next_copy", "i8"),  # the next node with the same oracle
        ("floor", "f8"),  # the least value that the exact leaves allow
        ("ceiling", "f8"),  # the greatest, which equals the floor if they settle the node
        ("source", "i8"),  # the node's index in the order that it was given in
    ]
)


def check_size(nodes: int) -> None:
    if nodes > MAX_NODES:
        raise TreeError(f"The tree has more than the limit of {MAX_NODES:,} nodes.")


def arrange(parents: Ints, kinds: Ints, leaves: Ints, values: Floats, bounded: bool) -> Records:
    """Nodes from parallel arrays that list each parent before its children."""
    nodes = np.zeros(len(parents), TREE_NODE)
    sizes, places, latest = np.full((3, len(parents)), NONE, np.int64)
    _place(nodes, parents, sizes, places)
    span = (0.0, 1.0) if bounded else (-np.inf, np.inf)
    _label(nodes, kinds, leaves, values, span)
    _link_copies(nodes, latest)
    return nodes


def renumber(nodes: Records, sampled: Ints, leaves: Ints) -> None:
    """Give the nodes at `sampled`, which are all the sampled ones, other oracles."""
    nodes["leaf"] = NONE
    nodes["leaf"][sampled] = leaves
    _link_copies(nodes, np.full(len(nodes), NONE))


@kernel
def _place(nodes: Records, parents: Ints, sizes: Ints, places: Ints) -> None:
    """Give each node its place in preorder, and its `parent`, `end` and `source`.

    `sizes` and `places` are room to work in, by source: the size of its subtree, and its place.
    """
    sizes[:] = 1
    for source in range(len(parents) - 1, 0, -1):
        sizes[parents[source]] += sizes[source]
    places[0] = ROOT
    nodes[ROOT].parent = NONE
    nodes[ROOT].end = 1
    for source in range(1, len(parents)):
        parent_place = places[parents[source]]
        parent = nodes[parent_place]
        # A parent's `end` advances over the children that have been placed so far.
        place = places[source] = parent.end
        parent.end += sizes[source]
        node = nodes[place]
        node.parent = parent_place
        node.end = place + 1
        node.source = source


@kernel
def _label(nodes: Records, kinds: Ints, leaves: Ints, values: Floats, span: Any) -> None:
    """Give each node its kind, its oracle, and what the exact leaves below it prove."""
    for index in range(len(nodes) - 1, -1, -1):
        node = nodes[index]
        node.kind, node.leaf = kinds[node.source], leaves[node.source]
        node.floor, node.ceiling = span
        if node.kind == EXACT:
            node.floor = node.ceiling = values[node.source]
        child = index + 1
        while child < node.end:
            other = nodes[child]
            if child == index + 1:
                node.floor, node.ceiling = other.floor, other.ceiling
            elif node.kind == MAX:
                node.floor = max(node.floor, other.floor)
                node.ceiling = max(node.ceiling, other.ceiling)
            else:
                node.floor = min(other.floor, node.floor)
                node.ceiling = min(other.ceiling, node.ceiling)
            child = other.end


@kernel
def _link_copies(nodes: Records, latest: Ints) -> None:
    """Set every `next_copy`. `latest` is room for a node for each leaf, and must be all NONE."""
    for index in range(len(nodes) - 1, -1, -1):
        node = nodes[index]
        node.next_copy = NONE
        if node.kind == SAMPLED:
            node.next_copy = latest[node.leaf]
            latest[node.leaf] = index


def children_of(nodes: Records, parent: int) -> Ints:
    """The indices of a node's children."""
    offsets: Ints = (nodes["parent"][parent : nodes["end"][parent]] == parent).nonzero()[0]
    return parent + offsets


def back_up(nodes: Records, values: Floats, alive: Any) -> Floats:
    """Fill in the minimax values of inner nodes, skipping children that are NaN or not alive."""
    _back_up(nodes, values, alive)
    return values


@kernel
def _back_up(nodes: Records, values: Floats, alive: Any) -> None:
    for index in range(len(nodes) - 1, -1, -1):
        node = nodes[index]
        if node.kind == MAX or node.kind == MIN:
            best = np.nan
            child = index + 1
            while child < node.end:
                value = values[child]
                better = value > best if node.kind == MAX else value < best
                if alive[child] and (better or np.isnan(best)):
                    best = value
                child = nodes[child].end
            values[index] = best
