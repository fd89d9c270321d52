"""A board that learns, from its own roll-outs, what a position is worth.

In a long game one random game says little about its first position, but those along it teach
what matters. The model then values many leaves in the time of one roll-out.
"""

import copy
import math
from time import perf_counter
from typing import Any

import numpy as np
from open_spiel.python.observation import make_observation

from plywise.core.jit import bind
from plywise.games.protocol import CHANCE
from plywise.games.states.pickling import once_per_game

from .native import PlayingBoard
from .value_model import ValueModel, new_value_model

_PRACTICE_GAMES = 500
_PRACTICE_OUTCOMES = 4_000_000  # at most, in one draw of each game: C++ lists them all to draw one
_PERIOD = 60  # leaves for each roll-out
_EXAMPLES, _WEIGHT = 6, 0.4  # positions of a roll-out; they share a result, so each counts less


class LearningBoard(PlayingBoard):
    """Leaves get the model's value, and now and then a roll-out trains the model."""

    def __init__(self, game: Any, practised: bool = False) -> None:
        super().__init__(game)
        model = copy.deepcopy(_practised_model(game)) if practised else new_value_model(game)
        self._leaves, self.model = 0, model
        self._connect()

    def _connect(self) -> None:
        observer = make_observation(self._game)
        tensor = observer.tensor.reshape(self.model.observation.shape)
        self.model = self.model.replacing(observation=tensor)
        self._observe, self._steps = observer.set_from, bind(self.model)

    def _observe_state(self, state: Any) -> tuple[int, int]:
        self._observe(state, 0)
        turn = state.current_player()
        return turn, 1 if turn == CHANCE else len(state.legal_actions())

    def rollout(self) -> float:
        value = float(self._steps.predict(*self._observe_state(self.state)))
        self._leaves += 1
        if self._leaves >= _PERIOD and perf_counter() + 2 * self._rollout_seconds < self._deadline:
            self._leaves = 0
            self.train()
        return value

    def train(self) -> None:
        state = self.state.clone()
        result = super().rollout()
        moves, done = self.state.history()[state.move_number() :], 0
        for ply in sorted({int(self._rng.random() * len(moves)) for _ in range(_EXAMPLES)}):
            for action in moves[done:ply]:
                state.apply_action(action)
            done = ply
            self._steps.learn(*self._observe_state(state), result, _WEIGHT)

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_observe": None, "_steps": None}

    def __setstate__(self, saved: dict[str, Any]) -> None:
        vars(self).update(saved)
        self._connect()


@once_per_game
def _practised_model(game: Any) -> ValueModel:
    """A model that has learned from seeded random games, before any clock runs."""
    board = LearningBoard(game)
    board.load(game.new_initial_state(), 0, math.inf)
    for _ in range(min(_PRACTICE_GAMES, _PRACTICE_OUTCOMES // game.max_chance_outcomes())):
        board.follow(np.zeros(0, np.int64), 0)
        board.train()
    return board.model
