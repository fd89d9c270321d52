"""The champion's levels below the top: it searches less, and overlooks some of its moves."""

import random
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any

from pydantic import Field

from plywise.agents.budget import Limits
from plywise.agents.decision import Decision, MoveStats, best_move
from plywise.games.protocol import State, for_player, turn_of, utility_range, value_of

TOP_LEVEL = 10
Level = Annotated[int, Field(ge=1, le=TOP_LEVEL)]

# From level 1 up.
_ROLLOUTS = (8, 16, 32, 64, 128, 300, 800, 2500, 10_000)
_OVERLOOKED = (0.6, 0.45, 0.3, 0.18, 0.1, 0.04, 0.0, 0.0, 0.0)


def limits_at(level: int) -> Limits:
    """There is no deadline, so the moves are the same on any machine."""
    return Limits(rollouts=_ROLLOUTS[level - 1])


def choose_at(
    level: int,
    searched: Decision,
    state: State,
    game: Any,
    rank: Callable[[MoveStats], Any],
    rng: random.Random,
) -> Decision:
    """A win at once, or else the best of the moves that are not overlooked."""
    moves = rng.sample(searched.moves, len(searched.moves))  # so that ties fall at random
    noticed = [move for move in moves if rng.random() >= _OVERLOOKED[level - 1]]
    action = (_win_at_once(state, game, moves) or best_move(noticed or moves, rank)).action
    if action == searched.action:
        return searched
    return replace(searched, action=action, stop="budget", line=[action])


def _win_at_once(state: State, game: Any, moves: list[MoveStats]) -> MoveStats | None:
    """The move that ends the game with the greatest lead. A short search may have missed it."""
    player, utilities, wins = turn_of(state), utility_range(game), []
    for move in moves:
        child = state.clone()
        child.apply_action(move.action)
        if child.is_terminal():
            value = for_player(value_of(child.returns(), utilities), player)
            move.value = move.low = move.high = value
            move.proved, move.plies = True, 1
            wins += [move] * (value > 0.5)
    return max(wins, key=lambda move: move.low, default=None)
