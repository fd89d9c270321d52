"""What plywise asks of a game. The names are OpenSpiel's, so its games qualify as they stand."""

import inspect
from collections.abc import Sequence
from typing import Any, Protocol, Self

from plywise.core.errors import GameError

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


def points_for(lead: float) -> float:
    """What a lead in payoff counts for in a match: 1 for a win, 1/2 for a draw and 0 for a loss."""
    if lead == 0:
        return 0.5
    return 1.0 if lead > 0 else 0.0


def history_of(state: Any) -> list[int] | None:
    """The moves that led to `state`, if it remembers them."""
    history = getattr(state, "history", None)
    return list(history()) if callable(history) else None


def picture_of(state: Any) -> str:
    """The state's own drawing, or nothing if it has none."""
    draw: object = type(state).__str__
    try:
        return "" if draw is object.__str__ else str(state)
    except UnicodeDecodeError as error:  # OpenSpiel runs out of letters on wide boards.
        return "".join(chr(byte) if byte < 127 else "?" for byte in error.object)


def move_name(state: Any, action: int) -> str:
    """A move as people write it."""
    describe = getattr(state, "action_to_string", None)
    if describe is None:
        return str(action)
    if _takes_player_and_action(describe):
        return str(describe(state.current_player(), action))
    try:
        return str(describe(action))
    except UnicodeDecodeError:
        return str(action)


def _takes_player_and_action(method: Any) -> bool:
    """Whether a method written in Python has OpenSpiel's longer form (self, player, action)."""
    is_in_python = inspect.isfunction(getattr(method, "__func__", None))
    return is_in_python and inspect.unwrap(method).__code__.co_argcount == 3
