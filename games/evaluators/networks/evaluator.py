"""A network as the evaluator of a game that is not compiled."""

from typing import Any

import numpy as np

from plywise.games.cursors.python import PythonCursor
from plywise.games.evaluators.evaluator import Evaluator
from plywise.games.evaluators.rollouts import play_random_move
from plywise.games.protocol import CHANCE, OVER, turn_of, value_of

from .network import Network


class NetworkEvaluator(Evaluator):
    """A leaf is worth what the network says, after `rollout_moves` random moves."""

    def __init__(self, network: Network, rollout_moves: int, *, gives_move_values: bool) -> None:
        self._network = network
        self._rollout_moves = rollout_moves
        self._gives_move_values = gives_move_values

    def value(self, cursor: PythonCursor) -> float:
        for _ in range(self._rollout_moves):
            if play_random_move(cursor, self._rng) == OVER:
                break
        return self._ask_network(cursor, cursor.state, cursor.turn())

    def advise(self, cursor: PythonCursor) -> None:
        super().advise(cursor)
        if self._gives_move_values and cursor.turn() != CHANCE:
            values = [self._value_after(cursor, action) for action in cursor.moves.tolist()]
            self.advice = self.advice.replacing(move_values=np.array(values))

    def _value_after(self, cursor: PythonCursor, action: int) -> float:
        cursor.look_at_clock()
        state = cursor.state.clone()
        state.apply_action(action)
        return self._ask_network(cursor, state, turn_of(state))

    def _ask_network(self, cursor: PythonCursor, state: Any, turn: int) -> float:
        """The network's value of a state, or the result if the game is over."""
        if turn == OVER:
            return value_of(state.returns(), cursor.utilities)
        moves = 0 if turn == CHANCE else len(state.legal_actions())
        return self._network.value(state, turn, moves)
