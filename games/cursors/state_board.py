"""The boards of games that are not compiled: any game through its states, and OpenSpiel's."""

import contextlib
import itertools
import math
import operator
import random
import statistics
from time import perf_counter
from typing import Any

import numpy as np
import pyspiel

from plywise.core.collector import no_collections
from plywise.core.errors import GameError, OutOfTimeError
from plywise.core.jit import Floats, Ints
from plywise.games.protocol import (
    CHANCE,
    MAX_LINE,
    NO_MOVES,
    OVER,
    turn_of,
    utility_range,
    value_of,
)
from plywise.games.spiel.lengths import most_moves
from plywise.games.states.chance import WIDE
from plywise.games.states.moves import as_actions, random_action
from plywise.games.states.pickling import once_per_game

_MOST_OVERRUN = 1.2e-3  # seconds, by a roll-out four times as long as usual
_SECONDS_PER_OUTCOME = 3e-7  # to list it


class StateBoard:
    """Searches a game through the State protocol, and looks at the clock after every move."""

    def __init__(self, game: Any) -> None:
        self._game = game
        self._utilities, self._most_moves = utility_range(game), most_moves(game)
        self.moves: Ints = np.zeros(1, np.int64)
        self.priors: Floats = np.zeros(1)
        self._turn = OVER

    def load(self, state: Any, seed: int, deadline: float) -> None:
        self._root = state.clone()
        self._rng = random.Random(seed)
        self._deadline = deadline

    def follow(self, line: Ints, depth: int) -> int:
        state = self.state = self._root.clone()
        for action in line[:depth].tolist():
            if perf_counter() > self._deadline:
                raise OutOfTimeError
            state.apply_action(action)
        return self._arrive(turn_of(state))

    def play(self, action: int) -> int:
        if perf_counter() > self._deadline:
            raise OutOfTimeError
        self.state.apply_action(action)
        return self._arrive(turn_of(self.state))

    def _arrive(self, turn: int) -> int:
        if self._most_moves < math.inf and self.state.move_number() >= self._most_moves:
            turn = OVER
        self._turn = turn
        return turn

    def legal(self) -> int:
        if self._turn == CHANCE:
            actions, probabilities = zip(*self.state.chance_outcomes(), strict=True)
            self.priors = np.array(probabilities, float)
            return self._offer(actions)
        return self._offer(self.state.legal_actions())

    def _offer(self, actions: Any) -> int:
        try:
            self.moves = np.fromiter(map(operator.index, actions), np.int64, len(actions))
        except (TypeError, OverflowError):
            numbers = as_actions(actions)
            raise GameError(
                f"Actions must be a list of 64-bit integers: {numbers!r:.80}."
            ) from None
        if not len(actions):
            raise GameError(NO_MOVES)
        return len(actions)

    def value(self) -> float:
        return value_of(self.state.returns(), self._utilities)

    def unplayed(self) -> int:
        return 0

    def rollout(self) -> float:
        for _ in range(MAX_LINE):
            if self.play(random_action(self.state, self._turn, self._rng)) == OVER:
                return self.value()
        return 0.5

    def __getstate__(self) -> dict[str, Any]:
        """All but what `load` and `follow` set anew."""
        passing = "_root", "state", "_search", "_bots"
        return {key: value for key, value in vars(self).items() if key not in passing}


class NativeBoard(StateBoard):
    """Leaves the roll-outs of a game written in C++ to OpenSpiel, unless time is too short."""

    def __init__(self, game: Any) -> None:
        super().__init__(game)
        self._half_sum = game.utility_sum() / 2
        self._span = self._utilities[1] - self._utilities[0]
        self._rollout_seconds = _rollout_seconds(game)
        self._has_wide_chance = game.max_chance_outcomes() > WIDE

    def load(self, state: Any, seed: int, deadline: float) -> None:
        super().load(state, seed, deadline)
        self._search = _rollout_bot(self._game, seed).mcts_search
        # Nothing can interrupt C++, so slow games go move by move as the deadline nears.
        self._native_until = deadline + _MOST_OVERRUN - 4 * self._rollout_seconds
        # Nor does C++ stop at the most moves that it can hold.
        if self._most_moves < math.inf and state.move_number() > self._most_moves / 2:
            self._native_until = -math.inf

    def follow(self, line: Ints, depth: int) -> int:
        # A move in C++ is too quick to be worth a look at the clock.
        state = self.state = self._root.clone()
        for action in line[:depth].tolist():
            state.apply_action(action)
        return self._arrive(OVER if state.is_terminal() else state.current_player())

    def play(self, action: int) -> int:
        if perf_counter() > self._deadline:
            raise OutOfTimeError
        state = self.state
        state.apply_action(action)
        return self._arrive(OVER if state.is_terminal() else state.current_player())

    def legal(self) -> int:
        if self._turn != CHANCE or not self._has_wide_chance:
            return super().legal()
        count = len(self.state.legal_actions())
        if perf_counter() + _SECONDS_PER_OUTCOME * count > self._deadline:
            raise OutOfTimeError
        with no_collections():  # which so many new pairs would set off
            pairs = itertools.chain.from_iterable(self.state.chance_outcomes())
            table = np.fromiter(pairs, float).reshape(-1, 2)
        self.moves, self.priors = table[:, 0].astype(np.int64), table[:, 1].copy()
        return len(table)

    def rollout(self) -> float:
        if perf_counter() > self._native_until:
            return super().rollout()
        try:
            return self._native_rollout()
        except pyspiel.SpielError:
            if self._most_moves == math.inf:
                raise
            self._native_until = -math.inf
            return 0.5

    def _native_rollout(self) -> float:
        while self._turn == CHANCE:  # the bot cannot start at a chance node
            self.play(random_action(self.state, CHANCE, self._rng))
        if self._turn == OVER:
            return self.value()
        lead: float = (self._search(self.state).total_reward - self._half_sum) / self._span
        return 0.5 - lead if self._turn else 0.5 + lead


def _rollout_bot(game: Any, seed: int) -> Any:
    """OpenSpiel hides its roll-outs from Python, but a search of one simulation is just that."""
    evaluator = pyspiel.RandomRolloutEvaluator(1, seed % 2**31)
    return pyspiel.MCTSBot(game, evaluator, 0.0, 1, 1, False, 0, False)


@once_per_game
def _rollout_seconds(game: Any) -> float:
    """How long a random game takes, as the median of a few."""
    bots = [pyspiel.make_uniform_random_bot(player, player) for player in (0, 1)]
    seconds: list[float] = []
    while len(seconds) < 3 or (len(seconds) < 30 and sum(seconds) < 0.01):
        state, started = game.new_initial_state(), perf_counter()
        with contextlib.suppress(pyspiel.SpielError):  # a search will meet it, and say so
            pyspiel.evaluate_bots(state, bots, len(seconds))
        seconds.append(perf_counter() - started)
    return statistics.median(seconds)
