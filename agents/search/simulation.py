"""The loop of every tree search: select, expand, evaluate and back up."""

from typing import Any

from plywise.games.cursors.cursor import Cursor
from plywise.games.evaluators.evaluator import Evaluator
from plywise.games.evaluators.users import UsersEvaluator
from plywise.games.protocol import OVER

from .tree import BACKED_UP, NO_ACTION, ROLLED_OUT, Tree


def simulate(tree: Tree, cursor: Cursor, evaluator: Evaluator, count: int) -> bool:
    """Make `count` simulations. Returns True if the tree has asked for a pause."""
    for _ in range(count):
        depth = tree.descend()
        if depth == BACKED_UP:
            continue
        if reach_leaf(tree, cursor, evaluator, depth) == OVER:
            value, plies = cursor.result(), cursor.unplayed()
        else:
            value, plies = evaluator.value(cursor), ROLLED_OUT
        if tree.back_up(value, plies):
            return True
    return False


def reach_leaf(tree: Tree, cursor: Cursor, evaluator: Evaluator, depth: int) -> int:
    """Bring the cursor to the end of the path, grow the tree there, and return the turn."""
    turn = cursor.follow(tree.line, depth)
    while turn != OVER and tree.grows(turn):
        count = cursor.list_moves()
        evaluator.advise(cursor)
        action = tree.expand(cursor.moves, evaluator.advice, count, turn)
        if action == NO_ACTION:
            break
        turn = cursor.play(action)
    return turn


def simulate_in_batches(
    tree: Any, cursor: Cursor, evaluator: UsersEvaluator, batch: int, count: int
) -> bool:
    """As `simulate`, but a user's model gets the leaves of `batch` simulations together."""
    for done in range(0, count, batch):
        if simulate_batch(tree, cursor, evaluator, min(batch, count - done)):
            return True
    return False


def simulate_batch(tree: Any, cursor: Cursor, evaluator: UsersEvaluator, size: int) -> bool:
    """A leaf that waits counts as a loss for all who chose it, so the next path goes elsewhere."""
    paths, states = [], []
    try:
        for _ in range(size):
            state = _next_state_to_evaluate(tree, cursor, evaluator)
            if state is not None:
                path = tree.path[: tree.head["depth"][0] + 1].copy()
                paths.append(path)
                states.append(state)
                tree.add_virtual_losses(path, 1.0)
            if tree.must_pause():
                break
        values = evaluator.values(states)
    finally:
        for path in paths:
            tree.add_virtual_losses(path, -1.0)
    for path, value in zip(paths, values, strict=True):
        tree.resume(path)
        tree.back_up(value, ROLLED_OUT)
    return bool(tree.must_pause())


def _next_state_to_evaluate(tree: Any, cursor: Cursor, evaluator: UsersEvaluator) -> Any:
    """Begin a simulation. One that needs no model is finished at once, and gives None."""
    depth = tree.descend()
    if depth == BACKED_UP:
        return None
    if reach_leaf(tree, cursor, evaluator, depth) == OVER:
        tree.back_up(cursor.result(), cursor.unplayed())
        return None
    leaf = evaluator.reach_leaf(cursor)
    if leaf.turn() == OVER:
        tree.back_up(leaf.result(), ROLLED_OUT)
        return None
    return leaf.state
