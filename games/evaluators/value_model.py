"""A guess at a position's value from OpenSpiel's observation tensor, learned as a search goes.

The features are the sum of each plane, such as the number of white rooks, and on a grid how far
up and to the right its pieces stand. The model is a logistic regression on them.
"""

import contextlib
import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyspiel
from open_spiel.python.observation import make_observation

from plywise.core.jit import Compiled, Floats
from plywise.games.states.pickling import once_per_game

_MOST_FEATURES = 600
_STUDIED = 3000  # positions, to find the features' scales
_MOBILITY = 0.2  # log-odds for e times as many moves, until the roll-outs say otherwise
_PRIOR_VARIANCE = 3.0  # the variance of a position's log-odds before any example
_DRIFT = 1e-6  # added to each weight's variance per example, since the search moves on
_LEAST_CURVATURE = 0.02  # keeps steps small when the model is sure, and wrong
_EXTRAS = 3  # the mover's number of moves, the turn and a constant


class ValueModel(Compiled):
    observation: Any  # [planes, cells] OpenSpiel writes here
    views: Floats  # [views, cells] a feature is a plane's product with one of these
    centre: Floats  # of each feature, in random games
    scale: Floats
    usual_moves: float  # the mean log of their number
    inputs: Floats  # the scaled features and the extras
    weights: Floats
    covariance: Floats  # of the weights
    direction: Floats  # the covariance times the inputs

    def predict(self, turn: int, moves: int) -> float:
        """Player 0's expected result in the position that was last observed."""
        planes, features = len(self.observation), len(self.centre)
        for feature in range(features):
            self.inputs[feature] = -self.centre[feature]
        for plane in range(planes):
            for cell in range(self.observation.shape[1]):
                amount = self.observation[plane, cell]
                if amount != 0:
                    for view in range(len(self.views)):
                        self.inputs[view * planes + plane] += amount * self.views[view, cell]
        for feature in range(features):
            self.inputs[feature] *= self.scale[feature]
        side = 1 - 2 * turn if turn >= 0 else 0
        self.inputs[features] = side * (math.log(moves) - self.usual_moves)
        self.inputs[features + 1] = side / 2
        log_odds = 0.0
        for row in range(len(self.inputs)):
            log_odds += self.weights[row] * self.inputs[row]
        return 0.5 + 0.49 * math.tanh(0.5 * log_odds)

    def learn(self, turn: int, moves: int, result: float, weight: float) -> None:
        """One step of an extended Kalman filter, which needs no learning rate."""
        prediction, size, variance = self.predict(turn, moves), len(self.inputs), 0.0
        for row in range(size):
            self.covariance[row, row] += _DRIFT
            self.direction[row] = 0.0
        for row in range(size):
            amount = self.inputs[row]
            for column in range(size):
                self.direction[column] += amount * self.covariance[row, column]
        for row in range(size):
            variance += self.direction[row] * self.inputs[row]
        curvature = weight * max(prediction * (1 - prediction), _LEAST_CURVATURE)
        gain = 1 / (1 + curvature * variance)
        for row in range(size):
            step = gain * self.direction[row]
            self.weights[row] += step * weight * (result - prediction)
            for column in range(size):
                self.covariance[row, column] -= curvature * step * self.direction[column]


def can_learn(game: Any) -> bool:
    """More features take more roll-outs to learn from than a game has time for."""
    observed = game.get_type().provides_observation_tensor
    return bool(observed and game.observation_tensor_shape()[0] <= _MOST_FEATURES)


def new_value_model(game: Any) -> ValueModel:
    """It starts from the prior that whatever gives a player more moves is worth having."""
    views, centre, scale, usual_moves, mobility = _study(game)
    size = len(centre) + _EXTRAS
    inputs, prior_weights = np.zeros(size), np.zeros(size)
    inputs[-1], prior_weights[: len(mobility)], prior_weights[-_EXTRAS] = 1, mobility, _MOBILITY
    covariance = _PRIOR_VARIANCE / size * np.eye(size) + np.outer(prior_weights, prior_weights)
    blank = np.zeros((len(centre) // len(views), views.shape[1]), np.float32)
    return ValueModel(
        blank, views, centre, scale, usual_moves, inputs, prior_weights, covariance, np.zeros(size)
    )


@once_per_game
def _study(game: Any) -> tuple[Floats, Floats, Floats, float, Floats]:
    """The model's constants, and how many more moves each plane gives player 0 than player 1."""
    planes, *grid = game.observation_tensor_shape()
    views = np.ones((1, math.prod(grid)))
    if len(grid) == 2 and 3 * planes <= 64:
        places = np.indices(grid).reshape(2, -1)
        views = np.vstack([views, places - places.mean(axis=1, keepdims=True)])
    observer, rows = make_observation(game), []
    for state in itertools.islice(_random_positions(game), _STUDIED):
        observer.set_from(state, 0)
        features = views @ observer.tensor.reshape(planes, -1).T
        rows.append(np.r_[state.current_player(), len(state.legal_actions()), features.ravel()])
    table = np.array(rows)
    turns, log_moves, features = table[:, 0], np.log(table[:, 1]), table[:, 2:]
    # By its deviation alone, a feature that is seldom set would loom large.
    spread = np.maximum(features.std(axis=0), np.ptp(features, axis=0) / 6)
    centre, scale = features.mean(axis=0), 1 / np.where(spread > 1e-6, spread, np.inf)
    sums, mobility = (features * scale)[:, :planes], np.zeros(planes)
    for player in set(turns.tolist()) if grid else ():
        own = sums[turns == player] - sums[turns == player].mean(axis=0)
        ridge = own.T @ own + 0.03 * len(own) * np.eye(planes)
        mobility += (1 - 2 * player) * np.linalg.solve(ridge, own.T @ log_moves[turns == player])
    return views, centre, scale, float(log_moves.mean()), mobility


def _random_positions(game: Any) -> Iterator[Any]:
    """Where a player moves, early in seeded games that C++ plays."""
    bots = [pyspiel.make_uniform_random_bot(player, player) for player in (0, 1)]
    for seed in range(40):
        finished, state = game.new_initial_state(), game.new_initial_state()
        with contextlib.suppress(pyspiel.SpielError):  # a game may be longer than OpenSpiel allows
            pyspiel.evaluate_bots(finished, bots, seed)
        for action in finished.history()[state.move_number() :][:200]:
            if not state.is_chance_node():
                yield state
            state.apply_action(action)
