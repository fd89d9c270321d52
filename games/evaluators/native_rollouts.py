"""Random roll-outs that OpenSpiel's C++ plays, with as few calls from Python as will do."""

import contextlib
import functools
import math
import statistics
import struct
from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np
import pyspiel

from plywise.games.cursors.python import PythonCursor
from plywise.games.protocol import CHANCE, OVER, utility_range
from plywise.games.states.pickling import once_per_game

from .policy import LONGEST_TRAJECTORY, Policy
from .rollouts import RandomRollouts, play_random_move

_MOST_OVERRUN = 1.2e-3  # seconds past the deadline, which even a slow roll-out must not exceed
_SLOW_ROLLOUT = 4  # times as long as a usual one
_ALTERNATING_MOVERS = np.arange(LONGEST_TRAJECTORY + 1) % 2


class NativeRollouts(RandomRollouts):
    """Nothing can interrupt C++, so near the deadline a slow game is played move by move."""

    def __init__(self, game: Any) -> None:
        low, high = utility_range(game)
        self._even_payoff = game.utility_sum() / 2
        self._payoff_range = high - low
        self.rollout_seconds = _rollout_seconds(game)

    def start(self, cursor: PythonCursor, state: Any, seed: int) -> None:
        super().start(cursor, state, seed)
        self._players = self._new_players(cursor.game, seed)
        self._native_until = cursor.deadline + _MOST_OVERRUN - _SLOW_ROLLOUT * self.rollout_seconds
        # C++ fails, and does not stop, at the most moves that it can hold.
        if cursor.most_moves < math.inf and state.move_number() > cursor.most_moves / 2:
            self._native_until = -math.inf

    def value(self, cursor: PythonCursor) -> float:
        if perf_counter() > self._native_until:
            return super().value(cursor)
        try:
            return self._play_natively(cursor)
        except pyspiel.SpielError:
            if cursor.most_moves == math.inf:
                raise
            self._native_until = -math.inf
            return 0.5

    def _new_players(self, game: Any, seed: int) -> Any:
        """OpenSpiel hides its roll-outs from Python, but a search of one simulation is one."""
        evaluator = pyspiel.RandomRolloutEvaluator(1, seed % 2**31)
        return pyspiel.MCTSBot(game, evaluator, 0.0, 1, 1, False, 0, False).mcts_search

    def _play_natively(self, cursor: PythonCursor) -> float:
        turn = cursor.turn()
        while turn == CHANCE:  # The bot cannot start where chance moves.
            turn = play_random_move(cursor, self._rng)
        if turn == OVER:
            return cursor.result()
        movers_lead = self._lead(self._players(cursor.state).total_reward)
        return 0.5 - movers_lead if turn == 1 else 0.5 + movers_lead

    def _lead(self, payoff: float) -> float:
        """How far a payoff is above a draw, on the scale of values."""
        return float((payoff - self._even_payoff) / self._payoff_range)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_players": None}


class RolloutsWithHistory(NativeRollouts):
    """Two of OpenSpiel's random bots play the cursor's own state, whose history keeps the moves."""

    def _new_players(self, game: Any, seed: int) -> Any:
        return [pyspiel.make_uniform_random_bot(seat, (seed + seat) % 2**31) for seat in (0, 1)]

    def _play_natively(self, cursor: PythonCursor) -> float:
        payoffs = pyspiel.evaluate_bots(cursor.state, self._players, self._rng.getrandbits(31))
        return 0.5 + self._lead(payoffs[0])


class RecordedRollouts(RolloutsWithHistory):
    """Writes each roll-out's moves into the trajectory of `policy`, as if the players alternated.

    It is for games in which they do, and there a rare exception does no harm.
    """

    def __init__(self, game: Any, policy: Policy) -> None:
        super().__init__(game)
        self._policy = policy

    def value(self, cursor: PythonCursor) -> float:
        start = cursor.state.move_number()
        movers = _ALTERNATING_MOVERS[cursor.turn() :]
        value = super().value(cursor)
        actions = cursor.state.history()[start : start + LONGEST_TRAJECTORY]
        length = len(actions)
        self._policy.head["length"] = length
        _packer(length)(self._policy.actions, 0, *actions)
        self._policy.movers[:length] = movers[:length]
        return value


@functools.cache
def _packer(length: int) -> Callable[..., None]:
    """A function that writes integers into an array several times faster than NumPy does."""
    return struct.Struct(f"{length}q").pack_into


@once_per_game
def _rollout_seconds(game: Any) -> float:
    """How long a random game takes, as the median of a few."""
    bots = [pyspiel.make_uniform_random_bot(player, player) for player in (0, 1)]
    seconds: list[float] = []
    while len(seconds) < 3 or (len(seconds) < 30 and sum(seconds) < 0.01):
        state, started = game.new_initial_state(), perf_counter()
        # If the game fails, a search will meet the same failure and report it.
        with contextlib.suppress(pyspiel.SpielError):
            pyspiel.evaluate_bots(state, bots, len(seconds))
        seconds.append(perf_counter() - started)
    return statistics.median(seconds)
