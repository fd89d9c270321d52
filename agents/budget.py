"""How much a search may spend, and the loop that holds it to that."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter
from typing import NamedTuple

import numpy as np

from plywise.core.errors import BudgetError, OutOfTimeError, quoted

_NUMBERS = (int, float, np.integer, np.floating)
MAX_SECONDS = 10**6
MAX_ROLLOUTS = 10**12
_LONGEST_CHUNK = 0.02  # seconds between chances to notice Ctrl-C
_UNITS = {
    **dict.fromkeys(["us", "μs"], 1e-6),
    **dict.fromkeys(["ms", "msec"], 1e-3),
    **dict.fromkeys(["s", "sec", "second", "seconds"], 1.0),
    **dict.fromkeys(["m", "min", "minute", "minutes"], 60.0),
    **dict.fromkeys(["h", "hour", "hours"], 3600.0),
}
_DURATION = re.compile(r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?)\s*(\w*)")


@dataclass(frozen=True)
class Budget:
    """The most that one move may take. With both limits, the first one reached ends the search.

    In a game on a clock, `seconds` is a fair share of the time left. An agent that manages its own
    time may go by `clock`: the seconds left and those added after each move.
    """

    seconds: float | None = None
    rollouts: int | None = None
    clock: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if self.seconds is None and self.rollouts is None:
            raise BudgetError("A budget needs seconds, rollouts or both.")
        if self.seconds is not None:
            _check_amount("seconds", self.seconds, MAX_SECONDS)
            object.__setattr__(self, "seconds", float(self.seconds))
        if self.rollouts is not None:
            _check_amount("rollouts", self.rollouts, MAX_ROLLOUTS)
            if self.rollouts != int(self.rollouts):
                raise BudgetError(f"rollouts must be a whole number, not {self.rollouts}.")
            object.__setattr__(self, "rollouts", int(self.rollouts))

    def __str__(self) -> str:
        time = format_duration(self.seconds) if self.seconds else ""
        rollouts = f"{self.rollouts} roll-outs" if self.rollouts else ""
        return " or ".join(filter(None, [time, rollouts]))


def _check_amount(name: str, amount: float, most: int) -> None:
    if isinstance(amount, bool) or not isinstance(amount, _NUMBERS) or not 0 < amount <= most:
        raise BudgetError(f"{name} must be above 0 and at most {most:,}, not {quoted(amount)}.")


def parse_duration(text: str | float, *, zero: bool = False) -> float:
    """Seconds from text such as `10ms`, `1.5 s` or `2min`. Zero is an error unless allowed."""
    match = _DURATION.fullmatch(str(text).strip().casefold()[:100])
    if match and zero and float(match[1]) == 0:
        return 0.0
    if not match or match[2] not in _UNITS:
        raise BudgetError(
            f"Cannot read the duration {quoted(text)}. Write a number and a unit "
            "(us, ms, s, min or h), such as 10ms or 1.5s."
        )
    seconds = float(f"{float(match[1]) * _UNITS[match[2]]:.12g}")
    if not 0 < seconds <= MAX_SECONDS:
        raise BudgetError(f"A duration must be above 0 and at most {MAX_SECONDS:,}s, not {text}.")
    return seconds


def format_duration(seconds: float) -> str:
    """The text that `parse_duration` reads back."""
    return f"{seconds * 1e3:.12g}ms" if 0 < seconds < 1 else f"{seconds:.12g}s"


class Limits(NamedTuple):
    """A budget whose clock is running."""

    deadline: float = math.inf  # on the clock of time.perf_counter
    rollouts: int = MAX_ROLLOUTS

    @property
    def seconds_left(self) -> float:
        return self.deadline - perf_counter()


def run_in_chunks(step: Callable[[int], bool], limits: Limits, stride: int = 1) -> bool:
    """Call `step(count)` until it returns True, which this returns too, or the limits are reached.

    Chunks grow from one and then shrink toward the deadline, so compiled code needs no clock.
    They are multiples of `stride`, but for the last.
    """
    count, left, slowest, now = min(stride, limits.rollouts), limits.rollouts, 0.0, perf_counter()
    while left > 0:
        try:
            if step(count):
                return True
        except OutOfTimeError:
            break
        started, now = now, perf_counter()
        if now >= limits.deadline:
            break
        left -= count
        # Steps can become far dearer than the last ones were, so plan for the slowest lately.
        slowest = max((now - started) / count, 0.9 * slowest, 1e-10)
        affordable = int(
            min(limits.deadline - now, 1e-4 + (limits.deadline - now) / 8, _LONGEST_CHUNK) / slowest
        )
        count = min(max(affordable // stride, 1) * stride, 4 * count, left)
    return False
