"""The published baselines: flat Monte Carlo, UCT and MoGo's rule."""

from typing import Any, Literal

from plywise.agents.decision import MoveStats
from plywise.core.errors import SpecError
from plywise.core.options import NonNegative, Positive, checked
from plywise.games.evaluators.leaves import Batch, RolloutMoves
from plywise.games.protocol import Game

from . import bandit
from .agent import MEMORY, Megabytes, SearchAgent, Threads
from .bandit import BANDIT_NODE, BanditTree
from .search import Search
from .tree import tree_buffers


class _BanditAgent(SearchAgent):
    _settings: dict[str, Any]

    def _new_search(self, megabytes: float) -> Search:
        settings = self._settings
        if self._leaves.has_prior and settings["rule"] == bandit.UCT:
            return self._search_by_prior(megabytes, settings["c"], settings["proves"])
        buffers = tree_buffers(BANDIT_NODE, megabytes, settings["growth"] == bandit.WHOLE_GAME)
        return self._search_of(BanditTree(**buffers, **settings), self._leaves.new_board())


class FlatAgent(_BanditAgent):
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


class UCTAgent(_BanditAgent):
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


class MoGoAgent(_BanditAgent):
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
