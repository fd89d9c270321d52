"""What uniformly random games show of a game: their length, their results and their speed."""

import contextlib
import math
import random
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from plywise.core.errors import OutOfTimeError
from plywise.core.jit import join
from plywise.games.cursors.searchable import Searchable
from plywise.games.evaluators.pair import Recipe, evaluate_root, new_pair
from plywise.games.protocol import CHANCE, OVER, Game, turn_of
from plywise.games.states.moves import actions_of, random_action

_LONGEST_GAME = 10_000


class RandomPlay(NamedTuple):
    """Means over the `games`. Wins and draws are shares of them."""

    games: int
    mean_length: float
    mean_branching: float  # where a player moves
    wins: tuple[float, float]
    draws: float
    unfinished: float


def random_play(game: Game, seed: int, games: int = 1000, seconds: float = 2) -> RandomPlay:
    rng, until = random.Random(seed), perf_counter() + seconds
    lengths, choices, leads = list[int](), list[int](), list[float]()
    while len(lengths) < games and (not lengths or perf_counter() < until):
        state, length = game.new_initial_state(), 0
        while (turn := turn_of(state)) != OVER and length < _LONGEST_GAME:
            if turn != CHANCE:
                choices.append(len(actions_of(state)))
            state.apply_action(random_action(state, turn, rng))
            length += 1
        lengths.append(length)
        leads.append(state.returns()[0] - state.returns()[1] if turn == OVER else math.nan)
    lead = np.array(leads)
    return RandomPlay(
        games=len(lengths),
        mean_length=float(np.mean(lengths)),
        mean_branching=sum(choices) / max(len(choices), 1),
        wins=(float(np.mean(lead > 0)), float(np.mean(lead < 0))),
        draws=float(np.mean(lead == 0)),
        unfinished=float(np.mean(np.isnan(lead))),
    )


def rollouts_per_second(game: Game, seconds: float = 0.3) -> float:
    """The rate of random roll-outs from the first position, made as a search makes them."""
    searchable = Searchable(game)
    root: Any = searchable.state(game.new_initial_state())
    if root is None:
        searchable, root = Searchable(game, compiled=False), game.new_initial_state()
    if root.is_terminal():
        return 0.0
    pair = new_pair(searchable, Recipe(leaves="random"))
    roll_out = join(evaluate_root, *pair.parts, np.zeros(1, np.int64))
    started, done = perf_counter(), 0
    pair.load(root, 0, started + 20 * seconds)
    with contextlib.suppress(OutOfTimeError):
        while perf_counter() < started + seconds:
            count = 1 + done // 4
            roll_out(count)
            done += count
    return done / (perf_counter() - started)
