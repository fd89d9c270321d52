"""Boards that ask a network, in games that are compiled and in those that are not."""

from time import perf_counter
from typing import Any

import numpy as np

from plywise.core.errors import OutOfTimeError
from plywise.games.cursors.compiled import new_board
from plywise.games.cursors.state_board import StateBoard
from plywise.games.protocol import CHANCE, OVER, turn_of, value_of
from plywise.games.states.moves import random_action

from .network import Network


class NetworkBoard(StateBoard):
    """With move values, `legal` puts the network's value of each move in `priors`."""

    def __init__(self, network: Network, rollout_moves: int, has_move_values: bool) -> None:
        super().__init__(network.searchable.game)
        self._network, self._random_moves = network, rollout_moves
        self._has_move_values = has_move_values

    def legal(self) -> int:
        count = super().legal()
        if self._has_move_values and self._turn != CHANCE:
            self.priors = np.array(list(map(self._value_after, self.moves.tolist())))
        return count

    def _value_after(self, action: int) -> float:
        if perf_counter() > self._deadline:
            raise OutOfTimeError
        state = self.state.clone()
        state.apply_action(action)
        return self._ask_network(state, turn_of(state))

    def estimate(self) -> float:
        """What the network makes of the position, or the result if the game is over."""
        return self._ask_network(self.state, self._turn)

    def _ask_network(self, state: Any, turn: int) -> float:
        if turn == OVER:
            return value_of(state.returns(), self._utilities)
        return self._network.value(state, turn, 0 if turn == CHANCE else len(state.legal_actions()))

    def rollout(self) -> float:
        for _ in range(self._random_moves):
            if self._turn == OVER:
                break
            self.play(random_action(self.state, self._turn, self._rng))
        return self.estimate()


def network_board(
    network: Network, rollout_moves: int = 0, has_move_values: bool = False, hints: bool = False
) -> Any:
    """One whose leaves are worth what `network` says, after some random moves."""
    if not network.searchable.compiled:
        return NetworkBoard(network, rollout_moves, has_move_values)
    rules = network.searchable.game
    return new_board(rules, hints, "network", rollout_moves, None, has_move_values, network=network)
