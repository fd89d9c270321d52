"""Matches that last a given time, so that long games and short ones can share a benchmark."""

import gc
import itertools
import random
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

from bench import points

from plywise.agents import Budget, make_agent
from plywise.core.cores import usable_cores
from plywise.games import load_game
from plywise.games.protocol import CHANCE, OVER, turn_of
from plywise.games.states.moves import random_action

OPENING_PLIES = 2


class Duel(NamedTuple):
    game: str
    specs: tuple[str, str]
    seconds: tuple[float, float]  # each agent's time for a move
    duration: float  # No pair of games starts after this many seconds.
    seed: int


def _points(duel: Duel, game: Any, seat: int, seed: int) -> float:
    """Play one game, and return the points of the first agent, who has that seat."""
    agents = [make_agent(spec, game, seed + side) for side, spec in enumerate(duel.specs)]
    state = game.new_initial_state()
    dice = random.Random(seed)
    plies = 0
    while (turn := turn_of(state)) != OVER:
        if turn != CHANCE:
            plies += 1
        if turn == CHANCE or plies <= OPENING_PLIES:
            state.apply_action(random_action(state, turn, dice))
        else:
            side = 0 if turn == seat else 1
            state.apply_action(agents[side].choose(state, Budget(duel.seconds[side])).action)
    return points(state.returns(), seat)


def _pairs(duel: Duel) -> list[float]:
    game = load_game(duel.game)
    scores = []
    for spec in duel.specs:
        make_agent(spec, game)  # This compiles it before the duel's time starts.
    gc.freeze()
    until = time.perf_counter() + duel.duration
    for seed in itertools.count(10**6 * (duel.seed + 1), 2):
        scores.append((_points(duel, game, 0, seed) + _points(duel, game, 1, seed)) / 2)
        if time.perf_counter() > until:
            break
    return scores


def play(duels: Iterable[Duel]) -> Iterator[list[float]]:
    """For each duel, the first agent's score in each seat-swapped pair. Each duel gets a core."""
    with ProcessPoolExecutor(usable_cores()) as pool:
        yield from pool.map(_pairs, duels)
