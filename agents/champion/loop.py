"""The shared loop of simulations, with a closer look at the nodes that it visits most."""

from typing import Any

from plywise.agents.search.tree import simulate
from plywise.games.protocol import OVER

from .alpha_beta import STRIDE
from .tree import ChampionTree


def simulate_and_prove(tree: ChampionTree, board: Any, prover: Any, count: int) -> bool:
    """`prover` has `examine(tree, board, depth)` and `find_short_win(tree, board)`."""
    while count > 0:
        # Looks go by the tree's own count, since the size of `count` depends on the clock.
        until_look = STRIDE - int(tree.head[0]["simulations"]) % STRIDE
        pauses = simulate(tree, board, min(count, until_look))
        count -= until_look
        depth = tree.depth_due_for_proof() if count >= 0 and not pauses else -1
        if depth >= 0:
            if tree.head[0]["first_proof"] and tree.proves and not tree.weights.ordered:
                _find_endings(tree, board, depth)
            prover.examine(tree, board, depth)
        if count >= 0 or tree.must_pause():
            prover.find_short_win(tree, board)
        if tree.must_pause():
            return True
    return False


def _find_endings(tree: ChampionTree, board: Any, depth: int) -> None:
    """Try each move that selection has passed over, in case it ends the game."""
    node = tree.nodes[tree.path[depth]]
    for rank in range(node["count"] if depth < len(tree.line) else 0):
        if tree.open_child(depth, rank) and board.follow(tree.line, depth + 1) == OVER:
            tree.prove(depth + 1, board.value(), board.value(), board.unplayed())
