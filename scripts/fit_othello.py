"""Fit the weights of othello's `evaluate` to the results of games that it plays against itself."""

import random
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy.special import expit

from plywise.agents import Budget, make_agent
from plywise.core.jit import kernel
from plywise.games.library.othello.rules import Othello, features

GAMES, RANDOM_PLIES, SIMULATIONS = 4000, 14, 40


def game_rows(seed: int) -> list[list[float]]:
    """For each position the result for its mover, and the features at each of the three stages."""
    game, rng, seen = Othello(), random.Random(seed), []
    agent, state = make_agent("champion(memory=2)", game, seed), game.new_initial_state()
    opening = rng.randrange(4, 3 * RANDOM_PLIES)
    while not state.is_terminal():
        if state.move_number() < opening and rng.random() < RANDOM_PLIES / opening:
            state.apply_action(rng.choice(state.legal_actions()))
            continue
        if state.move_number() >= opening and state.now.mobility:
            seen.append(state.now)
        state.apply_action(agent.choose(state, Budget(rollouts=SIMULATIONS)).action)
    rows = []
    for now in seen[rng.randrange(3) :: 3]:
        lead = np.subtract(
            kernel(features)(now.own, now.other, True), kernel(features)(now.other, now.own, False)
        )
        phase = ((now.own | now.other) % 2**64).bit_count() / 32
        stages = np.maximum(0, 1 - abs(phase - np.arange(3)))
        rows.append([(state.returns()[now.turn] + 1) / 2, *np.outer(stages, lead).ravel()])
    return rows


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        table = np.array(
            [row for rows in pool.map(game_rows, range(GAMES), chunksize=50) for row in rows]
        )
    results, inputs = table[:, 0], table[:, 1:]
    weights, ridge = np.zeros(inputs.shape[1]), 10 * np.eye(inputs.shape[1])
    for _ in range(10):  # Newton's method
        predicted = expit(inputs @ weights)
        curvature = (inputs.T * predicted * (1 - predicted)) @ inputs + ridge
        weights += np.linalg.solve(curvature, inputs.T @ (results - predicted) - ridge @ weights)
    for stage in weights.reshape(3, -1).round(3).tolist():
        print(f"{stage},")
