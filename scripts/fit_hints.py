"""Fit the weights of a twin's `evaluate` by self-play, starting from those that it has.

The twin's rules must derive from `Fitted`. In each round the twin plays itself, with the move that
it guesses to be best or now and then a random one. A logistic regression then fits the weights to
the λ-returns of TD learning, which vary much less than the results of the games do. The output has
a row for each feature, with its weight at each stage.
"""

import argparse
import copy
import math
from typing import Any

import numpy as np
from scipy.special import expit

from plywise.core.jit import Floats, Ints, Records, kernel
from plywise.core.rng import Rng, below, new_rng, uniform
from plywise.games import load_game
from plywise.games.cursors.compiled import copy_words
from plywise.games.cursors.searchable import Searchable
from plywise.games.evaluators.pair import Pair, Recipe, new_pair
from plywise.games.protocol import CHANCE, OVER, for_player

RANDOM_PLIES = 6  # Each game begins with so many random moves.
RANDOM_SHARE = 0.05  # the share of random moves after those
LAMBDA = 0.9
RIDGE = 30.0  # how strongly the weights are held to those that the round began with
NEWTON_STEPS = 12
# A position's sequel is the result if its move ends the game, and otherwise one of these.
NEXT_ROW = -1.0  # The game goes on in the next row.
NOTHING = -2.0  # The move was random, so what follows says nothing of this position.


def pair_at_start(searchable: Searchable, seed: int) -> Pair:
    """A pair whose evaluator gives each move's value to player 0, by the game's `evaluate`."""
    pair = new_pair(searchable, Recipe(leaves="game", prunes=True, move_values=True))
    pair.load(searchable.game.new_initial_state(), seed, math.inf)
    return pair


@kernel
def self_play(cursor: Any, evaluator: Any, rng: Rng, positions: Ints, sequels: Floats) -> None:
    """Fill each row with a position and its sequel, one game after another."""
    ply, move_values = 0, evaluator.advice.move_values
    for row in range(len(positions)):
        if ply == 0:
            cursor.follow(cursor.moves, 0)  # A line of no moves leads back to the start.
        copy_words(cursor.now, positions[row])
        turn = cursor.turn()
        count = cursor.list_moves()
        evaluator.advise(cursor)
        explores = turn != CHANCE and (ply < RANDOM_PLIES or uniform(rng) < RANDOM_SHARE)
        choice = below(rng, count)  # In these games, chance's outcomes are equally likely.
        if turn != CHANCE and not explores:
            for index in range(count):
                if for_player(move_values[index], turn) > for_player(move_values[choice], turn):
                    choice = index
        is_over = cursor.play(cursor.moves[choice]) == OVER
        if explores:
            sequels[row] = NOTHING
        elif is_over:
            sequels[row] = cursor.result()
        else:
            sequels[row] = NEXT_ROW
        ply = 0 if is_over else ply + 1


def inputs_of(rules: Any, words: Ints) -> tuple[Floats, Any]:
    """Each position's input to each weight, for player 0, and whether the position is quiet.

    A feature is shared between the two stages that the position lies between. A position is quiet
    if its lead is just the weighted sum, which in chess means that no capture is pending.
    """
    stages = rules.weights.shape[1]

    def describe(positions: Records, inputs: Floats, leads: Floats) -> None:
        for row in range(len(positions)):
            now = positions[row]
            own, other = rules.features(now)
            sign = 1 if rules.viewer(now) == 0 else -1
            progress = rules.stage(now) * (stages - 1)
            earlier = min(int(progress), stages - 2)
            later_share = progress - earlier
            for feature in range(len(own)):
                difference = sign * (own[feature] - other[feature])
                inputs[row, feature, earlier] = difference * (1 - later_share)
                inputs[row, feature, earlier + 1] = difference * later_share
            leads[row] = sign * rules.lead(now)

    positions = words.view(rules.new_initial_state().runner.layout).ravel()
    inputs = np.zeros((len(positions), *rules.weights.shape))
    leads = np.zeros(len(positions))
    kernel(describe)(positions, inputs, leads)
    inputs = inputs.reshape(len(positions), -1)
    return inputs, np.isclose(inputs @ rules.weights.ravel(), leads)


@kernel
def find_returns(sequels: Floats, guesses: Floats, quiet: Any, returns: Floats) -> None:
    """Fill in each row's λ-return, or NOTHING. Only the guesses of quiet positions take part."""
    ahead = NOTHING
    for row in range(len(sequels) - 1, -1, -1):
        if sequels[row] != NEXT_ROW:
            ahead = sequels[row]
        returns[row] = ahead
        if quiet[row]:
            surprise = 0.0 if ahead == NOTHING else ahead - guesses[row]
            ahead = guesses[row] + LAMBDA * surprise


def regress(start: Floats, inputs: Floats, quiet: Any, sequels: Floats) -> Floats:
    """The weights that fit the λ-returns, which are found again before each of Newton's steps."""
    weights = start
    returns = np.zeros(len(sequels))
    for _ in range(NEWTON_STEPS):
        guesses = expit(inputs @ weights)
        find_returns(sequels, guesses, quiet, returns)
        used = quiet & (returns != NOTHING)
        rows, guesses = inputs[used], guesses[used]
        curvature = (rows.T * guesses * (1 - guesses)) @ rows + RIDGE * np.eye(len(weights))
        slope = rows.T @ (returns[used] - guesses) - RIDGE * (weights - start)
        weights = weights + np.linalg.solve(curvature, slope)
    return weights


def fit(rules: Any, size: int, seed: int) -> Floats:
    """The weights after one round of `size` positions."""
    pair = pair_at_start(Searchable(rules), seed)
    positions = np.zeros((size, len(pair.cursor.now)), np.int64)
    sequels = np.zeros(size)
    self_play(*pair.parts, new_rng(seed), positions, sequels)
    inputs, quiet = inputs_of(rules, positions)
    before = rules.weights.ravel()
    after = regress(before, inputs, quiet, sequels)
    halfway = (before + after) / 2  # Whole steps would swing from round to round.
    return np.reshape(halfway, rules.weights.shape).round(3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("game")
    parser.add_argument("--rounds", type=int, default=4)
    parser.add_argument("--positions", type=int, default=300_000, help="in a round")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    twin = Searchable(load_game(arguments.game)).game
    for number in range(arguments.rounds):
        fitted = fit(twin, arguments.positions, 1000 * arguments.seed + number)
        twin = copy.deepcopy(twin)  # A copy is compiled afresh, with the weights that it then has.
        twin.weights = fitted
    for row in twin.weights.tolist():
        print(f"{row},")


if __name__ == "__main__":
    main()
