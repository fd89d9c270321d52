"""The cursor of any game that has the methods of the State protocol."""

import math
import operator
from time import perf_counter
from typing import Any

import numpy as np

from plywise.core.errors import GameError, OutOfTimeError
from plywise.core.jit import Floats, Ints
from plywise.games.protocol import CHANCE, NO_MOVES, OVER, turn_of, utility_range, value_of
from plywise.games.spiel.lengths import most_moves
from plywise.games.states.moves import as_actions


class PythonCursor:
    """Its position is `state`. It looks at the clock before every move, since any may be slow."""

    state: Any

    def __init__(self, game: Any) -> None:
        self.game = game
        self.utilities = utility_range(game)
        self.most_moves = most_moves(game)
        self.moves: Ints = np.zeros(0, np.int64)
        self.probabilities: Floats = np.zeros(0)
        self._turn = OVER

    def load(self, root: Any, deadline: float) -> None:
        self._root = root.clone()
        self.deadline = deadline

    def look_at_clock(self) -> None:
        if perf_counter() > self.deadline:
            raise OutOfTimeError

    def follow(self, line: Ints, depth: int) -> int:
        state = self.state = self._root.clone()
        for action in line[:depth].tolist():
            if perf_counter() > self.deadline:
                raise OutOfTimeError
            state.apply_action(action)
        return self._arrive(turn_of(state))

    def play(self, action: int) -> int:
        if perf_counter() > self.deadline:
            raise OutOfTimeError
        self.state.apply_action(action)
        return self._arrive(turn_of(self.state))

    def advance(self, action: int) -> int:
        """The same as `play`. A policy calls it, since a compiled cursor's is quicker."""
        return self.play(action)

    def _arrive(self, turn: int) -> int:
        if self.most_moves < math.inf and self.state.move_number() >= self.most_moves:
            turn = OVER
        self._turn = turn
        return turn

    def turn(self) -> int:
        return self._turn

    def list_moves(self) -> int:
        if self._turn == CHANCE:
            actions, probabilities = zip(*self.state.chance_outcomes(), strict=True)
            self.probabilities = np.array(probabilities, float)
        else:
            actions = self.state.legal_actions()
        self.moves = as_array(actions)
        return len(actions)

    def result(self) -> float:
        return value_of(self.state.returns(), self.utilities)

    def unplayed(self) -> int:
        return 0

    def __getstate__(self) -> dict[str, Any]:
        """States are left out, since not all can be pickled and a search loads its own anyway."""
        return {key: value for key, value in vars(self).items() if key not in ("_root", "state")}


def as_array(actions: Any) -> Ints:
    """Raises GameError unless there is at least one action, and all are integers of 64 bits."""
    try:
        array: Ints = np.fromiter(map(operator.index, actions), np.int64, len(actions))
    except (TypeError, OverflowError):
        numbers = as_actions(actions)
        raise GameError(f"Actions must be a list of 64-bit integers: {numbers!r:.80}.") from None
    if not len(actions):
        raise GameError(NO_MOVES)
    return array
