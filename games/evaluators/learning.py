"""An evaluator that learns, from its own roll-outs, what a position is worth.

In a long game one random game says little about its first position, but the positions along it
teach what matters. The model then values many leaves in the time of one roll-out.
"""

import copy
import math
from time import perf_counter
from typing import Any

import numpy as np
from open_spiel.python.observation import make_observation

from plywise.core.jit import bind
from plywise.games.cursors.native import NativeCursor
from plywise.games.cursors.python import PythonCursor
from plywise.games.protocol import CHANCE
from plywise.games.states.pickling import once_per_game

from .native_rollouts import RolloutsWithHistory
from .value_model import ValueModel, new_value_model

_PRACTICE_GAMES = 500
# C++ lists all outcomes of chance in order to draw one, so many outcomes mean fewer games.
_PRACTICE_OUTCOMES = 4_000_000
_LEAVES_PER_ROLLOUT = 60
_EXAMPLES_PER_ROLLOUT = 6
_EXAMPLE_WEIGHT = 0.4  # The examples of a roll-out share one result, so each counts for less.


class LearningEvaluator(RolloutsWithHistory):
    """Leaves get the model's value, and now and then a roll-out trains the model.

    A `practised` model has learned from some random games before the first search.
    """

    def __init__(self, game: Any, *, practised: bool = False) -> None:
        super().__init__(game)
        self._game = game
        self._leaves_since_rollout = 0
        self.model = copy.deepcopy(_practised_model(game)) if practised else new_value_model(game)
        self._connect_observer()

    def _connect_observer(self) -> None:
        """Have OpenSpiel write its observations straight into the model."""
        observer = make_observation(self._game)
        tensor = observer.tensor.reshape(self.model.observation.shape)
        self.model = self.model.replacing(observation=tensor)
        self._set_observation = observer.set_from
        self._steps = bind(self.model)

    def _observe(self, state: Any) -> tuple[int, int]:
        """Show the model a state. Returns its turn and the mover's number of moves."""
        self._set_observation(state, 0)
        turn = state.current_player()
        return turn, 1 if turn == CHANCE else len(state.legal_actions())

    def value(self, cursor: PythonCursor) -> float:
        value = float(self._steps.predict(*self._observe(cursor.state)))
        self._leaves_since_rollout += 1
        is_due = self._leaves_since_rollout >= _LEAVES_PER_ROLLOUT
        if is_due and perf_counter() + 2 * self.rollout_seconds < cursor.deadline:
            self._leaves_since_rollout = 0
            self.learn_from_rollout(cursor)
        return value

    def learn_from_rollout(self, cursor: PythonCursor) -> None:
        state = cursor.state.clone()
        result = super().value(cursor)
        moves = cursor.state.history()[state.move_number() :]
        plies = {int(self._rng.random() * len(moves)) for _ in range(_EXAMPLES_PER_ROLLOUT)}
        played = 0
        for ply in sorted(plies):
            for action in moves[played:ply]:
                state.apply_action(action)
            played = ply
            self._steps.learn(*self._observe(state), result, _EXAMPLE_WEIGHT)

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_set_observation": None, "_steps": None}

    def __setstate__(self, saved: dict[str, Any]) -> None:
        vars(self).update(saved)
        self._connect_observer()


@once_per_game
def _practised_model(game: Any) -> ValueModel:
    """A model that has learned from seeded random games, before any clock runs."""
    cursor, evaluator, start = NativeCursor(game), LearningEvaluator(game), game.new_initial_state()
    cursor.load(start, math.inf)
    evaluator.start(cursor, start, seed=0)
    for _ in range(min(_PRACTICE_GAMES, _PRACTICE_OUTCOMES // game.max_chance_outcomes())):
        cursor.follow(np.zeros(0, np.int64), 0)
        evaluator.learn_from_rollout(cursor)
    return evaluator.model
