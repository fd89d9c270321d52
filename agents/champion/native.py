"""OpenSpiel's games without a twin, with as few calls into C++ as a simulation can do with."""

import functools
import struct
from collections.abc import Callable
from typing import Any

import numpy as np
import pyspiel

from plywise.games.cursors.state_board import NativeBoard
from plywise.games.evaluators.policy import LONGEST_TRAJECTORY, Policy

_ALTERNATING = np.arange(LONGEST_TRAJECTORY + 1) % 2


@functools.cache
def _packer(length: int) -> Callable[..., None]:
    """Writes integers into an array several times faster than NumPy's assignment."""
    return struct.Struct(f"{length}q").pack_into


class PlayingBoard(NativeBoard):
    """Two of OpenSpiel's random bots play the roll-out in C++, and leave it in the history."""

    def load(self, state: Any, seed: int, deadline: float) -> None:
        super().load(state, seed, deadline)
        self._bots = [pyspiel.make_uniform_random_bot(p, (seed + p) % 2**31) for p in (0, 1)]

    def _native_rollout(self) -> float:
        lead = pyspiel.evaluate_bots(self.state, self._bots, self._rng.getrandbits(31))[0]
        return float(0.5 + (lead - self._half_sum) / self._span)


class RecordingBoard(PlayingBoard):
    """Notes each roll-out's moves, as if the players alternated: a rare slip is harmless."""

    def __init__(self, game: Any, policy: Policy) -> None:
        super().__init__(game)
        self.policy = policy

    def rollout(self) -> float:
        start, movers = self.state.move_number(), _ALTERNATING[self._turn :]
        value, trajectory = super().rollout(), self.policy
        actions = self.state.history()[start : start + LONGEST_TRAJECTORY]
        length = trajectory.head["length"] = len(actions)
        _packer(length)(trajectory.actions, 0, *actions)
        trajectory.movers[:length] = movers[:length]
        return value
