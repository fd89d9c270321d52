"""A game's rules as ordinary Python: their meaning, and how they run if not compiled."""

import copy
import math
from typing import Any

import numpy as np

from .methods import explained, first_fields
from .steps import SCRATCH, SCRATCH_LISTS, SPARE_MOVES, Answer, Steps, answer_from

_IMMUTABLE = {int, float, bool, str, type(None), np.int64, np.int8, np.uint64, np.bool_}


class Position:
    """It is like a `SimpleNamespace`, but Python reads its attributes far more quickly."""

    def __init__(self, /, **fields: Any) -> None:
        for name, value in fields.items():
            setattr(self, name, value)

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={value!r}" for name, value in vars(self).items())
        return f"Position({fields})"


class _Scratch(Position):
    """It is a class of its own, since Python is quickest if all instances have the same fields."""


class InterpretedRules:
    """Runs the rules' routines on positions, which have `turn`, `value` and the game's fields."""

    def __init__(self, rules: Any) -> None:
        self.rules, self.steps = rules, Steps(rules)
        self.offers = self.steps.offers

    def first_position(self) -> Any:
        return copy_of(Position(**first_fields(self.rules)))

    def new_scratch(self, seed: int = 0) -> Any:
        room = self.steps.branching + SPARE_MOVES
        blank: dict[str, Any] = dict.fromkeys(SCRATCH.names or (), 0)
        blank |= {"rng": [seed], "deadline": math.inf}
        blank |= {name: np.zeros(room, kind) for name, kind in SCRATCH_LISTS.items()}
        return _Scratch(**blank)

    def run(self, routine: str, now: Any, scratch: Any, argument: int = 0) -> int:
        try:
            return getattr(self.steps, routine)(now, scratch, argument)  # type: ignore[no-any-return]
        except Exception as error:
            raise explained(error, self.offers) from error

    def answer(self, routine: str, now: Any, argument: int = 0, seed: int = 0) -> Answer:
        """What a routine gives for a copy of the position."""
        now = copy_of(now)
        scratch = self.new_scratch(seed)
        if routine == "rate_moves":
            self.run("list_moves", now, scratch)
        turn = self.run(routine, now, scratch, argument)
        return answer_from(routine, turn, scratch, scratch)


def copy_of(now: Any) -> Any:
    """A deep copy of a position. For the usual fields it is many times quicker than `deepcopy`."""
    fresh = Position()
    copies: dict[int, Any] = {}
    for name, value in vars(now).items():
        setattr(fresh, name, value if type(value) in _IMMUTABLE else _copied(value, copies))
    return fresh


def _copied(value: Any, copies: dict[int, Any]) -> Any:
    """`copies` has what is already copied, by id, so that an object under two names stays one."""
    if id(value) not in copies:
        kind = type(value)
        if kind is np.ndarray and not value.dtype.hasobject:
            copies[id(value)] = value.copy()
        elif kind in (list, set, tuple) and _IMMUTABLE.issuperset(map(type, value)):
            copies[id(value)] = kind(value)
        elif kind is list:
            copies[id(value)] = items = []  # It is noted first, since a list may hold itself.
            items += [_copied(item, copies) for item in value]
        elif kind is dict:
            items = [v if type(v) in _IMMUTABLE else _copied(v, copies) for v in value.values()]
            copies[id(value)] = dict(zip(value, items, strict=True))
        elif kind is set:  # The items of a set never change.
            copies[id(value)] = value.copy()
        else:
            return copy.deepcopy(value, copies)
    return copies[id(value)]
