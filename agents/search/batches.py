"""Simulations whose leaves a user's evaluator gets together, as a network wants them."""

from typing import Any

from plywise.games.evaluators.users import EvaluatorBoard
from plywise.games.protocol import OVER

from .tree import BACKED_UP, ROLLED_OUT, reach_leaf


def simulate_in_batches(tree: Any, board: EvaluatorBoard, batch: int, count: int) -> bool:
    while count > 0:
        if _simulate_batch(tree, board, min(batch, count)):
            return True
        count -= batch
    return False


def _simulate_batch(tree: Any, board: EvaluatorBoard, size: int) -> bool:
    """A leaf that waits counts as a loss for all who chose it, so the next path goes elsewhere."""
    paths, states, values = [], [], []
    try:
        for _ in range(size):
            if (depth := tree.descend()) != BACKED_UP:
                if reach_leaf(tree, board, depth) == OVER:
                    tree.back_up(board.value(), 0)
                elif (state := board.leaf()) is None:
                    tree.back_up(board.value(), ROLLED_OUT)
                else:
                    paths.append(path := tree.path[: tree.head["depth"][0] + 1].copy())
                    tree.add_virtual_loss(path, 1.0)
                    states.append(state)
            if tree.must_pause():
                break
        values = board.values(states)
    finally:
        for path in paths:
            tree.add_virtual_loss(path, -1.0)
    for path, value in zip(paths, values, strict=True):
        tree.resume(path)
        tree.back_up(value, ROLLED_OUT)
    return bool(tree.must_pause())
