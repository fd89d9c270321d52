"""UCT."""

from typing import Any

from plywise.agents.search import bandit
from plywise.agents.search.agent import MEMORY, Megabytes, Threads
from plywise.core.options import NonNegative, checked
from plywise.games.evaluators.leaves import Batch, RolloutMoves
from plywise.games.protocol import Game

from .base import BanditAgent


class UCTAgent(BanditAgent):
    """Kocsis and Szepesvári's UCT, which can prove wins, draws and losses.

    Selects by mean + `c` sqrt(ln N / n) with values in [0, 1], and plays the most visited move.
    If the `evaluator` has a prior, it selects by PUCT.
    """

    @checked
    def __init__(
        self,
        game: str | Game,
        seed: int | None = None,
        *,
        c: NonNegative = 1.0,
        solve: bool = True,
        reuse: bool = True,
        memory: Megabytes = MEMORY,
        threads: Threads = 1,
        evaluator: Any = "random",
        rollout_moves: RolloutMoves = 0,
        batch: Batch = 1,
    ) -> None:
        growth = bandit.ON_SECOND_VISIT
        self._settings = {"rule": bandit.UCT, "growth": growth, "proves": solve, "c": c}
        leaves = evaluator, rollout_moves, batch
        super().__init__(game, seed, leaves, memory=memory, reuse=reuse, threads=threads)
