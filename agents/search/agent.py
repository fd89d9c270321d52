"""What the agents that grow a tree share: reuse between moves, threads and the final choice."""

import itertools
import math
import operator
import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from plywise.agents.budget import Limits
from plywise.agents.decision import WIDE_ROOT, Decision, MoveStats, best_move
from plywise.agents.evaluating import EvaluatingAgent, LeafOptions
from plywise.core.jit import Records
from plywise.games.protocol import Game, State, for_player, turn_of, utility_range, value_of
from plywise.games.states.identity import moves_between
from plywise.games.states.moves import actions_of
from plywise.games.states.pickling import fingerprint

from .search import Search
from .tree import MAX_PLIES

MEMORY = 256.0
Megabytes = Annotated[float, Field(ge=0.1, le=65_536)]
Threads = Annotated[int, Field(ge=1, le=256)]


class SearchAgent(EvaluatingAgent):
    """With several threads each grows its own tree, and their counts at the root are added."""

    def __init__(
        self,
        game: str | Game,
        seed: int | None,
        leaves: LeafOptions,
        *,
        memory: float,
        reuse: bool,
        threads: int = 1,
    ) -> None:
        self._memory, self._reuse, self._threads = memory, reuse, threads
        super().__init__(game, seed, leaves)

    def _set_up(self) -> None:
        # Games that are not compiled hold Python's lock, so threads would not help.
        threads = self._threads if self._leaves.searchable.compiled else 1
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
        children = _worth_ranking(_merged([search.children() for search in searches]))
        moves = self._move_stats(children, turn_of(state))
        proof = next((search for search in searches if search.proved), None)
        if proof:
            _note_quick_ends(root, moves, utility_range(self._leaves.searchable.game), limits)
        action = best_move(moves, self._rank).action
        searched = {move.action for move in moves}
        moves += map(MoveStats, itertools.filterfalse(searched.__contains__, actions))
        return Decision(
            action,
            rollouts,
            moves=sorted(moves, key=operator.attrgetter("action")),
            stop="proved" if proof else "forced" if searches[0].forced else "budget",
            line=(proof or searches[0]).main_line(action),
        )

    def _start(self, state: State, root: Any, limits: Limits) -> None:
        moves_since = moves_between(self._last_root, root)
        self._last_root = None  # stays so if the trees are interrupted half moved
        for search in self._searches:
            search.start(root, moves_since, self._next_seed(), limits)
        self._last_root = root.clone() if self._reuse else None

    def __getstate__(self) -> dict[str, Any]:
        """A copy starts a new tree if the position of this one cannot be saved."""
        return vars(self) | ({} if fingerprint(self._last_root) else {"_last_root": None})

    def __setstate__(self, saved: dict[str, Any]) -> None:
        vars(self).update(saved)
        for search in self._searches:
            search.relink(self)

    def _run(self, limits: Limits) -> None:
        first, *others = self._searches[: limits.rollouts]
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
        fields = children[["action", "visits", "total", "lower", "upper", "plies"]].tolist()
        moves = []
        for action, visits, total, low, high, plies in fields:
            if player:
                total, low, high = visits - total, 1 - high, 1 - low
            if low == high:
                length = plies + 1 if plies < MAX_PLIES else None
                moves.append(MoveStats(action, int(visits), low, low, high, True, length))
            else:
                value = min(max(total / visits, low), high) if visits else None
                moves.append(MoveStats(action, int(visits), value, low, high))
        return moves


def _note_quick_ends(
    state: State, moves: list[MoveStats], utilities: tuple[float, float], limits: Limits
) -> None:
    """A proof need not be the shortest, so look for a win at once, or for losses at once."""
    player, sure = turn_of(state), max(move.low for move in moves)

    def after(parent: State, action: int) -> tuple[State, float | None]:
        child = parent.clone()
        child.apply_action(action)
        value = value_of(child.returns(), utilities) if child.is_terminal() else None
        return child, value if value is None else for_player(value, player)

    for move in moves if sure in (0, 1) else ():
        if limits.seconds_left < 0:
            return
        child, value = after(state, move.action)
        if value == 1:
            move.value, move.low, move.proved, move.plies = 1.0, 1.0, True, 1
            move.win_probability = None if move.win_probability is None else 1.0
        answered = sure == 0 and turn_of(child) == 1 - player and len(moves) <= 100
        if answered and any(after(child, reply)[1] == 0 for reply in actions_of(child)):
            move.plies = 2


def _worth_ranking(children: Records) -> Records:
    """Of a very wide root, the children that the search has learned about, and a few others."""
    if len(children) <= WIDE_ROOT:
        return children
    known = (children["visits"] > 0) | (children["lower"] > 0) | (children["upper"] < 1)
    return children[known | (np.cumsum(~known) <= 10)]


def _merged(families: list[Records]) -> Records:
    """The root's children with every thread's counts and proofs, in the first thread's order."""
    if len(families) == 1:
        return families[0]
    merged = families[0].copy()
    place = np.argsort(np.argsort(merged["action"]))
    for family in families[1:]:
        family = family[np.argsort(family["action"])[place]]
        merged["visits"] += family["visits"]
        merged["total"] += family["total"]
        for field, better in (("lower", np.maximum), ("upper", np.minimum), ("plies", np.minimum)):
            merged[field] = better(merged[field], family[field])
    return merged
