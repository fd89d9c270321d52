"""The champion: the strongest agent here that needs no training."""

import logging
from typing import Any

from plywise.agents.budget import Limits
from plywise.agents.decision import Decision
from plywise.agents.evaluating import EvaluatorOptions
from plywise.agents.search.agent import MEMORY, Megabytes, SearchAgent, Threads
from plywise.agents.search.search import Search
from plywise.core.options import NonNegative, checked
from plywise.games.evaluators.choice import Batch, RolloutMoves
from plywise.games.evaluators.networks.file import is_network, names_network
from plywise.games.evaluators.pair import new_pair
from plywise.games.evaluators.policy import USUAL_BUCKETS
from plywise.games.protocol import Game, State

from .levels import TOP_LEVEL, Level, choose_at, rollouts_at
from .plan import Parts, Planner
from .prover import new_prover
from .search import ChampionSearch
from .tree import new_tree

_log = logging.getLogger("plywise")
_TREE_SHARE, _PROVER_SHARE = 0.75, 0.2  # of the memory
_SMALL_MEMORY, _FEW_BUCKETS = 16, 2**8  # With so few megabytes, the tables of moves shrink to this.


class ChampionAgent(SearchAgent):
    """The strongest agent here in most of the games measured, with nothing to set.

    A `level` below 10 is weaker, and makes the same effort whatever the budget.
    The switches exist to measure its parts: proofs (`solve`), statistics shared between moves
    (`amaf`), the policy or values learned from the roll-outs (`learn`), the game's hints (`hints`),
    alpha-beta search in compiled games (`exact`), and the tree kept between moves (`reuse`).
    Without an `evaluator`, it chooses one by what the game offers. An evaluator's prior guides its
    exploration, and all these parts work beside it.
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
        self._c = c
        self._solve = solve
        self._exact = exact and solve
        chooses_evaluator = evaluator is None or is_network(evaluator)
        self._parts = Parts(
            amaf=amaf, learn=learn, hints=hints, chooses_evaluator=chooses_evaluator
        )
        options = EvaluatorOptions(
            "random" if evaluator is None else evaluator,
            rollout_moves,
            batch,
            twin_beside_model=hints or self._exact,
        )
        super().__init__(game, seed, options, memory=memory, reuse=reuse, threads=threads)

    def _set_up(self) -> None:
        super()._set_up()
        if self.level < TOP_LEVEL:
            self._level_rollouts = rollouts_at(self.level, self._evaluator_choice)

    def _search(self, state: State, root: Any, actions: list[int], limits: Limits) -> Decision:
        if self.level == TOP_LEVEL:
            return super()._search(state, root, actions, limits)
        searched = super()._search(state, root, actions, Limits(rollouts=self._level_rollouts))
        return choose_at(self.level, searched, state, self.game, self._rank, self._rng)

    def _new_search(self, megabytes: float) -> Search:
        choice = self._evaluator_choice
        buckets = USUAL_BUCKETS if megabytes > _SMALL_MEMORY else _FEW_BUCKETS
        planner = Planner(choice, self._parts, buckets=buckets)
        plan = planner.plan()
        self._evaluator_name = plan.evaluator_name
        if names_network(choice.name) and plan.evaluator_name != choice.name:
            _log.info(
                "No match has shown that %s helps, so champion plays without it.", choice.name
            )
        pair = new_pair(choice.searchable, plan.recipe)
        tree = new_tree(
            _TREE_SHARE * megabytes,
            c=plan.tuning.c if self._c is None else self._c,
            weights=plan.tuning.weights,
            trajectory=planner.policy,
            buckets=buckets,
            proves=self._solve,
            rng=self._rng,
        )
        wants_prover = self._exact and not planner.profile.has_chance
        prover = new_prover(pair.cursor, _PROVER_SHARE * megabytes, is_wanted=wants_prover)
        return ChampionSearch(tree, pair, prover, batch=choice.batch)
