"""A board that learns, from its own roll-outs, what a short observation is worth.

One random game says little about a position. A regression over all of them says more, in games
whose observation is a few counts, such as the seeds in Mancala's pits.
"""

import math
import struct
from typing import Any, NamedTuple

import numpy as np

from plywise.core.jit import Compiled, Floats, Ints, bind
from plywise.games.boards.state_board import NativeBoard
from plywise.games.protocol import CHANCE

_PRIOR_VARIANCE = 0.5
_DRIFT = 1e-5  # added to each weight's variance per result, since the search moves on
_CENTRE_MEMORY = 500  # results
_LEAST_CURVATURE = 0.02  # keeps steps small when the model is sure, and wrong


class _Fields(NamedTuple):
    observation: Floats
    centre: Floats  # of recent observations
    spread: float
    inputs: Floats  # the scaled observation, the turn and a constant
    weights: Floats
    covariance: Floats  # of the weights
    direction: Floats  # the covariance times the inputs
    results: Ints  # [1]


class ValueModel(_Fields, Compiled):
    """Logistic regression, updated after each result by an extended Kalman filter."""

    def predict_and_learn(self, turn: int, result: float) -> float:
        """The expected result after `observation`, judged before `result` is taken in."""
        self._read_observation(turn)
        size, logit, variance = len(self.inputs), 0.0, 0.0
        for row in range(size):
            self.covariance[row, row] += _DRIFT
            total = 0.0
            for column in range(size):
                total += self.covariance[row, column] * self.inputs[column]
            self.direction[row] = total
            logit += self.weights[row] * self.inputs[row]
            variance += total * self.inputs[row]
        # MacKay's approximation: doubt about the weights draws the prediction toward a half.
        prediction = 0.5 + 0.5 * math.tanh(0.5 * logit / math.sqrt(1 + math.pi / 8 * variance))
        curvature = max(prediction * (1 - prediction), _LEAST_CURVATURE)
        gain = 1 / (1 + curvature * variance)
        for row in range(size):
            step = gain * self.direction[row]
            self.weights[row] += step * (result - prediction)
            for column in range(size):
                self.covariance[row, column] -= curvature * step * self.direction[column]
        return prediction

    def _read_observation(self, turn: int) -> None:
        """Move the centre a little, and the constant's weight with it, so predictions stay put."""
        features = len(self.observation)
        self.results[0] += 1
        rate = 1 / min(self.results[0], _CENTRE_MEMORY)
        for feature in range(features):
            shift = rate * (self.observation[feature] - self.centre[feature])
            self.centre[feature] += shift
            self.weights[features + 1] += self.weights[feature] * shift / self.spread
            self.inputs[feature] = (self.observation[feature] - self.centre[feature]) / self.spread
        self.inputs[features], self.inputs[features + 1] = turn - 0.5, 1.0


def new_value_model(features: int, spread: float) -> ValueModel:
    size = features + 2
    return ValueModel(
        observation=np.zeros(features),
        centre=np.zeros(features),
        spread=spread,
        inputs=np.zeros(size),
        weights=np.zeros(size),
        covariance=_PRIOR_VARIANCE * np.eye(size),
        direction=np.zeros(size),
        results=np.zeros(1, np.int64),
    )


class LearningBoard(NativeBoard):
    """Each roll-out trains the model, and the search gets the model's value in its place."""

    def __init__(self, game: Any, spread: float) -> None:
        super().__init__(game)
        self._model = new_value_model(game.observation_tensor_size(), spread)
        self._layout = f"{game.observation_tensor_size()}d"
        self._predict_and_learn = bind(self._model).predict_and_learn

    def rollout(self) -> float:
        turn = self._turn
        if turn == CHANCE:
            return super().rollout()
        observation = self.state.observation_tensor(0)
        struct.pack_into(self._layout, self._model.observation.data, 0, *observation)  # beats NumPy
        value: float = self._predict_and_learn(turn, super().rollout())
        return value

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_predict_and_learn": None}

    def __setstate__(self, saved: dict[str, Any]) -> None:
        vars(self).update(saved, _predict_and_learn=bind(saved["_model"]).predict_and_learn)
