"""Fit the weights of a twin's `evaluate` by self-play, starting from those that it has.

In each round the twin plays itself, with the move that it guesses to be best or now and then a
random one. A logistic regression then fits the weights to the λ-returns of TD learning, which vary
much less than the results of the games do.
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
from plywise.games.cursors.compiled import CompiledBoard, copy_words, new_board
from plywise.games.cursors.searchable import Searchable
from plywise.games.protocol import CHANCE, OVER, for_player

RANDOM_PLIES, MISTAKES = 6, 0.05  # at the start; the share of random moves later
LAMBDA, RIDGE, SWEEPS = 0.9, 30.0, 12
# What a position leads to, unless it is the result of the game.
NEXT_ROW, NOTHING = -1.0, -2.0


@kernel
def play(board: CompiledBoard, rng: Rng, positions: Ints, sequels: Floats) -> None:
    """What follows a random move says nothing of the position before it."""
    ply = 0
    for row in range(len(positions)):
        if ply == 0:
            board.follow(board.moves, 0)
        copy_words(board.now, positions[row])
        turn, count = board.turn(), board.legal()
        errs = turn != CHANCE and (ply < RANDOM_PLIES or uniform(rng) < MISTAKES)
        best = below(rng, count)  # these games' outcomes of chance are equally likely
        for index in range(0 if errs or turn == CHANCE else count):
            if for_player(board.priors[index], turn) > for_player(board.priors[best], turn):
                best = index
        over = board.play(board.moves[best]) == OVER
        sequels[row] = NOTHING if errs else board.value() if over else NEXT_ROW
        ply = 0 if over else ply + 1


def inputs_of(rules: Any, words: Ints) -> tuple[Floats, Any]:
    """Each position's features for player 0 at both stages, and whether its lead is just them."""

    def describe(positions: Records, table: Floats) -> None:
        for row in range(len(positions)):
            now = positions[row]
            (own, other), stage = rules.features(now), rules.stage(now)
            sign = 1 - 2 * rules.viewer(now)
            for index in range(len(own)):
                table[row, 2 * index] = sign * (own[index] - other[index]) * (1 - stage)
                table[row, 2 * index + 1] = sign * (own[index] - other[index]) * stage
            table[row, -1] = sign * rules.lead(now)

    table = np.zeros((len(words), rules.weights.size + 1))
    kernel(describe)(words.view(rules.new_initial_state().runner.layout).ravel(), table)
    return table[:, :-1], np.isclose(table[:, :-1] @ rules.weights.ravel(), table[:, -1])


@kernel
def find_returns(sequels: Floats, guesses: Floats, quiet: Any, returns: Floats) -> None:
    ahead = NOTHING
    for row in range(len(sequels) - 1, -1, -1):
        returns[row] = ahead = ahead if sequels[row] == NEXT_ROW else sequels[row]
        if quiet[row]:
            ahead = guesses[row] + LAMBDA * (ahead - guesses[row]) * (ahead != NOTHING)


def fit(rules: Any, size: int, seed: int) -> Floats:
    board, start = (
        new_board(rules, True, "evaluate", has_move_values=True),
        rules.new_initial_state(),
    )
    board.load(start, seed, math.inf)
    positions, sequels = np.zeros((size, len(start.words)), np.int64), np.zeros(size)
    play(board, new_rng(seed), positions, sequels)
    (inputs, quiet), returns = inputs_of(rules, positions), np.zeros(size)
    weights = before = rules.weights.ravel()
    for _ in range(SWEEPS):  # a step of Newton's method each
        find_returns(sequels, guesses := expit(inputs @ weights), quiet, returns)
        used = quiet & (returns != NOTHING)
        rows, guesses = inputs[used], guesses[used]
        curvature = (rows.T * guesses * (1 - guesses)) @ rows + RIDGE * np.eye(len(weights))
        slope = rows.T @ (returns[used] - guesses) - RIDGE * (weights - before)
        weights = weights + np.linalg.solve(curvature, slope)
    return np.reshape((before + weights) / 2, (-1, 2)).round(3)  # whole steps would swing


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("game")
    parser.add_argument("--rounds", type=int, default=4)
    parser.add_argument("--positions", type=int, default=300_000, help="in a round")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    twin = Searchable(load_game(arguments.game)).game
    for number in range(arguments.rounds):
        fitted = fit(twin, arguments.positions, 1000 * arguments.seed + number)
        twin = copy.deepcopy(twin)  # which is compiled afresh
        twin.weights = fitted
    print(*(f"{pair}," for pair in twin.weights.tolist()), sep="\n")
