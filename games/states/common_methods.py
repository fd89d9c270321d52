"""OpenSpiel's everyday methods for our own states, so that code written for its states runs."""

from typing import Any, Self

from plywise.core.errors import IllegalMoveError
from plywise.games.protocol import CHANCE, OVER


class CommonMethods:
    """All that follows from the State protocol, a `game` and a history."""

    game: Any

    def current_player(self) -> int:
        raise NotImplementedError

    def legal_actions(self, player: int | None = None) -> list[int]:
        raise NotImplementedError

    def apply_action(self, action: int) -> None:
        raise NotImplementedError

    def returns(self) -> list[float]:
        raise NotImplementedError

    def history(self) -> list[int]:
        raise NotImplementedError

    def action_to_string(self, *player_and_action: int) -> str:
        raise NotImplementedError

    def clone(self) -> Self:
        copy = object.__new__(type(self))
        copy.__dict__ = self.__dict__.copy()  # This is several times quicker than copy.copy.
        return copy

    def child(self, action: int) -> Self:
        child = self.clone()
        child.apply_action(action)
        return child

    def apply_action_with_legality_check(self, action: int) -> None:
        self.apply_action(action)

    def apply_actions(self, actions: list[int]) -> None:
        for action in actions:
            self.apply_action(action)

    def is_terminal(self) -> bool:
        return self.current_player() == OVER

    def is_chance_node(self) -> bool:
        return self.current_player() == CHANCE

    def is_player_node(self) -> bool:
        return self.current_player() >= 0

    def is_simultaneous_node(self) -> bool:
        return False

    def is_initial_state(self) -> bool:
        return not self.history()

    def move_number(self) -> int:
        return len(self.history())

    def history_str(self) -> str:
        return ", ".join(map(str, self.history()))

    def get_game(self) -> Any:
        return self.game

    def num_players(self) -> int:
        return 2

    def rewards(self) -> list[float]:
        return self.returns()

    def player_return(self, player: int) -> float:
        return self.returns()[player]

    def player_reward(self, player: int) -> float:
        return self.rewards()[player]

    def to_string(self) -> str:
        return str(self)

    def observation_string(self, player: int | None = None) -> str:
        return str(self)

    def information_state_string(self, player: int | None = None) -> str:
        return self.history_str()

    def string_to_action(self, *player_and_name: Any) -> int:
        player = self.current_player()
        name = player_and_name[-1]
        for action in self.legal_actions():
            if name in (self.action_to_string(action), self.action_to_string(player, action)):
                return action
        raise IllegalMoveError(f"No legal move is called {name!r}.")
