"""What a few seeded random games show about a game."""

import random
from typing import Any, NamedTuple

import pyspiel

from .protocol import CHANCE, OVER, actions_of, random_action, turn_of

_GAMES, _PLIES = 8, 150


class Habits(NamedTuple):
    alternates: bool
    replayed: float  # the share of early legal moves that the same player makes sooner or later


_of_openspiel: dict[str, Habits] = {}


def habits_of(game: Any) -> Habits:
    if not isinstance(game, pyspiel.Game):
        return _observe(game)
    if str(game) not in _of_openspiel:
        _of_openspiel[str(game)] = _observe(game)
    return _of_openspiel[str(game)]


def _observe(game: Any) -> Habits:
    rng, alternates, offered, taken = random.Random(0), True, 0, 0
    for _ in range(_GAMES):
        state = game.new_initial_state()
        steps: list[tuple[int, list[int], int]] = []
        while (turn := turn_of(state)) != OVER and len(steps) < _PLIES:
            alternates &= turn != CHANCE and not (steps and turn == steps[-1][0])
            steps.append((turn, actions_of(state), random_action(state, turn, rng)))
            state.apply_action(steps[-1][2])
        later: set[tuple[int, int]] = set()
        for ply, (turn, actions, action) in reversed(list(enumerate(steps))):
            later.add((turn, action))
            if turn != CHANCE and ply <= len(steps) // 3:
                offered += len(actions)
                taken += sum((turn, other) in later for other in actions)
    return Habits(alternates, taken / max(offered, 1))
