"""The shared loop of simulations, with a closer look at the nodes that it visits most."""

from collections.abc import Callable
from typing import Any

from plywise.agents.search.search import Search
from plywise.agents.search.simulation import simulate, simulate_batch
from plywise.core.jit import join
from plywise.games.evaluators.pair import Pair
from plywise.games.protocol import OVER

from .prover import STRIDE, Prover, ProverForPython
from .tree import NO_DEPTH, ChampionTree


class ChampionSearch(Search):
    tree: ChampionTree

    def __init__(self, tree: ChampionTree, pair: Pair, prover: Any, *, batch: int) -> None:
        self._prover = prover
        super().__init__(tree, pair, batch=batch)

    def _new_loop(self) -> Callable[[int], bool]:
        prover = self._prover
        if isinstance(prover, Prover) and not self.pair.is_compiled:
            prover = ProverForPython(prover, self.tree, self.pair.cursor)
        parts = self.tree, *self.pair.parts, prover
        if self.batch > 1:
            return join(simulate_batches_and_prove, *parts, self.batch)
        return join(simulate_and_prove, *parts)


def simulate_and_prove(tree: Any, cursor: Any, evaluator: Any, prover: Any, count: int) -> bool:
    while count > 0:
        # Looks go by the tree's own count, since the size of `count` depends on the clock.
        until_look = STRIDE - int(tree.head[0]["simulations"]) % STRIDE
        has_paused = simulate(tree, cursor, evaluator, min(count, until_look))
        if has_paused or count >= until_look:
            _look_closer(tree, cursor, prover)
        if tree.must_pause():
            return True
        count -= until_look
    return False


def simulate_batches_and_prove(
    tree: Any, cursor: Any, evaluator: Any, prover: Any, batch: int, count: int
) -> bool:
    """Looks come between the batches, when no leaf is waiting."""
    for done in range(0, count, batch):
        simulate_batch(tree, cursor, evaluator, min(batch, count - done))
        _look_closer(tree, cursor, prover)
        if tree.must_pause():
            return True
    return False


def _look_closer(tree: Any, cursor: Any, prover: Any) -> None:
    depth = NO_DEPTH if tree.must_pause() else tree.depth_due_for_proof()
    if depth != NO_DEPTH:
        # Hints that order the moves put those first that end the game.
        if tree.head[0]["is_first_look"] and tree.proves and not tree.weights.has_ordered_moves:
            _find_endings(tree, cursor, depth)
        prover.examine(tree, cursor, depth)
    prover.find_short_win(tree, cursor)


def _find_endings(tree: Any, cursor: Any, depth: int) -> None:
    """Try each move that selection has passed over, in case it ends the game."""
    if depth == len(tree.line):
        return
    for rank in range(tree.nodes[tree.path[depth]]["count"]):
        is_untried = tree.step_into_child(depth, rank)
        if is_untried and cursor.follow(tree.line, depth + 1) == OVER:
            tree.prove(depth + 1, cursor.result(), cursor.result(), cursor.unplayed())
