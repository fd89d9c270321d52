"""A `pyspiel.State` around a state in Python. Each method is right, or says why it cannot be."""

import math
import pickle
from collections.abc import Iterable
from time import perf_counter
from typing import Any, NoReturn, Self

import numpy as np
import pyspiel

from plywise.core.errors import GameError, OutOfTimeError, PlywiseError
from plywise.games.protocol import (
    CHANCE,
    MAX_LINE,
    NO_MOVES,
    history_of,
    move_name,
    picture_of,
    turn_of,
    value_of,
)
from plywise.games.states.moves import actions_of
from plywise.games.states.pickling import dumps

_MINUS_ONE = -(2**63)  # This is the alias of the action -1, which to OpenSpiel means no action.
_LONGEST_MASK = 10**8
Move = tuple[int, int]  # a player, and OpenSpiel's number for the action


class UnsupportedError(PlywiseError, pyspiel.SpielError, AttributeError):  # type: ignore[misc]
    """A bot has asked for what the game does not offer. To `hasattr`, the method is absent."""

    def __init__(self, message: str) -> None:
        AttributeError.__init__(self, message)


def refuse(method: str, reason: str) -> NoReturn:
    raise UnsupportedError(f"{method}() is not available in this game: {reason}.")


def to_alias(action: int) -> int:
    """OpenSpiel's number for one of the game's actions."""
    return _MINUS_ONE if action == -1 else action


def from_alias(action: Any) -> Any:
    """The game's action for one of OpenSpiel's numbers."""
    return -1 if isinstance(action, int | np.integer) and action == _MINUS_ONE else action


class Position:
    """Holds a state so that OpenSpiel, which clones by deep copy, calls its `clone`.

    It is `recorded` if the history that C++ keeps leads to it from the start of the game.
    """

    def __init__(
        self, state: Any, recorded: bool, deadline: float = math.inf, moves: int = 0
    ) -> None:
        self.state = state
        self.recorded = recorded
        self.deadline = deadline
        self.moves = moves  # the number played since the state was wrapped

    def __deepcopy__(self, memo: object) -> Self:
        return type(self)(self.state.clone(), self.recorded, self.deadline, self.moves)


class _Turn:
    """Stands in for a state while a move is written into the history that C++ keeps."""

    def __init__(self, player: int) -> None:
        self.is_terminal = lambda: False
        self.is_chance_node = lambda: player == CHANCE
        self.current_player = lambda: player
        self.apply_action = lambda action: None


