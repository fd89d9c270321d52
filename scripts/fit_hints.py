"""Fit the weights of a twin's `evaluate` by self-play, starting from those that it has.

In each round `champion` plays itself with the latest weights. A logistic regression then fits them
to the λ-returns of TD learning, which vary much less than the results of the games do.
"""

import argparse
import copy
import random
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from plywise.agents import Budget, make_agent
from plywise.core.jit import Floats, Records, kernel
from plywise.games import load_game
from plywise.games.protocol import CHANCE, random_action
from plywise.games.searchable import Searchable

RANDOM_PLIES, MISTAKES = 8, 0.03  # at the start, at most; the share of random moves later
LAMBDA, RIDGE, SWEEPS = 0.9, 0.5, 25


class Episode(NamedTuple):
    positions: Any  # as words
    mistakes: list[bool]  # whether a random move led on from each
    result: float


def play(rules: Any, games: int, rollouts: int, rng: random.Random) -> list[Episode]:
    agent, episodes = make_agent("champion(memory=2,exact=false)", rules, rng.getrandbits(30)), []
    for _ in range(games):
        state, opening = rules.new_initial_state(), rng.randint(2, RANDOM_PLIES)
        positions, mistakes = [], []
        while not state.is_terminal():
            turn = state.current_player()
            errs = turn != CHANCE and (state.move_number() < opening or rng.random() < MISTAKES)
            positions.append(state.words)
            mistakes.append(errs)
            if errs or turn == CHANCE:
                state.apply_action(random_action(state, turn, rng))
            else:
                state.apply_action(agent.choose(state, Budget(rollouts=rollouts)).action)
        episodes.append(Episode(np.array(positions), mistakes, (state.returns()[0] + 1) / 2))
    return episodes


def inputs_of(rules: Any, episodes: list[Episode]) -> tuple[Floats, Any]:
    """Each position's features for player 0 at both stages, and whether `evaluate` is just them."""

    def describe(positions: Records, table: Floats) -> None:
        for row in range(len(positions)):
            now = positions[row]
            (own, other), stage = rules.features(now), rules.stage(now)
            for index in range(len(own)):
                table[row, 2 * index] = (own[index] - other[index]) * (1 - stage)
                table[row, 2 * index + 1] = (own[index] - other[index]) * stage
            table[row, -2], table[row, -1] = rules.lead(now), 1 - 2 * rules.viewer(now)

    words = np.concatenate([episode.positions for episode in episodes])
    table = np.zeros((len(words), rules.weights.size + 2))
    kernel(describe)(words.view(rules.new_initial_state().runner.layout).ravel(), table)
    inputs = table[:, :-2]
    return inputs * table[:, -1:], np.isclose(inputs @ rules.weights.ravel(), table[:, -2])


def lambda_returns(episodes: list[Episode], guesses: Floats, quiet: Any) -> Floats:
    """What follows a random move says nothing of the position before it."""
    returns, row = np.zeros(len(guesses)), len(guesses)
    for episode in reversed(episodes):
        ahead = episode.result
        for mistake in reversed(episode.mistakes):
            row -= 1
            returns[row] = ahead = np.nan if mistake else ahead
            if quiet[row]:
                ahead = guesses[row] + (LAMBDA * (ahead - guesses[row]) if ahead == ahead else 0)
    return returns


def fit(rules: Any, episodes: list[Episode]) -> Floats:
    inputs, quiet = inputs_of(rules, episodes)
    weights = before = rules.weights.ravel()
    for _ in range(SWEEPS):  # a step of Newton's method each
        returns = lambda_returns(episodes, guesses := expit(inputs @ weights), quiet)
        used = quiet & ~np.isnan(returns)
        rows, guesses, ridge = inputs[used], guesses[used], RIDGE * len(episodes) / 50
        curvature = (rows.T * guesses * (1 - guesses)) @ rows + ridge * np.eye(len(weights))
        slope = rows.T @ (returns[used] - guesses) - ridge * (weights - before)
        weights = weights + np.linalg.solve(curvature, slope)
    return np.reshape(weights, (-1, 2)).round(3)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("game")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--games", type=int, default=500, help="in a round")
    parser.add_argument("--rollouts", type=int, default=12, help="for a move")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    twin, dice = Searchable(load_game(arguments.game)).game, random.Random(arguments.seed)
    for _ in range(arguments.rounds):
        fitted = fit(twin, play(twin, arguments.games, arguments.rollouts, dice))
        twin = copy.deepcopy(twin)  # which is compiled afresh
        twin.weights = fitted
    print(*(f"{pair}," for pair in twin.weights.tolist()), sep="\n")
