"""Proved bounds on the values in a tree, as in Cazenave and Saffidine's score-bounded search."""

from plywise.core.jit import Record, Records
from plywise.games.protocol import CHANCE, for_player

from .tree import MAX_PLIES, children


def tighten(nodes: Records, node: Record) -> bool:
    """Narrow a node's bounds to what its children prove, and return whether they changed."""
    if node.turn == CHANCE:
        lower, upper = _expected_bounds(nodes, node)
    else:
        lower, upper = _chosen_bounds(nodes, node)
    before = node.lower, node.upper
    node.lower, node.upper = max(lower, node.lower), min(upper, node.upper)
    if node.turn != CHANCE:
        _mark_refuted(nodes, node, lower if node.turn == 0 else upper)
    if node.lower == node.upper:
        _count_plies(nodes, node)
    return bool(node.lower != before[0] or node.upper != before[1])


def _chosen_bounds(nodes: Records, node: Record) -> tuple[float, float]:
    lower, upper = nodes[node.first].lower, nodes[node.first].upper
    for index in children(node):
        child = nodes[index]
        lower = max(lower, child.lower) if node.turn == 0 else min(lower, child.lower)
        upper = max(upper, child.upper) if node.turn == 0 else min(upper, child.upper)
    return float(lower), float(upper)


def _expected_bounds(nodes: Records, node: Record) -> tuple[float, float]:
    lower, upper, weight = 0.0, 0.0, 0.0
    for index in children(node):
        child = nodes[index]
        lower += float(child.score) * child.lower
        upper += float(child.score) * child.upper
        weight += child.score
    return lower / weight, upper / weight


def _mark_refuted(nodes: Records, node: Record, sure: float) -> None:
    """Mark the children that cannot beat the value the mover is `sure` of, nor supply it."""
    for index in children(node):
        child = nodes[index]
        hopeless = child.upper <= sure if node.turn == 0 else child.lower >= sure
        supplies = child.lower == child.upper == sure and for_player(sure, node.turn) > 0
        child.refuted = hopeless and not supplies


def _count_plies(nodes: Records, node: Record) -> None:
    """By the children that have a solved node's value: a winner hurries and anyone else delays."""
    hurry = node.turn != CHANCE and for_player(node.lower, node.turn) > 0.5
    found, plies = False, MAX_PLIES if hurry else 0
    for index in children(node):
        child = nodes[index]
        if node.turn == CHANCE or child.lower == child.upper == node.lower:
            found, plies = True, min(plies, child.plies) if hurry else max(plies, child.plies)
    if found:
        node.plies = min(plies + 1, MAX_PLIES)