class WrappedState(pyspiel.State):  # type: ignore[misc]
    def __init__(self, game: Any, position: Position) -> None:
        super().__init__(game)
        self.position = position

    def arrive(self, moves: Iterable[Move], position: Position) -> None:
        """Go to `position`, and add `moves` to the history."""
        for player, action in moves:
            self.position = Position(_Turn(player), recorded=False)
            self.apply_action(action)
        self.position = position

    def current_player(self) -> int:
        if self.position.moves >= MAX_LINE:
            return int(pyspiel.PlayerId.TERMINAL)
        return turn_of(self.position.state)

    def is_terminal(self) -> bool:
        return self.position.moves >= MAX_LINE or bool(self.position.state.is_terminal())

    def _legal_actions(self, player: int) -> list[int]:
        actions = actions_of(self.position.state)
        if not actions:
            raise GameError(NO_MOVES)
        return sorted(map(to_alias, actions) if -1 in actions else actions)

    def legal_actions_mask(self, player: int | None = None) -> list[int]:
        """This is written in Python, since C++ would write beyond the mask's end."""
        player = self.current_player() if player is None else player
        fact = "max_chance_outcomes" if player == CHANCE else "num_distinct_actions"
        source = self.get_game().source
        if not hasattr(source, fact):
            refuse("legal_actions_mask", f"the game does not define {fact}()")
        size = int(getattr(source, fact)())
        actions = self.legal_actions(player)
        if size > _LONGEST_MASK:
            refuse("legal_actions_mask", f"{fact}() is above {_LONGEST_MASK:,}")
        if not all(0 <= action < size for action in actions):
            refuse("legal_actions_mask", f"its actions do not lie between 0 and {fact}()")
        mask = [0] * size
        for action in actions:
            mask[action] = 1
        return mask

    def num_distinct_actions(self) -> int:
        return int(self.get_game().num_distinct_actions())

    def chance_outcomes(self) -> list[tuple[int, float]]:
        if not self.is_chance_node():
            raise UnsupportedError("chance_outcomes() needs a state where chance is to move.")
        return [
            (to_alias(int(a)), probability)
            for a, probability in self.position.state.chance_outcomes()
        ]

    def _apply_action(self, action: int) -> None:
        if perf_counter() > self.position.deadline:
            raise OutOfTimeError
        self.position.state.apply_action(-1 if action == _MINUS_ONE else action)
        self.position.moves += 1

    def _action_to_string(self, player: int, action: int) -> str:
        return move_name(self.position.state, from_alias(action))

    def returns(self) -> list[float]:
        if not self.position.state.is_terminal():
            return [self.get_game().utility_sum() / 2] * 2
        payoffs = self.position.state.returns()
        value_of(payoffs, self.get_game().utilities)  # This refuses unfit payoffs.
        return list(payoffs)

    @property
    def history(self) -> Any:
        """The method, which is absent if the moves are unknown, as it is in the state within."""
        if self.position.recorded:
            return super().history
        if history_of(self.position.state) is None:
            raise AttributeError  # Python then calls `__getattr__`, which says why.
        return lambda: [to_alias(int(action)) for action in history_of(self.position.state) or ()]

    def history_str(self) -> str:
        return ", ".join(map(str, self.history()))

    def move_number(self) -> int:
        return len(self.history())

    def full_history(self) -> list[Any]:
        moves: list[Any] = super().full_history()
        if len(moves) != self.move_number():
            refuse("full_history", "the players of the moves since a set-up position are unknown")
        return moves

    def is_initial_state(self) -> bool:
        return hasattr(self, "history") and not self.history()

    def is_initial_non_chance_state(self) -> bool:
        return not self.is_chance_node() and all(m.player == CHANCE for m in self.full_history())

    def starting_state_str(self) -> str:
        if not self.position.recorded:
            refuse("starting_state", "the position that its moves began from is unknown")
        return ""  # This is what OpenSpiel gives for the game's own start.

    def starting_state(self) -> None:
        """None, which stands for the game's own start. An unknown start is refused."""
        self.starting_state_str()

    def _apply_actions(self, actions: list[int]) -> None:
        refuse("apply_actions", "the players move in turns, so use apply_action()")

    def distribution_support(self) -> NoReturn:
        refuse("distribution_support", "it is no mean-field game")

    def update_distribution(self, distribution: list[float]) -> NoReturn:
        refuse("update_distribution", "it is no mean-field game")

    def __str__(self) -> str:
        """The drawing, or else the moves, since bots tell positions apart by this text."""
        picture = picture_of(self.position.state)
        return self.history_str() if not picture and hasattr(self, "history") else picture

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "position":
            raise AttributeError(name)
        if name == "history":
            refuse("history", "its states do not define history()")
        return getattr(self.position.state, name)

    def __copy__(self) -> Any:
        return self.clone()

    def __deepcopy__(self, memo: object) -> Any:
        return self.clone()

    def __reduce__(self) -> tuple[Any, ...]:
        return deserialized, (self.get_game(), self.serialize())

    def __getstate__(self) -> NoReturn:
        refuse("__getstate__", "OpenSpiel cannot load it by name, so use pickle or serialize()")

    def serialize(self) -> str:
        """Text for the game's `deserialize_state`. OpenSpiel's own holds only 32-bit actions."""
        moves = [(move.player, move.action) for move in super().full_history()]
        return dumps((moves, Position(self.position.state, self.position.recorded))).hex()


def deserialized(game: Any, text: str) -> WrappedState:
    moves, position = pickle.loads(bytes.fromhex(text))
    state = WrappedState(game, position)
    state.arrive(moves, position)
    return state
