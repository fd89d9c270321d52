"""Identifies the game that a network was trained for, whatever its file or class is called."""

import hashlib
from collections.abc import Iterator
from typing import Any

import pyspiel

from plywise.core.rng import derive_seed
from plywise.games.cursors.searchable import Searchable
from plywise.games.protocol import OVER, turn_of, with_seed
from plywise.games.states.moves import actions_of
from plywise.games.states.native import rules_of
from plywise.games.states.pickling import once_per_game

_GAMES, _MOVES = 12, 300


def name_of(searchable: Searchable) -> str:
    name = str(searchable.source)
    is_default_repr = " at 0x" in name
    return type(searchable.source).__name__ if is_default_repr else name


def signature_of(searchable: Searchable) -> str:
    """A hash of OpenSpiel's parameters, and of the moves and results of some fixed games.

    Files hold it, so it must stay the same in every release.
    """
    return _signature(rules_of(searchable.source), searchable.compiled)


@once_per_game
def _signature(game: Any, compiled: bool) -> str:
    searched = Searchable(with_seed(game, 0), compiled=compiled).game
    seen = _unusual_parameters(game), *_course_of_games(searched)
    return hashlib.sha256(ascii(seen).encode()).hexdigest()


def _unusual_parameters(game: Any) -> list[tuple[str, Any]]:
    """The parameters that are not defaults. Some, such as a komi, may change no fixed game."""
    if not isinstance(game, pyspiel.Game):
        return []
    defaults = game.get_type().parameter_specification
    return sorted(
        (key, value)
        for key, value in game.get_parameters().items()
        if value != defaults.get(key) and not isinstance(value, dict)
    )


def _course_of_games(game: Any) -> Iterator[Any]:
    """A summary of each position's moves, and the payoffs, in the same games on every machine."""
    start = game.new_initial_state()
    for number in range(_GAMES):
        state = start.clone()
        for ply in range(_MOVES):
            if (turn := turn_of(state)) == OVER:
                # Adding 0.0 turns -0.0 into 0.0, which prints differently.
                yield [round(float(payoff), 6) + 0.0 for payoff in state.returns()]
                break
            actions = sorted(actions_of(state))
            yield turn, len(actions), actions[0], actions[-1]
            state.apply_action(actions[derive_seed(number, ply) % len(actions)])
