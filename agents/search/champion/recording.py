"""Boards of uncompiled games that note the moves of each roll-out, and use a state's hints."""

import functools
import struct
from collections.abc import Callable
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
import pyspiel

from plywise.core.jit import Ints
from plywise.games.boards.board import MAX_LINE
from plywise.games.boards.state_board import NativeBoard, StateBoard
from plywise.games.protocol import CHANCE, OVER, random_action, value_of

LONGEST_TRAIL = 1000
_SOON = 12  # the last move of a roll-out this short may well win at once nearby
_NEAR_ROOT = 2  # down to this depth, all moves are tried for a win once games end soon
_FINISHERS = 12  # how many such moves to remember for each player


class Trail(NamedTuple):
    """The first moves of the last roll-out."""

    length: Ints  # [1]
    actions: Ints
    movers: Ints


def new_trail() -> Trail:
    return Trail(*(np.zeros(size, np.int64) for size in (1, LONGEST_TRAIL, LONGEST_TRAIL)))


@functools.cache
def _packer(length: int) -> Callable[..., None]:
    """Writes integers into an array several times faster than NumPy's assignment."""
    return struct.Struct(f"{length}q").pack_into


class RecordingBoard(StateBoard):
    """With `hints`, it searches and rolls out only a state's `promising_actions()`.

    For states without that method, it looks for a win at once among the moves that lately won.
    """

    def __init__(self, game: Any, trail: Trail, hints: bool) -> None:
        super().__init__(game)
        self._trail = trail
        self._remembers, self._depth = hints, 0
        self._finishers: tuple[dict[int, None], ...] = ({}, {})  # by player, the latest last
        self.hinted = hints and hasattr(game.new_initial_state(), "promising_actions")

    def follow(self, line: Ints, depth: int) -> int:
        self._depth = depth
        return super().follow(line, depth)

    def legal(self) -> int:
        if self.hinted and self._turn != CHANCE:
            return self._offer(self.state.promising_actions())
        if self._turn == CHANCE or not self._finishers[self._turn]:
            return super().legal()
        actions = self.state.legal_actions()
        near_root = self._depth <= _NEAR_ROOT
        for action in actions if near_root else self._finishers[self._turn].keys() & actions:
            child = self.state.clone()
            child.apply_action(action)
            if child.is_terminal() and value_of(child.returns(), self._utilities) == 1 - self._turn:
                return self._offer([action])
        return self._offer(actions)

    def rollout(self) -> float:
        actions: list[int] = []
        movers: list[int] = []
        while self._turn != OVER and len(actions) < MAX_LINE:
            movers.append(self._turn)
            if self.hinted and self._turn != CHANCE:
                actions.append(int(self._rng.choice(self.state.promising_actions())))
            else:
                actions.append(random_action(self.state, self._turn, self._rng))
            self.play(actions[-1])
        self._note(actions, movers)
        return self.value() if self._turn == OVER else 0.5

    def _note(self, actions: list[int], movers: Any) -> None:
        length = self._trail.length[0] = min(len(actions), LONGEST_TRAIL)
        _packer(length)(self._trail.actions, 0, *actions[:length])
        self._trail.movers[:length] = movers[:length]
        if 0 < length <= _SOON and self._remembers and movers[length - 1] != CHANCE:
            finishers = self._finishers[movers[length - 1]]
            finishers.pop(actions[-1], None)
            finishers[actions[-1]] = None
            if len(finishers) > _FINISHERS:
                del finishers[next(iter(finishers))]


_ALTERNATING = np.arange(LONGEST_TRAIL + 1) % 2


class NativeRecordingBoard(RecordingBoard, NativeBoard):
    """Two of OpenSpiel's random bots play the roll-out in C++, and leave it in the history.

    It takes the players to alternate, which is quicker than asking. A rare slip is harmless.
    """

    def load(self, state: Any, seed: int, deadline: float) -> None:
        super().load(state, seed, deadline)
        self._bots = [pyspiel.make_uniform_random_bot(p, (seed + p) % 2**31) for p in (0, 1)]

    def rollout(self) -> float:
        if perf_counter() > self._native_until:
            return super().rollout()
        state = self.state
        start = state.move_number()
        lead = pyspiel.evaluate_bots(state, self._bots, self._rng.getrandbits(31))[0]
        self._note(state.history()[start:], _ALTERNATING[self._turn :])
        return float(0.5 + (lead - self._half_sum) / self._span)
