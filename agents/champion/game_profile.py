"""What a few seeded random games show about a game."""

import random
from itertools import pairwise
from statistics import fmean
from typing import Any, NamedTuple

from plywise.games.protocol import CHANCE, OVER, turn_of
from plywise.games.states.moves import actions_of, random_action
from plywise.games.states.pickling import once_per_game

_GAMES, _MOST_PLIES = 6, 150
_LONG_GAME = 60  # plies
_WIDE_CHANCE = 200  # outcomes
_MOST_WIDE_DRAWS = 3  # To list so many outcomes more often in a game would take too long.


class GameProfile(NamedTuple):
    alternates: bool  # whether the players always take turns, and chance never moves
    replayed: float  # the share of early legal moves that the same player makes sooner or later
    lasting: float  # the share of legal moves that are still legal at the player's next turn
    length: float  # of a game, as far as it was followed
    branching: float  # the mean number of a player's moves
    outcomes: int  # the most that chance had to choose from

    @property
    def suits_amaf(self) -> bool:
        """Whether a move's results later in a game say something about playing it now.

        They do not if moves come and go, or if nearly all get played and only their order matters.
        """
        return self.alternates and self.replayed < 0.75 and self.lasting >= 0.5

    @property
    def has_noisy_rollouts(self) -> bool:
        """Whether one roll-out says little, as in a long game that does not just fill a board."""
        fills_a_board = self.lasting >= 0.9
        return (self.length > _LONG_GAME and not fills_a_board) or self.has_wide_chance

    @property
    def has_chance(self) -> bool:
        return self.outcomes > 0

    @property
    def has_wide_chance(self) -> bool:
        """Whether a search sees too few outcomes to make up for a model that knows nothing yet."""
        return self.outcomes > _WIDE_CHANCE


class _Step(NamedTuple):
    turn: int
    actions: list[int]
    chosen: int


@once_per_game
def profile_of(game: Any) -> GameProfile:
    rng = random.Random(0)
    games = [_random_game(game, rng) for _ in range(_GAMES)]
    every_step = [step for steps in games for step in steps]
    outcomes = [len(step.actions) for step in every_step if step.turn == CHANCE]
    choices = [len(step.actions) for step in every_step if step.turn != CHANCE]
    return GameProfile(
        alternates=all(map(_alternates, games)),
        replayed=_share([found for steps in games for found in _replayed(steps)]),
        lasting=_share([found for steps in games for found in _lasting(steps)]),
        length=len(every_step) / _GAMES,
        branching=fmean(choices or [1]),
        outcomes=max(outcomes, default=0),
    )


def _random_game(game: Any, rng: random.Random) -> list[_Step]:
    state = game.new_initial_state()
    steps: list[_Step] = []
    wide_draws = 0
    while (turn := turn_of(state)) != OVER:
        if len(steps) == _MOST_PLIES or wide_draws == _MOST_WIDE_DRAWS:
            break
        step = _Step(turn, actions_of(state), random_action(state, turn, rng))
        if turn == CHANCE and len(step.actions) > _WIDE_CHANCE:
            wide_draws += 1
        steps.append(step)
        state.apply_action(step.chosen)
    return steps


def _alternates(steps: list[_Step]) -> bool:
    turns = [step.turn for step in steps]
    return CHANCE not in turns and all(one != other for one, other in pairwise(turns))


def _replayed(steps: list[_Step]) -> list[tuple[int, int]]:
    """For each turn in the first third: how many of its moves the player makes, and of how many."""
    later: tuple[set[int], set[int]] = (set(), set())
    counts = []
    for ply, step in reversed(list(enumerate(steps))):
        if step.turn != CHANCE:
            later[step.turn].add(step.chosen)
            if ply <= len(steps) // 3:
                counts.append((len(later[step.turn].intersection(step.actions)), len(step.actions)))
    return counts


def _lasting(steps: list[_Step]) -> list[tuple[int, int]]:
    """For each turn: how many of its moves are still legal two plies later, and of how many."""
    return [
        (len(set(step.actions).intersection(later.actions)), len(step.actions))
        for step, later in zip(steps, steps[2:], strict=False)
    ]


def _share(counts: list[tuple[int, int]]) -> float:
    """The share of all offered moves that were found. Each count is a pair (found, offered)."""
    return sum(found for found, _ in counts) / max(sum(offered for _, offered in counts), 1)
