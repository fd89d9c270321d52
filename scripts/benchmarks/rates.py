"""Answers each line of JSON with a rate, for `bench_release.py`. It must run in every release."""

import functools
import json
import math
import random
import sys
import time
from typing import Any

from plywise.agents import Budget, make_agent
from plywise.games import CHANCE, load_game

loaded = functools.cache(load_game)


def search_rate(game: str, agent: str, seed: int, **budget: Any) -> float:
    """Roll-outs a second in a new agent's first search, with all its overhead."""
    state, dice = loaded(game).new_initial_state(), random.Random(seed)
    while state.current_player() == CHANCE:
        state.apply_action(dice.choice(state.legal_actions()))
    player = make_agent(agent, loaded(game), seed)
    started = time.perf_counter()
    return player.choose(state, Budget(**budget)).rollouts / (time.perf_counter() - started)


@functools.cache
def untrained(game: str) -> tuple[Any, Any]:
    """No public name gives training's positions, so this reaches inside."""
    training = sys.modules["plywise.agents.training.train"]
    searchable = training.Searchable(loaded(game))
    return searchable, training._untrained(searchable, 0)  # noqa: SLF001


def practice_rate(game: str, seed: int, practice_seconds: float) -> float:
    """The positions a second that one worker plays and learns from."""
    practice = sys.modules["plywise.agents.training.train"].Practice(*untrained(game), 1, seed)
    started = time.perf_counter()
    for _ in practice.rounds(practice_seconds, math.inf):
        pass
    return practice.positions / (time.perf_counter() - started)


if __name__ == "__main__":
    for line in sys.stdin:
        request = json.loads(line)
        print(
            search_rate(**request) if "agent" in request else practice_rate(**request), flush=True
        )
