"""What the agents that grow a tree share: reuse between moves, threads and the final choice."""

import math
import threading
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from plywise.agents.base import Agent
from plywise.agents.budget import Limits
from plywise.agents.decision import Decision, MoveStats, best_move
from plywise.core.jit import Records, is_compiled
from plywise.games.boards.board import Board
from plywise.games.protocol import (
    Game,
    State,
    actions_of,
    history_of,
    picture_of,
    turn_of,
    utility_range,
    value_of,
)
from plywise.games.searchable import Searchable

from .proofs import for_mover
from .search import Search

MEMORY = 256.0
Megabytes = Annotated[float, Field(ge=0.1, le=65_536)]
Threads = Annotated[int, Field(ge=1, le=256)]


class SearchAgent(Agent):
    """With several threads each grows its own tree, and their counts at the root are added."""

    def __init__(
        self, game: str | Game, seed: int | None, *, memory: float, reuse: bool, threads: int = 1
    ) -> None:
        super().__init__(game, seed)
        self._searchable = Searchable(self.game)
        self._reuse = reuse
        self._last_root: Any = None
        boards = [self._new_board()]
        if is_compiled(boards[0]):  # other games hold Python's lock, so threads would not help
            boards += [self._new_board() for _ in range(threads - 1)]
        self._searches = [self._new_search(board, memory / len(boards)) for board in boards]

    def _new_board(self) -> Board:
        return self._searchable.new_board()

    def _new_search(self, board: Board, megabytes: float) -> Search:
        """A search with this agent's kind of tree."""
        raise NotImplementedError

    def _rank(self, move: MoveStats) -> Any:
        """How to order the moves that no proof decides between."""
        return move.rollouts, move.value or 0.0

    def _decide(self, state: State, actions: list[int], limits: Limits) -> Decision:
        self._start(state, limits)
        self._run(limits)
        searches = [search for search in self._searches if search.root["count"]]
        rollouts = sum(search.simulations for search in self._searches)
        if not searches:
            decision = self._guess(actions)
            decision.rollouts = rollouts
            return decision
        moves = self._move_stats(searches, turn_of(state))
        proof = next((search for search in searches if search.proved), None)
        if proof:
            _note_quick_ends(state, moves, utility_range(self.game), limits)
        action = best_move(moves, self._rank).action
        searched = {move.action for move in moves}
        moves += [MoveStats(other) for other in actions if other not in searched]
        return Decision(
            action,
            rollouts,
            moves=sorted(moves, key=lambda move: move.action),
            stop="proved" if proof else "forced" if searches[0].forced else "budget",
            line=(proof or searches[0]).main_line(action),
        )

    def _start(self, state: State, limits: Limits) -> None:
        moves_since = _moves_between(self._last_root, state) if self._reuse else None
        self._last_root = None  # stays so if the trees are interrupted half moved
        root = self._searchable.state(state)
        for search in self._searches:
            search.start(root, moves_since, self._next_seed(), limits)
        self._last_root = state.clone() if self._reuse else None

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

        helpers = [threading.Thread(target=run, args=(search, share)) for search in others]
        try:
            for helper in helpers:
                helper.start()
            run(first, share + extra)
        except BaseException:
            done.set()
            raise
        finally:
            for helper in helpers:
                helper.join()

    def _move_stats(self, searches: Sequence[Search], player: int) -> list[MoveStats]:
        children = _merged([search.children() for search in searches])
        fields = children[["action", "visits", "total", "lower", "upper", "plies"]].tolist()
        moves = []
        for action, visits, total, low, high, plies in fields:
            if player:
                total, low, high = visits - total, 1 - high, 1 - low
            if low == high:
                moves.append(MoveStats(action, int(visits), low, low, high, True, plies + 1))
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
        return child, value if value is None else for_mover(value, player)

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
        for field, better in (("lower", np.maximum), ("upper", np.minimum), ("plies", np.maximum)):
            merged[field] = better(merged[field], family[field])
    return merged


def _moves_between(earlier: Any, state: State) -> list[int] | None:
    """The moves that lead from `earlier` to `state`, or None if their histories cannot tell."""
    before, now = history_of(earlier), history_of(state)
    if before is None or now is None or now[: len(before)] != before:
        return None
    moves, replayed = now[len(before) :], earlier.clone()
    for action in moves:
        if replayed.is_terminal() or action not in actions_of(replayed):
            return None
        replayed.apply_action(action)
    # Equal histories can start from different set-up positions.
    return moves if _fingerprint(replayed) == _fingerprint(state) else None


def _fingerprint(state: Any) -> tuple[Any, ...]:
    if state.is_terminal():
        return ()
    position = state.position_key() if hasattr(state, "position_key") else picture_of(state)
    return turn_of(state), actions_of(state), position
