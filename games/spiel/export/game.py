"""A `pyspiel.Game` around a game in Python, which passes on whatever that game offers."""

import math
import pickle
from typing import Any

import numpy as np
import pyspiel

from plywise.games.protocol import MAX_LINE, history_of, turn_of, utility_range
from plywise.games.states.identity import look_alike, moves_between, same_position
from plywise.games.states.moves import has_chance
from plywise.games.states.pickling import dumps

from .state import Position, WrappedState, deserialized, refuse, to_alias

_Type = pyspiel.GameType
_ACTION_LIMIT = 2**31 - 1


class WrappedGame(pyspiel.Game):  # type: ignore[misc]
    def __init__(self, game: Any) -> None:
        chance = has_chance(game)
        super().__init__(_game_type(game, chance=chance), _game_info(game, chance=chance), {})
        self.source = game
        self.utilities = utility_range(game)

    def new_initial_state(self, *set_up: Any) -> WrappedState:
        start = self.source.new_initial_state(*set_up)
        return WrappedState(self, Position(start, recorded=not set_up))

    def wrap(self, state: Any, deadline: float = math.inf) -> WrappedState:
        """A copy of `state`, without the cost of telling C++ its history."""
        return WrappedState(self, Position(state.clone(), recorded=False, deadline=deadline))

    def wrap_after(self, earlier: WrappedState, state: Any) -> WrappedState | None:
        """A copy of `state` with its whole history, if that passes through `earlier`."""
        replayed = earlier.position.state.clone()
        actions: list[int] | None
        if history_of(state) is None:
            actions = [] if same_position(replayed, state) and earlier.is_initial_state() else None
        else:
            actions = moves_between(replayed, state, look_alike)
        if actions is None:
            return None
        moves = []
        for action in actions:
            moves.append((turn_of(replayed), to_alias(action)))
            replayed.apply_action(action)
        wrapped: WrappedState = earlier.clone()
        wrapped.arrive(moves, Position(state.clone(), recorded=True))
        return wrapped

    def deserialize_state(self, text: str) -> WrappedState:
        return deserialized(self, text)

    def num_distinct_actions(self) -> int:
        if not hasattr(self.source, "num_distinct_actions"):
            refuse("num_distinct_actions", "the game does not define it")
        return int(super().num_distinct_actions())

    def max_chance_nodes_in_history(self) -> int:
        return int(self.max_game_length()) if self.max_chance_outcomes() else 0

    def make_py_observer(self, kind: Any = None, params: Any = None) -> "_Observer":
        recalls = getattr(kind, "perfect_recall", False)  # C++ may pass `params` alone.
        return _Observer(self.source, "information_state" if recalls else "observation")

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (dumps(self.source),)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "source":
            raise AttributeError(name)
        return getattr(self.source, name)


def _game_type(game: Any, *, chance: bool) -> Any:
    start = game.new_initial_state()
    low, high = utility_range(game)
    return _Type(
        short_name="plywise",
        long_name="A plywise game",
        dynamics=_Type.Dynamics.SEQUENTIAL,
        chance_mode=(
            _Type.ChanceMode.EXPLICIT_STOCHASTIC if chance else _Type.ChanceMode.DETERMINISTIC
        ),
        information=_Type.Information.PERFECT_INFORMATION,
        utility=_Type.Utility.ZERO_SUM if low + high == 0 else _Type.Utility.CONSTANT_SUM,
        reward_model=_Type.RewardModel.TERMINAL,
        max_num_players=2,
        min_num_players=2,
        provides_information_state_string=hasattr(start, "information_state_string"),
        provides_information_state_tensor=hasattr(start, "information_state_tensor"),
        provides_observation_string=hasattr(start, "observation_string"),
        provides_observation_tensor=hasattr(start, "observation_tensor"),
    )


def _game_info(game: Any, *, chance: bool) -> Any:
    def declared(name: str, otherwise: int) -> int:
        fact = getattr(game, name, None)
        return int(fact()) if callable(fact) else otherwise

    low, high = utility_range(game)
    return pyspiel.GameInfo(
        num_distinct_actions=declared("num_distinct_actions", _ACTION_LIMIT),
        max_chance_outcomes=declared("max_chance_outcomes", _ACTION_LIMIT if chance else 0),
        num_players=2,
        min_utility=low,
        max_utility=high,
        utility_sum=low + high,
        max_game_length=declared("max_game_length", MAX_LINE),
    )


def _restored(source: bytes) -> WrappedGame:
    return WrappedGame(pickle.loads(source))


class _Observer:
    """OpenSpiel's way to a state's tensor and string.

    The `view` is "observation" or "information_state", with which the methods' names begin.
    """

    def __init__(self, game: Any, view: str) -> None:
        self._view = view
        start = game.new_initial_state()
        self.tensor: Any = None
        self.dict: dict[str, Any] = {}
        if hasattr(start, f"{view}_tensor"):
            declared = getattr(game, f"{view}_tensor_shape", None)
            shape = declared() if declared else np.shape(getattr(start, f"{view}_tensor")(0))
            self.tensor = np.zeros(math.prod(shape), np.float32)
            self.dict[view] = self.tensor.reshape(shape)

    def set_from(self, state: WrappedState, player: int) -> None:
        observed = self._ask(state, "tensor", player)
        self.tensor[:] = np.ravel(observed)

    def string_from(self, state: WrappedState, player: int) -> str:
        return str(self._ask(state, "string", player))

    def _ask(self, state: WrappedState, form: str, player: int) -> Any:
        method = f"{self._view}_{form}"
        if not hasattr(state.position.state, method):
            refuse(method, "its states do not define it")
        return getattr(state.position.state, method)(player)
