"""A board that learns, from its own roll-outs, what a position is worth.

In a long game one random game says little about its first position, but the positions near its end
teach which counts matter: the pieces of each kind, the moves that a player has. A regression on
those then values many leaves in the time of one roll-out.
"""

import functools
import math
import random
from typing import Any, NamedTuple

import numpy as np
from open_spiel.python.observation import make_observation

from plywise.core.jit import Compiled, Floats, Records, bind, scalars
from plywise.games.protocol import CHANCE, OVER, random_game, turn_of

from .native import PlayingBoard
from .tune import TUNE

_MOST_FEATURES = TUNE.get("features", 64)
_PRIOR_VARIANCE = TUNE.get("variance", 0.1)
_DRIFT = 1e-6  # added to each weight's variance per lesson, since the search moves on
_LEAST_CURVATURE = 0.02  # keeps steps small when the model is sure, and wrong
_LESSONS = int(TUNE.get("lessons", 6))  # positions of a roll-out that are learned from


class _Fields(NamedTuple):
    observation: Any  # [features, cells] OpenSpiel writes here
    centre: Floats  # of each plane's sum, in random games
    scale: Floats
    inputs: Floats  # the scaled sums, the mover's number of moves, the turn and a constant
    weights: Floats
    covariance: Floats  # of the weights
    direction: Floats  # the covariance times the inputs
    head: Records


class ValueModel(_Fields, Compiled):
    """Logistic regression, updated after each lesson by an extended Kalman filter."""

    def predict(self, turn: int, mobility: float) -> float:
        """Player 0's expected result in the position that was last observed."""
        planes, side, logit = len(self.centre), 1 - 2 * turn, 0.0
        for plane in range(planes):
            total = np.float32(0)
            for cell in range(self.observation.shape[1] if self.scale[plane] else 0):
                total += self.observation[plane, cell]
            self.inputs[plane] = (total - self.centre[plane]) * self.scale[plane]
        self.inputs[planes], self.inputs[planes + 1] = side * mobility, side / 2
        for row in range(len(self.inputs)):
            logit += self.weights[row] * self.inputs[row]
        return 0.5 + 0.49 * math.tanh(0.5 * logit)

    def learn(self, turn: int, mobility: float, result: float, weight: float) -> None:
        prediction, size, variance = self.predict(turn, mobility), len(self.inputs), 0.0
        for row in range(size):
            self.covariance[row, row] += _DRIFT
            total = 0.0
            for column in range(size):
                total += self.covariance[row, column] * self.inputs[column]
            self.direction[row] = total
            variance += total * self.inputs[row]
        curvature = weight * max(prediction * (1 - prediction), _LEAST_CURVATURE)
        gain = 1 / (1 + curvature * variance)
        for row in range(size):
            step = gain * self.direction[row]
            self.weights[row] += step * weight * (result - prediction)
            for column in range(size):
                self.covariance[row, column] -= curvature * step * self.direction[column]
        head = self.head[0]
        head.error += (result - prediction) ** 2 - head.error / 2000
        head.spread += (result - 0.5) ** 2 - head.spread / 2000


def new_value_model(observation: Any, centre: Floats, spread: Floats) -> ValueModel:
    size = len(centre) + 3
    scale = np.divide(1, spread, out=np.zeros(len(spread)), where=spread > 0)
    inputs, weights = np.zeros(size), np.zeros(size)
    inputs[-1], weights[-3] = 1, TUNE.get("mobility", 0.2)
    covariance, head = _PRIOR_VARIANCE * np.eye(size), scalars(error=0.0, spread=0.0)
    return ValueModel(observation, centre, scale, inputs, weights, covariance, np.zeros(size), head)


def can_learn(game: Any) -> bool:
    """More features than a few dozen take more roll-outs to learn from than a game has."""
    observed = game.get_type().provides_observation_tensor
    return bool(observed and game.observation_tensor_shape()[0] <= _MOST_FEATURES)


@functools.lru_cache(maxsize=16)
def _usual(game: Any) -> tuple[Floats, Floats, float]:
    """The mean and the spread of each plane's sum, and the mean log of the number of moves."""
    observer, rng, planes = (
        make_observation(game),
        random.Random(0),
        game.observation_tensor_shape()[0],
    )
    sums, moves = [], []
    for state in (state for _ in range(4) for state in random_game(game, rng, 100)):
        if turn_of(state) not in (CHANCE, OVER):
            observer.set_from(state, 0)
            sums.append(observer.tensor.reshape(planes, -1).sum(axis=1, dtype=float))
            moves.append(math.log(len(state.legal_actions())))
    return np.mean(sums, axis=0), np.std(sums, axis=0), float(np.mean(moves))


class LearningBoard(PlayingBoard):
    """Every `period`-th leaf gets a roll-out, which trains the model. All get the model's value."""

    def __init__(self, game: Any, period: int) -> None:
        super().__init__(game)
        centre, spread, self._usual_moves = _usual(game)
        self._period, self._leaves = period, 0
        self.model = new_value_model(None, centre, spread)
        self._connect()

    def _connect(self) -> None:
        observer = make_observation(self._game)
        self.model = self.model._replace(
            observation=observer.tensor.reshape(len(self.model.centre), -1)
        )
        self._observe, self._steps = observer.set_from, bind(self.model)

    def _look_at(self, state: Any) -> tuple[int, float]:
        self._observe(state, 0)
        return state.current_player(), math.log(len(state.legal_actions())) - self._usual_moves

    def rollout(self) -> float:
        if self._turn == CHANCE:
            return self._play_out()
        self._leaves += 1
        value: float = self._steps.predict(*self._look_at(self.state))
        if self._leaves % self._period == 0:
            result = self._teach()
            if TUNE.get("mix"):
                value += TUNE["mix"] * (result - value)
        return value

    def _teach(self) -> float:
        state = self.state.clone()
        result = self._play_out()
        moves, done = self.state.history()[state.move_number() :], 0
        for ply in sorted({int(self._rng.random() * len(moves)) for _ in range(_LESSONS)}):
            state.apply_actions(moves[done:ply])
            done = ply
            if not state.is_chance_node():
                self._steps.learn(*self._look_at(state), result, TUNE.get("weight", 0.4))
        return result

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_observe": None, "_steps": None}

    def __setstate__(self, saved: dict[str, Any]) -> None:
        vars(self).update(saved)
        self._connect()
