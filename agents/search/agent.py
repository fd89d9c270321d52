"""What the agents that grow a tree share: reuse between moves, threads and the final choice."""

import math
import operator
import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated, Any

from pydantic import Field

from plywise.agents.budget import Limits
from plywise.agents.decision import Decision, MoveStats, Stop, best_move
from plywise.agents.evaluating import EvaluatingAgent, EvaluatorOptions
from plywise.core.jit import Records
from plywise.games.protocol import Game, State, turn_of, utility_range
from plywise.games.states.identity import moves_between
from plywise.games.states.pickling import fingerprint

from .root_moves import merged, move_stats, note_quick_ends, worth_ranking
from .search import Search, Start

MEMORY = 256.0
Megabytes = Annotated[float, Field(ge=0.1, le=65_536)]
Threads = Annotated[int, Field(ge=1, le=256)]


class SearchAgent(EvaluatingAgent):
    """With several threads each grows its own tree, and their counts at the root are added."""

    def __init__(
        self,
        game: str | Game,
        seed: int | None,
        evaluator: EvaluatorOptions,
        *,
        memory: float,
        reuse: bool,
        threads: int = 1,
    ) -> None:
        self._memory, self._reuse, self._threads = memory, reuse, threads
        super().__init__(game, seed, evaluator)

    def _set_up(self) -> None:
        # Searches that are not compiled hold Python's lock, so threads would not help.
        threads = self._threads if self._evaluator_choice.runs_compiled else 1
        self._last_root: Any = None
        self._searches = [self._new_search(self._memory / threads) for _ in range(threads)]

    def _new_search(self, megabytes: float) -> Search:
        """A search with this agent's kind of tree."""
        raise NotImplementedError

    def _rank(self, move: MoveStats) -> Any:
        """How to order the moves that no proof decides between."""
        return move.rollouts, move.value or 0.0

    def _search(self, state: State, root: Any, actions: list[int], limits: Limits) -> Decision:
        self._start(state, root, limits)
        self._run(limits)
        searches = [search for search in self._searches if search.root["count"]]
        rollouts = sum(search.simulations for search in self._searches)
        if not searches:
            decision = self._guess(actions)
            decision.rollouts = rollouts
            return decision
        children = worth_ranking(merged([search.children() for search in searches]))
        moves = self._move_stats(children, turn_of(state))
        proof = next((search for search in searches if search.proved), None)
        if proof:
            utilities = utility_range(self._evaluator_choice.searchable.game)
            note_quick_ends(root, moves, utilities, limits)
        action = best_move(moves, self._rank).action
        searched = {move.action for move in moves}
        moves += [MoveStats(other) for other in actions if other not in searched]
        unproved_stop: Stop = "forced" if searches[0].forced else "budget"
        return Decision(
            action,
            rollouts,
            moves=sorted(moves, key=operator.attrgetter("action")),
            stop="proved" if proof else unproved_stop,
            line=(proof or searches[0]).main_line(action),
        )

    def _start(self, state: State, root: Any, limits: Limits) -> None:
        start = Start(state, root, moves_between(self._last_root, root))
        # If the trees are interrupted while they move their roots, the next search starts anew.
        self._last_root = None
        for search in self._searches:
            search.start(start, self._next_seed(), limits)
        self._last_root = root.clone() if self._reuse else None

    def __getstate__(self) -> dict[str, Any]:
        """A copy starts a new tree if the position of this one cannot be saved."""
        can_be_saved = fingerprint(self._last_root) is not None
        return vars(self) | {"_last_root": self._last_root if can_be_saved else None}

    def __setstate__(self, saved: dict[str, Any]) -> None:
        vars(self).update(saved)
        for search in self._searches:
            search.relink(self)

    def _run(self, limits: Limits) -> None:
        first, *others = self._searches[: limits.rollouts]  # Each needs at least one roll-out.
        if not others:
            first.run(limits)
            return
        share, extra = divmod(limits.rollouts, len(others) + 1)
        done = threading.Event()

        def run(search: Search, rollouts: int) -> None:
            search.run(limits._replace(rollouts=rollouts), done.is_set)
            # Without a clock, stopping the other threads would make the result depend on timing.
            if search.proved and limits.deadline < math.inf:
                done.set()

        with ThreadPoolExecutor(len(others)) as pool:
            try:
                helpers = [pool.submit(run, search, share) for search in others]
                run(first, share + extra)
                for helper in helpers:
                    helper.result()
            finally:
                done.set()

    def _move_stats(self, children: Records, player: int) -> list[MoveStats]:
        return move_stats(children, player)
