"""Matches that last a given time, so that long games and short ones can share a benchmark."""

import gc
import itertools
import random
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

from plywise.agents import Budget, make_agent
from plywise.core.cores import usable_cores
from plywise.games import load_game
from plywise.games.protocol import CHANCE, OVER, turn_of
from plywise.games.states.moves import random_action

OPENING_PLIES = 2


class Duel(NamedTuple):
    game: str
    specs: tuple[str, str]
    seconds: tuple[float, float]  # a move
    duration: float  # after which no further pair of games starts
    seed: int


def _points(duel: Duel, game: Any, seat: int, seed: int) -> float:
    agents = [make_agent(spec, game, seed + side) for side, spec in enumerate(duel.specs)]
    state, dice, plies = game.new_initial_state(), random.Random(seed), 0
    while (turn := turn_of(state)) != OVER:
        plies += turn != CHANCE
        if turn == CHANCE or plies <= OPENING_PLIES:
            state.apply_action(random_action(state, turn, dice))
        else:
            side = turn != seat
            state.apply_action(agents[side].choose(state, Budget(duel.seconds[side])).action)
    lead = state.returns()[seat] - state.returns()[1 - seat]
    return float((lead > 0) + (lead >= 0)) / 2


def _pairs(duel: Duel) -> list[float]:
    game, scores = load_game(duel.game), []
    for spec in duel.specs:
        make_agent(spec, game)  # compiles
    gc.freeze()
    until = time.perf_counter() + duel.duration
    for seed in itertools.count(10**6 * (duel.seed + 1), 2):
        scores.append((_points(duel, game, 0, seed) + _points(duel, game, 1, seed)) / 2)
        if time.perf_counter() > until:
            break
    return scores


def play(duels: Iterable[Duel]) -> Iterator[list[float]]:
    """For each duel, the first agent's score in each seat-swapped pair. One duel to a core."""
    with ProcessPoolExecutor(usable_cores()) as pool:
        yield from pool.map(_pairs, duels)
