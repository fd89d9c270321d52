"""Moves and leaves as the methods of a `TreeSolver` see them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from plywise.core.jit import Record, SequenceView, View, record_at

from .intervals import KNOWN


@dataclass(slots=True, repr=False, eq=False)
class _Interval(View):
    _bounds: Any  # the array of NODE_BOUNDS
    node: int

    def _record(self) -> Record:
        return record_at(self._bounds, self.node)

    @property
    def low(self) -> float:
        return float(self._record()["low"])

    @property
    def high(self) -> float:
        return float(self._record()["high"])

    @property
    def tie_break(self) -> float:
        """A random number that stays the same throughout a run."""
        return float(self._record()["tie_break"])

    def __repr__(self) -> str:
        return f"{type(self).__name__}(low={self.low:.3g}, high={self.high:.3g})"


class Leaf(_Interval):
    __slots__ = ()

    @property
    def mean(self) -> float:
        return float(self._record()["estimate"])

    @property
    def samples(self) -> int:
        return int(self._record()["samples"])

    @property
    def exact(self) -> bool:
        return bool(self._record()["samples"] == KNOWN)


class Move(_Interval):
    __slots__ = ()

    @property
    def estimate(self) -> float:
        return float(self._record()["estimate"])

    @property
    def leaf(self) -> Leaf:
        return Leaf(self._bounds, int(self._record()["representative"]))


@dataclass(slots=True, repr=False, eq=False)
class Moves(SequenceView):
    _bounds: Any
    _round: Record  # It has the `count` of the moves, and their nodes in `moves`.

    def __len__(self) -> int:
        return int(self._round["count"])

    def item(self, index: int) -> Move:
        return Move(self._bounds, int(self._round["moves"][np.uint64(index)]))
