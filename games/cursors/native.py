"""The cursor of a game that is written in OpenSpiel's C++."""

import itertools
from time import perf_counter
from typing import Any

import numpy as np

from plywise.core.collector import no_collections
from plywise.core.errors import OutOfTimeError
from plywise.core.jit import Ints
from plywise.games.protocol import CHANCE, OVER
from plywise.games.states.chance import WIDE

from .python import PythonCursor

_SECONDS_TO_LIST_AN_OUTCOME = 3e-7


class NativeCursor(PythonCursor):
    """It makes fewer calls into C++ than a `PythonCursor` would, and fewer checks."""

    def __init__(self, game: Any) -> None:
        super().__init__(game)
        self._has_wide_chance = game.max_chance_outcomes() > WIDE

    def follow(self, line: Ints, depth: int) -> int:
        # A move in C++ is too quick to be worth a look at the clock.
        state = self.state = self._root.clone()
        for action in line[:depth].tolist():
            state.apply_action(action)
        return self._arrive(OVER if state.is_terminal() else state.current_player())

    def play(self, action: int) -> int:
        if perf_counter() > self.deadline:
            raise OutOfTimeError
        state = self.state
        state.apply_action(action)
        return self._arrive(OVER if state.is_terminal() else state.current_player())

    def list_moves(self) -> int:
        if self._turn == CHANCE and self._has_wide_chance:
            return self._list_many_outcomes()
        return super().list_moves()

    def _list_many_outcomes(self) -> int:
        count = len(self.state.legal_actions())
        if perf_counter() + _SECONDS_TO_LIST_AN_OUTCOME * count > self.deadline:
            raise OutOfTimeError
        # So many new pairs would set off the garbage collector.
        with no_collections():
            numbers = itertools.chain.from_iterable(self.state.chance_outcomes())
            outcomes = np.fromiter(numbers, float).reshape(-1, 2)
        self.moves = outcomes[:, 0].astype(np.int64)
        self.probabilities = outcomes[:, 1].copy()
        return len(outcomes)
