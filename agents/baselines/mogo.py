"""MoGo's rule."""

from typing import Any, Literal

from plywise.agents.decision import MoveStats
from plywise.agents.search import bandit
from plywise.agents.search.agent import MEMORY, Megabytes, Threads
from plywise.core.errors import SpecError
from plywise.core.options import Positive, checked
from plywise.games.evaluators.leaves import Batch, RolloutMoves
from plywise.games.protocol import Game

from .base import BanditAgent


class MoGoAgent(BanditAgent):
    """MoGo's greedy rule, as Delattre and Fournier state it.

    Selects and plays the move with the highest (wins + `a`) / (visits + `b`). A simulation adds one
    node and its siblings (their Algorithm 31), or its whole game with `keep="all"` (Algorithm 30).
    """

    @checked
    def __init__(
        self,
        game: str | Game,
        seed: int | None = None,
        *,
        a: Positive = 3.0,
        b: Positive = 3.5,
        keep: Literal["one", "all"] = "one",
        reuse: bool = True,
        memory: Megabytes = MEMORY,
        threads: Threads = 1,
        evaluator: Any = "random",
        rollout_moves: RolloutMoves = 0,
        batch: Batch = 1,
    ) -> None:
        if keep == "all" and evaluator != "random":
            raise SpecError("mogo(keep=all) keeps whole games, so it has no leaves to evaluate.")
        growth = bandit.WHOLE_GAME if keep == "all" else bandit.ONE_NODE
        self._settings = {"rule": bandit.MOGO, "growth": growth, "a": a, "b": b}
        leaves = evaluator, rollout_moves, batch
        super().__init__(game, seed, leaves, memory=memory, reuse=reuse, threads=threads)

    def _rank(self, move: MoveStats) -> Any:
        wins = move.rollouts * (move.value or 0.0)
        score = (wins + self._settings["a"]) / (move.rollouts + self._settings["b"])
        return round(score, 12), self._rng.random()
