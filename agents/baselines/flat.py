"""Flat Monte Carlo."""

from typing import Any

from plywise.agents.decision import MoveStats
from plywise.agents.search import bandit
from plywise.agents.search.agent import MEMORY, Megabytes
from plywise.core.options import checked
from plywise.games.evaluators.leaves import Batch, RolloutMoves
from plywise.games.protocol import Game

from .base import BanditAgent


class FlatAgent(BanditAgent):
    """Equally many random roll-outs after each move, and then the best mean."""

    @checked
    def __init__(
        self,
        game: str | Game,
        seed: int | None = None,
        *,
        memory: Megabytes = MEMORY,
        evaluator: Any = "random",
        rollout_moves: RolloutMoves = 0,
        batch: Batch = 1,
    ) -> None:
        self._settings = {"rule": bandit.FLAT, "growth": bandit.AT_ROOT}
        leaves = evaluator, rollout_moves, batch
        super().__init__(game, seed, leaves, memory=memory, reuse=False)

    def _rank(self, move: MoveStats) -> Any:
        return 0.5 if move.value is None else move.value
