"""What a few seeded random games show about a game."""

import random
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyspiel

from plywise.games.pickling import fingerprint
from plywise.games.protocol import CHANCE, OVER, actions_of, random_action, turn_of
from plywise.games.spiel.catalogue import is_native

_GAMES, _PLIES = 8, 150
_MOST_FEATURES = 32  # a longer observation takes more roll-outs to learn from than a move has


class Habits(NamedTuple):
    alternates: bool
    replayed: float  # the share of early legal moves that the same player makes sooner or later
    lasting: float  # the share of legal moves that are still legal two plies later
    spread: float  # how much the numbers in a short observation vary, or 0 if there is none

    @property
    def moves_keep_their_worth(self) -> bool:
        """Whether a move's results later in a game say something about playing it now.

        They do not if moves come and go, or if nearly all get played and only their order matters.
        """
        return self.alternates and self.replayed < 0.75 and self.lasting >= 0.5


class _Step(NamedTuple):
    turn: int
    actions: list[int]
    chosen: int
    observation: list[float]


_of_openspiel: dict[Any, Habits] = {}


def habits_of(game: Any) -> Habits:
    if not isinstance(game, pyspiel.Game):
        return _observe(game, observed=False)
    key = fingerprint(game)
    if key is None or key not in _of_openspiel:
        observed = is_native(game) and game.get_type().provides_observation_tensor
        short = observed and game.observation_tensor_size() <= _MOST_FEATURES
        _of_openspiel[key] = _observe(game, short)
    return _of_openspiel[key]


def _observe(game: Any, observed: bool) -> Habits:
    rng = random.Random(0)
    games = [_random_game(game, rng, observed) for _ in range(_GAMES)]
    seen = [step.observation for steps in games for step in steps if step.observation]
    return Habits(
        alternates=all(map(_alternates, games)),
        replayed=_share([found for steps in games for found in _replayed(steps)]),
        lasting=_share([found for steps in games for found in _lasting(steps)]),
        spread=float(np.sqrt(np.var(seen, axis=0).mean())) if seen else 0.0,
    )


def _random_game(game: Any, rng: random.Random, observed: bool) -> list[_Step]:
    state = game.new_initial_state()
    steps: list[_Step] = []
    while (turn := turn_of(state)) != OVER and len(steps) < _PLIES:
        observation = state.observation_tensor(0) if observed and turn != CHANCE else []
        steps.append(_Step(turn, actions_of(state), random_action(state, turn, rng), observation))
        state.apply_action(steps[-1].chosen)
    return steps


def _alternates(steps: list[_Step]) -> bool:
    turns = [step.turn for step in steps]
    return CHANCE not in turns and all(one != other for one, other in pairwise(turns))


def _replayed(steps: list[_Step]) -> list[tuple[int, int]]:
    later: tuple[set[int], set[int]] = (set(), set())
    counts = []
    for ply, step in reversed(list(enumerate(steps))):
        if step.turn != CHANCE:
            later[step.turn].add(step.chosen)
            if ply <= len(steps) // 3:
                counts.append((len(later[step.turn].intersection(step.actions)), len(step.actions)))
    return counts


def _lasting(steps: list[_Step]) -> list[tuple[int, int]]:
    return [
        (len(set(step.actions).intersection(later.actions)), len(step.actions))
        for step, later in zip(steps, steps[2:], strict=False)
    ]


def _share(counts: list[tuple[int, int]]) -> float:
    """Of all the moves offered, the share found; each count is (found, offered)."""
    return sum(found for found, _ in counts) / max(sum(offered for _, offered in counts), 1)
