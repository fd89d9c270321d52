"""Proved bounds on the values in a tree, as in Cazenave and Saffidine's score-bounded search."""

from plywise.core.jit import Record, Records
from plywise.games.protocol import CHANCE, for_player

from .tree import MAX_PLIES, children, is_solved


def tighten(nodes: Records, node: Record) -> bool:
    """Narrow a node's bounds to what its children prove, and return whether they changed."""
    if node.turn == CHANCE:
        lower, upper = _expected_bounds(nodes, node)
    else:
        lower, upper = _best_bounds(nodes, node)
        _mark_refuted(nodes, node, lower if node.turn == 0 else upper)
    old_lower, old_upper = node.lower, node.upper
    node.lower, node.upper = max(lower, old_lower), min(upper, old_upper)
    if is_solved(node):
        _count_plies(nodes, node)
    return bool(node.lower != old_lower or node.upper != old_upper)


def _best_bounds(nodes: Records, node: Record) -> tuple[float, float]:
    """Player 0 takes the highest of the children's values, and player 1 the lowest."""
    lower, upper = nodes[node.first].lower, nodes[node.first].upper
    for index in children(node):
        child = nodes[index]
        if node.turn == 0:
            lower, upper = max(lower, child.lower), max(upper, child.upper)
        else:
            lower, upper = min(lower, child.lower), min(upper, child.upper)
    return float(lower), float(upper)


def _expected_bounds(nodes: Records, node: Record) -> tuple[float, float]:
    lower, upper, weight = 0.0, 0.0, 0.0
    for index in children(node):
        child = nodes[index]
        lower += float(child.probability) * child.lower
        upper += float(child.probability) * child.upper
        weight += child.probability
    return lower / weight, upper / weight


def _mark_refuted(nodes: Records, node: Record, assured: float) -> None:
    """Mark the children that cannot beat the value the mover is `assured` of, nor supply it."""
    is_above_a_loss = for_player(assured, node.turn) > 0
    for index in children(node):
        child = nodes[index]
        cannot_beat_it = child.upper <= assured if node.turn == 0 else child.lower >= assured
        supplies_it = is_above_a_loss and child.lower == child.upper == assured
        child.refuted = cannot_beat_it and not supplies_it


def _count_plies(nodes: Records, node: Record) -> None:
    """Go by the children that have a solved node's value. A winner hurries, and others delay."""
    hurries = node.turn != CHANCE and for_player(node.lower, node.turn) > 0.5
    is_found = False
    plies = MAX_PLIES if hurries else 0
    for index in children(node):
        child = nodes[index]
        if node.turn == CHANCE or child.lower == child.upper == node.lower:
            is_found = True
            plies = min(plies, child.plies) if hurries else max(plies, child.plies)
    if is_found:
        node.plies = min(plies + 1, MAX_PLIES)
