"""Any plywise game as a `pyspiel.Game`, so that OpenSpiel's bots can play it."""

import math
from time import perf_counter
from typing import Any, Self

import pyspiel

from plywise.games.boards.board import MAX_LINE, OutOfTimeError
from plywise.games.protocol import has_chance, move_name, picture_of, turn_of, utility_range
from plywise.games.rules.connect_four.game import ConnectFour

from .catalogue import is_native, openspiel_twin, rules_of

_Type = pyspiel.GameType
_ACTION_LIMIT = 2**31 - 1


class Export:
    """A game and its states as OpenSpiel sees them: in C++ if it has the rules, else wrapped."""

    def __init__(self, game: Any) -> None:
        self._source = game
        rules = rules_of(game)
        if isinstance(rules, ConnectFour):
            self.game = openspiel_twin(rules)
        else:
            self.game = rules if is_native(rules) else _WrappedGame(rules)

    def state(self, state: Any, deadline: float = math.inf) -> Any:
        """A copy of `state`. If it is wrapped, moves after `deadline` raise OutOfTimeError."""
        if isinstance(self.game, _WrappedGame):
            return _WrappedState(self.game, _Position(state.clone(), deadline))
        if isinstance(state, pyspiel.State):
            return state.clone()
        twin = self.game.new_initial_state()
        for action in state.history():
            twin.apply_action(action)
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        return Export, (self._source,)


class _WrappedGame(pyspiel.Game):  # type: ignore[misc]
    def __init__(self, game: Any) -> None:
        chance = has_chance(game)
        low, high = utility_range(game)
        kind = _Type(
            short_name="plywise",
            long_name="A plywise game",
            dynamics=_Type.Dynamics.SEQUENTIAL,
            chance_mode=(
                _Type.ChanceMode.EXPLICIT_STOCHASTIC if chance else _Type.ChanceMode.DETERMINISTIC
            ),
            information=_Type.Information.PERFECT_INFORMATION,
            utility=_Type.Utility.CONSTANT_SUM,
            reward_model=_Type.RewardModel.TERMINAL,
            max_num_players=2,
            min_num_players=2,
            provides_information_state_string=False,
            provides_information_state_tensor=False,
            provides_observation_string=False,
            provides_observation_tensor=False,
        )
        facts = pyspiel.GameInfo(
            num_distinct_actions=_ACTION_LIMIT,
            max_chance_outcomes=_ACTION_LIMIT if chance else 0,
            num_players=2,
            min_utility=low,
            max_utility=high,
            utility_sum=low + high,
            max_game_length=MAX_LINE,
        )
        super().__init__(kind, facts, {})
        self._source = game

    def new_initial_state(self) -> "_WrappedState":
        return _WrappedState(self, _Position(self._source.new_initial_state(), math.inf))


class _Position:
    """Holds a state so that OpenSpiel, which clones by deep copy, calls its `clone`."""

    def __init__(self, state: Any, deadline: float, moves: int = 0) -> None:
        self.state = state
        self.deadline = deadline
        self.moves = moves

    def __deepcopy__(self, memo: object) -> Self:
        return type(self)(self.state.clone(), self.deadline, self.moves)


class _WrappedState(pyspiel.State):  # type: ignore[misc]
    def __init__(self, game: _WrappedGame, position: _Position) -> None:
        super().__init__(game)
        self._position = position

    def current_player(self) -> int:
        if self._position.moves >= MAX_LINE:
            return int(pyspiel.PlayerId.TERMINAL)
        return turn_of(self._position.state)

    def is_terminal(self) -> bool:
        return self._position.moves >= MAX_LINE or bool(self._position.state.is_terminal())

    def _legal_actions(self, player: int) -> list[int]:
        return sorted(self._position.state.legal_actions())

    def chance_outcomes(self) -> list[tuple[int, float]]:
        return list(self._position.state.chance_outcomes())

    def _apply_action(self, action: int) -> None:
        if perf_counter() > self._position.deadline:
            raise OutOfTimeError
        self._position.state.apply_action(action)
        self._position.moves += 1

    def _action_to_string(self, player: int, action: int) -> str:
        return move_name(self._position.state, action)

    def returns(self) -> list[float]:
        if self._position.state.is_terminal():
            return list(self._position.state.returns())
        return [self.get_game().utility_sum() / 2] * 2

    def __str__(self) -> str:
        return picture_of(self._position.state)
