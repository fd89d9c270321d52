"""OpenSpiel's C++ evaluators, whose methods Python cannot call."""

from typing import Any

import pyspiel

from .export import Export


class NativeEvaluator:
    """Asks through a search of one simulation, which evaluates its root and nothing else."""

    def __init__(self, evaluator: Any, game: Any) -> None:
        self._export = Export(game, interruptible=True)
        self._bot = pyspiel.MCTSBot(
            self._export.game,
            evaluator,
            uct_c=0.0,
            max_simulations=1,
            max_memory_mb=1,
            solve=False,
            seed=0,
            verbose=False,
        )

    def evaluate(self, state: Any) -> list[float]:
        root = self._bot.mcts_search(self._export.state(state))
        payoffs = [root.total_reward, self._export.game.utility_sum() - root.total_reward]
        return payoffs[::-1] if root.player != 0 else payoffs  # The reward is the root player's.
