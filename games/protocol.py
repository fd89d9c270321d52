"""What plywise asks of a game. The names are OpenSpiel's, so its games qualify as they stand."""

import inspect
import operator
import random
from collections.abc import Iterator, Sequence
from typing import Any, Protocol, Self

from plywise.core.errors import GameError, quoted

from .spiel.chance import WIDE, draw_outcome

# Whose turn it is, besides players 0 and 1. The numbers are OpenSpiel's.
CHANCE = -1
OVER = -4

# A roll-out or a line of the tree ends after this many moves; such a roll-out counts as a draw.
MAX_LINE = 100_000

NO_MOVES = "legal_actions() is empty although is_terminal() is false."


class State(Protocol):
    """A position in a two-player, turn-based game of perfect information.

    Optional methods: `history()`, `action_to_string(action)`, `__str__`, `is_chance_node()` with
    `chance_outcomes()`, and the hints `promising_actions()` and `position_key()`.
    """

    def current_player(self) -> int:
        """0 or 1. The players need not alternate."""

    def legal_actions(self) -> Sequence[int]:
        """Distinct integers, at least one while the game goes on."""

    def apply_action(self, action: int, /) -> None:
        """Play a move, in place."""

    def clone(self) -> Self:
        """An independent copy."""

    def is_terminal(self) -> bool:
        """Whether the game is over."""

    def returns(self) -> Sequence[float]:
        """Both players' payoffs in a finished game. Their sum is the same in every game."""


class Game(Protocol):
    """A game's rules. Payoffs lie in [-1, 1] unless `min_utility()` and `max_utility()` differ."""

    def new_initial_state(self) -> State:
        """The first position."""


def turn_of(state: Any) -> int:
    """The player to move, or CHANCE, or OVER."""
    if state.is_terminal():
        return OVER
    if hasattr(state, "is_chance_node") and state.is_chance_node():
        return CHANCE
    player = state.current_player()
    if player not in (0, 1):
        raise GameError(f"current_player() must be 0 or 1 while the game goes on, not {player!r}.")
    return int(player)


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
        if inspect.isgenerator(actions):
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
    """The same from `state`."""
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
    return any(turn_of(state) == CHANCE for _ in range(5) for state in random_game(game, rng, 200))


def with_seed(game: Any, seed: int) -> Any:
    """The game to play with `seed`: `game` itself, unless it draws its layout from a seed."""
    return game.for_seed(seed) if hasattr(type(game), "for_seed") else game


def utility_range(game: Any) -> tuple[float, float]:
    """The least and the greatest payoff."""
    low = game.min_utility() if hasattr(game, "min_utility") else -1.0
    high = game.max_utility() if hasattr(game, "max_utility") else 1.0
    if not -float("inf") < low < high < float("inf"):
        raise GameError(f"min_utility() must be below max_utility(), both finite: {low}, {high}.")
    return float(low), float(high)


def value_of(returns: Sequence[float], utilities: tuple[float, float]) -> float:
    """Payoffs as one number for player 0, from 0 to 1, where equal payoffs give one half."""
    low, high = utilities
    if len(returns) != 2 or not (low <= returns[0] <= high and low <= returns[1] <= high):
        raise GameError(
            f"returns() gave {list(returns)}, not two payoffs from {low:g} to {high:g}. "
            "A game with other payoffs must define min_utility() and max_utility()."
        )
    return 0.5 + float(returns[0] - returns[1]) / (2 * (high - low))


def for_player(value: float, player: int) -> float:
    """Player 0's value as `player` sees it, and the other way round."""
    return 1.0 - value if player == 1 else float(value)


def history_of(state: Any) -> list[int] | None:
    """The moves that led to `state`, if it remembers them."""
    history = getattr(state, "history", None)
    return list(history()) if callable(history) else None


def picture_of(state: Any) -> str:
    """The state's own drawing, or nothing if it has none."""
    draw: object = type(state).__str__
    try:
        return "" if draw is object.__str__ else str(state)
    except UnicodeDecodeError as error:  # OpenSpiel runs out of letters on wide boards
        return "".join(chr(byte) if byte < 127 else "?" for byte in error.object)


def move_name(state: Any, action: int) -> str:
    """A move as people write it."""
    describe = getattr(state, "action_to_string", None)
    if describe is None:
        return str(action)
    if inspect.isfunction(getattr(describe, "__func__", None)) and (
        inspect.unwrap(describe).__code__.co_argcount == 3
    ):
        return str(describe(state.current_player(), action))  # OpenSpiel's longer form
    try:
        return str(describe(action))
    except UnicodeDecodeError:
        return str(action)
