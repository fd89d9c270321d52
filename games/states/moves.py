"""Lists the moves of any state, and plays them at random."""

import inspect
import operator
import random
from collections.abc import Iterator, Sequence
from typing import Any

from plywise.core.errors import GameError, quoted
from plywise.games.protocol import CHANCE, NO_MOVES, OVER, Game, State, turn_of

from .chance import WIDE, draw_outcome

_SURVEY_GAMES, _SURVEY_MOVES = 5, 200  # how far `has_chance` looks


def actions_of(state: Any) -> list[int]:
    """The moves of whoever is to move, chance included."""
    if turn_of(state) == CHANCE and not _has_wide_native_chance(state):
        return as_actions([action for action, _ in state.chance_outcomes()])
    return as_actions(state.legal_actions())


def _has_wide_native_chance(state: Any) -> bool:
    in_cpp = type(state).__module__.partition(".")[0] == "pyspiel"
    return in_cpp and state.get_game().max_chance_outcomes() > WIDE


def as_actions(actions: Sequence[Any]) -> list[int]:
    """A game's actions as Python's own integers, which they need not be: NumPy's will do."""
    try:
        return list(map(operator.index, actions))
    except TypeError:
        if inspect.isgenerator(actions):  # The error may be the generator's own.
            raise
        raise GameError(
            f"Actions must be integers, not {quoted(actions)}. Number the moves: for a pair, "
            "use row * columns + column, and divmod to get it back."
        ) from None


def random_action(state: Any, turn: int, rng: random.Random) -> int:
    """A uniform legal move, or an outcome drawn with its probability when `turn` is CHANCE."""
    if turn == CHANCE:
        if _has_wide_native_chance(state):
            return draw_outcome(state, rng.getrandbits(31))
        outcomes, probabilities = zip(*state.chance_outcomes(), strict=True)
        return as_actions(rng.choices(outcomes, probabilities))[0]
    actions = state.legal_actions()
    if not len(actions):
        raise GameError(NO_MOVES)
    action = actions[int(rng.random() * len(actions))]
    return action if type(action) is int else as_actions([action])[0]


def random_game(game: Game, rng: random.Random, max_moves: int) -> Iterator[State]:
    """The positions of a random game, as one state that changes between yields."""
    return play_randomly(game.new_initial_state(), rng, max_moves)


def play_randomly(state: State, rng: random.Random, max_moves: int) -> Iterator[State]:
    """Yields `state`, and again after each random move, which is played in place."""
    yield state
    for _ in range(max_moves):
        if (turn := turn_of(state)) == OVER:
            return
        state.apply_action(random_action(state, turn, rng))
        yield state


def has_chance(game: Any) -> bool:
    """Whether chance moves: as the game declares, or else as some random games show."""
    if hasattr(game, "max_chance_outcomes"):
        return bool(game.max_chance_outcomes())
    if not hasattr(game.new_initial_state(), "is_chance_node"):
        return False
    rng = random.Random(0)
    games = (random_game(game, rng, _SURVEY_MOVES) for _ in range(_SURVEY_GAMES))
    return any(turn_of(state) == CHANCE for states in games for state in states)
