"""What a few seeded random games show about a game."""

import random
from itertools import pairwise
from statistics import fmean
from typing import Any, NamedTuple

from plywise.games.protocol import CHANCE, OVER, turn_of
from plywise.games.states.moves import actions_of, random_action
from plywise.games.states.pickling import once_per_game

_GAMES, _PLIES, _LONG = 6, 150, 60
_MOST_OUTCOMES = 200  # listing more, again and again, would take too long


class GameProfile(NamedTuple):
    alternates: bool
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
        """As in long games and those of chance, unless they fill a board with lasting stones."""
        return (self.length > _LONG and self.lasting < 0.9) or self.has_wide_chance

    @property
    def has_wide_chance(self) -> bool:
        """A search then sees too few outcomes to make up for a model that knows nothing yet."""
        return self.outcomes > _MOST_OUTCOMES


class _Step(NamedTuple):
    turn: int
    actions: list[int]
    chosen: int


@once_per_game
def profile_of(game: Any) -> GameProfile:
    rng = random.Random(0)
    games = [_random_game(game, rng) for _ in range(_GAMES)]
    chances = [len(step.actions) for steps in games for step in steps if step.turn == CHANCE]
    return GameProfile(
        alternates=all(map(_alternates, games)),
        replayed=_share([found for steps in games for found in _replayed(steps)]),
        lasting=_share([found for steps in games for found in _lasting(steps)]),
        length=sum(map(len, games)) / _GAMES,
        branching=fmean([len(s.actions) for steps in games for s in steps if s.turn >= 0] or [1]),
        outcomes=max(chances, default=0),
    )


def _random_game(game: Any, rng: random.Random) -> list[_Step]:
    state = game.new_initial_state()
    steps: list[_Step] = []
    wide = 0
    while (turn := turn_of(state)) != OVER and len(steps) < _PLIES and wide < 3:
        steps.append(_Step(turn, actions_of(state), random_action(state, turn, rng)))
        wide += turn == CHANCE and len(steps[-1].actions) > _MOST_OUTCOMES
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
