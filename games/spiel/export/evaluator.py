"""OpenSpiel's C++ evaluators, whose methods Python cannot call."""

from typing import Any

import pyspiel

from .export import Export


class NativeEvaluator:
    """Asks through a search of one simulation, which evaluates its root and nothing else."""

    def __init__(self, evaluator: Any, game: Any) -> None:
        self._export = Export(game, interruptible=True)
        self._bot = pyspiel.MCTSBot(self._export.game, evaluator, 0.0, 1, 1, False, 0, False)

    def evaluate(self, state: Any) -> list[float]:
        root = self._bot.mcts_search(self._export.state(state))
        payoffs = [root.total_reward, self._export.game.utility_sum() - root.total_reward]
        return payoffs[::-1] if root.player else payoffs
