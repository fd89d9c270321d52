"""A `pyspiel.Game` around a game in Python, which passes on whatever that game offers."""

import math
from time import perf_counter
from typing import Any, Self

import numpy as np
import pyspiel

from plywise.core.errors import GameError, OutOfTimeError
from plywise.games.protocol import (
    MAX_LINE,
    NO_MOVES,
    actions_of,
    has_chance,
    history_of,
    move_name,
    picture_of,
    turn_of,
    utility_range,
    value_of,
)

_Type = pyspiel.GameType
_ACTION_LIMIT = 2**31 - 1
_MINUS_ONE = -(2**63)  # stands for the action -1, which to OpenSpiel means no action


def to_alias(action: int) -> int:
    return _MINUS_ONE if action == -1 else action


def from_alias(action: Any) -> Any:
    return -1 if isinstance(action, int | np.integer) and action == _MINUS_ONE else action


class WrappedGame(pyspiel.Game):  # type: ignore[misc]
    def __init__(self, game: Any) -> None:
        chance, start = has_chance(game), game.new_initial_state()
        low, high = utility_range(game)

        def declared(name: str, otherwise: int) -> int:
            fact = getattr(game, name, None)
            return int(fact()) if callable(fact) else otherwise

        kind = _Type(
            short_name="plywise",
            long_name="A plywise game",
            dynamics=_Type.Dynamics.SEQUENTIAL,
            chance_mode=(
                _Type.ChanceMode.EXPLICIT_STOCHASTIC if chance else _Type.ChanceMode.DETERMINISTIC
            ),
            information=_Type.Information.PERFECT_INFORMATION,
            utility=_Type.Utility.CONSTANT_SUM if low + high else _Type.Utility.ZERO_SUM,
            reward_model=_Type.RewardModel.TERMINAL,
            max_num_players=2,
            min_num_players=2,
            provides_information_state_string=hasattr(start, "information_state_string"),
            provides_information_state_tensor=hasattr(start, "information_state_tensor"),
            provides_observation_string=hasattr(start, "observation_string"),
            provides_observation_tensor=hasattr(start, "observation_tensor"),
        )
        facts = pyspiel.GameInfo(
            num_distinct_actions=declared("num_distinct_actions", _ACTION_LIMIT),
            max_chance_outcomes=declared("max_chance_outcomes", _ACTION_LIMIT if chance else 0),
            num_players=2,
            min_utility=low,
            max_utility=high,
            utility_sum=low + high,
            max_game_length=declared("max_game_length", MAX_LINE),
        )
        super().__init__(kind, facts, {})
        self.source, self.utilities = game, (low, high)

    def new_initial_state(self) -> "WrappedState":
        return WrappedState(self, _Position(self.source.new_initial_state(), math.inf))

    def wrap(self, state: Any, deadline: float) -> "WrappedState":
        return WrappedState(self, _Position(state.clone(), deadline))

    def make_py_observer(self, kind: Any = None, params: Any = None) -> "_Observer":
        recalls = kind is not None and kind.perfect_recall
        return _Observer(self.source, "information_state" if recalls else "observation")

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "source":
            raise AttributeError(name)
        return getattr(self.source, name)


class _Observer:
    """OpenSpiel's way to a state's tensor and string, of the `view` that begins their names."""

    def __init__(self, game: Any, view: str) -> None:
        self._view, start = view, game.new_initial_state()
        self.tensor: Any = None
        self.dict: dict[str, Any] = {}
        if hasattr(start, f"{view}_tensor"):
            declared = getattr(game, f"{view}_tensor_shape", None)
            shape = declared() if declared else np.shape(getattr(start, f"{view}_tensor")(0))
            self.tensor = np.zeros(math.prod(shape), np.float32)
            self.dict[view] = self.tensor.reshape(shape)

    def set_from(self, state: "WrappedState", player: int) -> None:
        self.tensor[:] = np.ravel(getattr(state.position.state, f"{self._view}_tensor")(player))

    def string_from(self, state: "WrappedState", player: int) -> str:
        return str(getattr(state.position.state, f"{self._view}_string")(player))


class _Position:
    """Holds a state so that OpenSpiel, which clones by deep copy, calls its `clone`."""

    def __init__(self, state: Any, deadline: float, moves: int = 0) -> None:
        self.state = state
        self.deadline = deadline
        self.moves = moves

    def __deepcopy__(self, memo: object) -> Self:
        return type(self)(self.state.clone(), self.deadline, self.moves)


class WrappedState(pyspiel.State):  # type: ignore[misc]
    def __init__(self, game: WrappedGame, position: _Position) -> None:
        super().__init__(game)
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

    def chance_outcomes(self) -> list[tuple[int, float]]:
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
        value_of(payoffs, self.get_game().utilities)  # refuses unfit payoffs
        return list(payoffs)

    def history(self) -> list[int]:
        moves = history_of(self.position.state)
        return list(super().history() if moves is None else map(to_alias, moves))

    def move_number(self) -> int:
        return len(self.history())

    def __str__(self) -> str:
        return picture_of(self.position.state)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "position":
            raise AttributeError(name)
        return getattr(self.position.state, name)
