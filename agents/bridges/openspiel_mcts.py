"""OpenSpiel's C++ MCTS bot as an agent: the outside yardstick."""

import math
from typing import Any

import pyspiel

from plywise.agents.base import Agent
from plywise.agents.budget import MAX_ROLLOUTS, Limits
from plywise.agents.decision import WIDE_ROOT, Decision, MoveStats
from plywise.agents.search.agent import MEMORY, Megabytes
from plywise.core.errors import OutOfTimeError
from plywise.core.options import NonNegative, checked
from plywise.games.protocol import Game, State, utility_range, value_of
from plywise.games.spiel.export.export import Export
from plywise.games.spiel.lengths import most_moves

_MOST_SIMULATIONS = 2**31 - 1
_KEPT_FROM_TRIAL = 0.98  # the share of a move's time that is left after measuring the bot's speed
_NO_CLOCK = -1.0  # With this as its time, the bot goes by the count.
# The bot ends its last roll-out after the deadline. Only one that goes on longer is broken off.
_GRACE_SECONDS = 0.02


class OpenSpielMCTSAgent(Agent):
    """OpenSpiel's own MCTSBot. Its constant `c` applies to the game's payoffs as they are.

    It runs at full speed on OpenSpiel's games and Connect Four. Other games it calls in Python.
    """

    @checked
    def __init__(
        self,
        game: str | Game,
        seed: int | None = None,
        *,
        c: NonNegative = 2.0,
        solve: bool = True,
        memory: Megabytes = MEMORY,
    ) -> None:
        super().__init__(game, seed)
        with self._studying_game():
            self._export = Export(self.game, interruptible=True)
        self._c, self._solve, self._megabytes = c, solve, math.ceil(memory)
        self._rate = 0.0  # simulations per second in the last search

    def _decide(self, state: State, actions: list[int], limits: Limits) -> Decision:
        # The bot watches either the clock or the count. Given both, go by the nearer one.
        seconds = limits.seconds_left
        has_count = limits.rollouts < MAX_ROLLOUTS
        clock_is_nearer = not has_count or limits.rollouts > self._rate * seconds
        timed = seconds < math.inf and clock_is_nearer
        try:
            if timed and has_count and not self._rate:
                # A short trial measures the speed, which tells which limit is the nearer.
                trial = Limits(limits.deadline - _KEPT_FROM_TRIAL * seconds)
                self._search(state, trial, timed=True)
                return self._decide(state, actions, limits)
            root = self._search(state, limits, timed=timed)
        except OutOfTimeError:
            return self._guess(actions)
        except pyspiel.SpielError:
            if most_moves(self.game) == math.inf:
                raise
            return self._guess(actions)  # A roll-out was longer than OpenSpiel allows.
        return self._decision(root, actions)

    def _decision(self, root: Any, actions: list[int]) -> Decision:
        children = root.children
        if not children:
            decision = self._guess(actions)
            decision.rollouts = root.explore_count
            return decision
        action = self._export.own_action(root.best_child().action)
        if len(children) > WIDE_ROOT:
            # Most children of such a root are never visited, and all of those rank alike.
            children = [child for child in children if child.explore_count]
        moves = [self._stats(child) for child in children]
        searched = {move.action for move in moves}
        moves += [MoveStats(other) for other in actions if other not in searched]
        best = next(move for move in moves if move.action == action)
        # The bot ranks any unproved move above a proved payoff between a draw and the worst loss.
        sure = max(moves, key=lambda move: move.low)
        if 0 < sure.low < 0.5 and (best.value or 0) < sure.low:
            best = sure
        return Decision(
            best.action,
            root.explore_count,
            moves=sorted(moves, key=lambda move: move.action),
            stop="proved" if root.outcome else "budget",
        )

    def _search(self, state: State, limits: Limits, *, timed: bool) -> Any:
        seconds = max(limits.seconds_left, 1e-9)
        bot = pyspiel.MCTSBot(
            self._export.game,
            pyspiel.RandomRolloutEvaluator(1, self._rng.getrandbits(31)),
            self._c,
            min(limits.rollouts, _MOST_SIMULATIONS),
            self._megabytes,
            self._solve,
            self._rng.getrandbits(31),
            verbose=False,
            max_wall_clock_time=seconds if timed else _NO_CLOCK,
        )
        root = bot.mcts_search(self._export.state(state, limits.deadline + _GRACE_SECONDS))
        if seconds < math.inf:
            spent = max(seconds - limits.seconds_left, 1e-6)
            self._rate = max(root.explore_count, 1) / spent
        return root

    def _stats(self, child: Any) -> MoveStats:
        action = self._export.own_action(child.action)
        low, high = utility_range(self.game)
        if child.outcome:
            movers_first = child.outcome[::-1] if child.player else child.outcome
            value = value_of(movers_first, (low, high))
            return MoveStats(action, child.explore_count, value, value, value, proved=True)
        if not child.explore_count:
            return MoveStats(action)
        mean = child.total_reward / child.explore_count
        return MoveStats(action, child.explore_count, (mean - low) / (high - low))
