"""The nodes of an oracle tree, in one array in preorder: a subtree is a contiguous range.

A DAG is stored unfolded, with all of its nodes that share a leaf linked to one another.
"""

from typing import Any

import numpy as np

from plywise.core.errors import TreeError
from plywise.core.jit import Floats, Ints, Records, kernel

MAX, MIN, SAMPLED, EXACT = range(4)  # kinds of node
NONE = -1
MAX_NODES = 2_000_000
MAX_DEPTH = 200

TREE_NODE = np.dtype(
    [
        ("parent", "i8"),
        ("end", "i8"),  # one past the last node of the subtree, where the next sibling starts
        ("kind", "i8"),
        ("leaf", "i8"),  # which oracle a sampled node draws from
        ("next_copy", "i8"),  # the next node with the same oracle
        ("floor", "f8"),  # what the exact leaves alone prove of the value
        ("ceiling", "f8"),
        ("source", "i8"),  # the node's index in the order that it was given in
    ]
)


def check_size(nodes: int) -> None:
    if nodes > MAX_NODES:
        raise TreeError(f"The tree has more than the limit of {MAX_NODES:,} nodes.")


def arrange(parents: Ints, kinds: Ints, leaves: Ints, values: Floats, bounded: bool) -> Records:
    """Nodes from parallel arrays that list each parent before its children."""
    nodes = np.zeros(len(parents), TREE_NODE)
    scratch = np.full((3, len(parents)), NONE, np.int64)
    _place(nodes, parents, scratch)
    _label(nodes, kinds, leaves, values, (0.0, 1.0) if bounded else (-np.inf, np.inf))
    _link_copies(nodes, scratch[2])
    return nodes


def renumber(nodes: Records, sampled: Ints, leaves: Ints) -> None:
    """Give the nodes at `sampled`, which are all the sampled ones, other oracles."""
    nodes["leaf"] = NONE
    nodes["leaf"][sampled] = leaves
    _link_copies(nodes, np.full(len(nodes), NONE))


@kernel
def _place(nodes: Records, parents: Ints, scratch: Ints) -> None:
    sizes, places = scratch[0], scratch[1]
    sizes[:] = 1
    for source in range(len(parents) - 1, 0, -1):
        sizes[parents[source]] += sizes[source]
    places[0], nodes[0].parent, nodes[0].end = 0, NONE, 1
    for source in range(1, len(parents)):
        parent = nodes[places[parents[source]]]
        place = places[source] = parent.end  # `end` advances over the children placed so far
        parent.end += sizes[source]
        node = nodes[place]
        node.parent, node.end, node.source = places[parents[source]], place + 1, source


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
            other, first, rising = nodes[child], child == index + 1, node.kind == MAX
            if first or (other.floor > node.floor) == rising:
                node.floor = other.floor
            if first or (other.ceiling > node.ceiling) == rising:
                node.ceiling = other.ceiling
            child = other.end


@kernel
def _link_copies(nodes: Records, latest: Ints) -> None:
    for index in range(len(nodes) - 1, -1, -1):
        node = nodes[index]
        node.next_copy = NONE
        if node.kind == SAMPLED:
            node.next_copy, latest[node.leaf] = latest[node.leaf], index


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
            best, child = np.nan, index + 1
            while child < node.end:
                value = values[child]
                better = value > best if node.kind == MAX else value < best
                if alive[child] and (better or np.isnan(best)):
                    best = value
                child = nodes[child].end
            values[index] = best
