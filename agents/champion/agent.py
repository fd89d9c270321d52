"""The champion: the strongest agent here that needs no training."""

import logging
from typing import Any

from plywise.agents.baselines.puct import puct_search
from plywise.agents.budget import Limits
from plywise.agents.decision import Decision
from plywise.agents.search.agent import MEMORY, Megabytes, SearchAgent, Threads
from plywise.agents.search.search import Search
from plywise.core.options import NonNegative, checked
from plywise.games.evaluators.leaves import Batch, RolloutMoves
from plywise.games.evaluators.networks.file import is_network, names_network
from plywise.games.protocol import Game, State

from .alpha_beta import new_prover
from .levels import TOP_LEVEL, Level, choose_at, rollouts_at
from .loop import simulate_and_prove
from .plan import Parts, plan_for
from .tree import new_tree

_log = logging.getLogger("plywise")
_SMALL_MEMORY = 16  # megabytes, under which the tables of moves shrink


class ChampionAgent(SearchAgent):
    """The strongest agent in most games, with nothing to set.

    A `level` below 10 is weaker, and makes the same effort whatever the budget.
    The switches exist to measure its parts: proofs (`solve`), statistics shared between moves
    (`amaf`), the policy or values learned from the roll-outs (`learn`), the game's hints (`hints`),
    alpha-beta search in compiled games (`exact`), and the tree kept between moves (`reuse`).
    Without an `evaluator`, it chooses one by what the game offers.
    """

    @checked
    def __init__(
        self,
        game: str | Game,
        seed: int | None = None,
        *,
        level: Level = TOP_LEVEL,
        c: NonNegative | None = None,
        solve: bool = True,
        amaf: bool = True,
        learn: bool = True,
        hints: bool = True,
        exact: bool = True,
        reuse: bool = True,
        memory: Megabytes = MEMORY,
        threads: Threads = 1,
        evaluator: Any = None,
        rollout_moves: RolloutMoves = 0,
        batch: Batch = 1,
    ) -> None:
        self.level = level
        self._c, self._solve, self._exact = c, solve, exact and solve
        self._parts = Parts(amaf, learn, hints, evaluator is None or is_network(evaluator))
        leaves = "random" if evaluator is None else evaluator, rollout_moves, batch
        super().__init__(game, seed, leaves, memory=memory, reuse=reuse, threads=threads)

    def _set_up(self) -> None:
        super()._set_up()
        if self.level < TOP_LEVEL:
            self._level_rollouts = rollouts_at(self.level, self._leaves.searchable)

    def _search(self, state: State, root: Any, actions: list[int], limits: Limits) -> Decision:
        if self.level == TOP_LEVEL:
            return super()._search(state, root, actions, limits)
        searched = super()._search(state, root, actions, Limits(rollouts=self._level_rollouts))
        return choose_at(self.level, searched, state, self.game, self._rank, self._rng)

    def _new_search(self, megabytes: float) -> Search:
        if self._leaves.has_prior:
            c = 1.0 if self._c is None else self._c
            return puct_search(self._leaves, megabytes, c, self._solve)
        plan = plan_for(self._leaves, self._parts, 2**14 if megabytes > _SMALL_MEMORY else 2**8)
        self._evaluator = plan.evaluator
        if names_network(self._leaves.name) and plan.evaluator != self._leaves.name:
            _log.info(
                "No match has shown that %s helps, so champion plays without it.", self._leaves.name
            )
        c = plan.c if self._c is None else self._c
        tree = new_tree(0.75 * megabytes, plan.weights, plan.policy, c, self._solve, self._rng)
        if self._leaves.batch > 1:
            return Search(tree, plan.board, batch=self._leaves.batch)
        prover = new_prover(plan.board, 0.2 * megabytes, self._exact and not plan.has_chance)
        return Search(tree, plan.board, simulate_and_prove, prover)
