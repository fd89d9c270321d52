"""Time controls: a budget for each move, or a clock for the whole game."""

from dataclasses import dataclass
from typing import Any

from plywise.agents.budget import Budget, format_duration, parse_duration
from plywise.core.errors import BudgetError, quoted

from .arguments import ladder, listed, seconds_of
from .errors import TournamentError

_MOVES_TO_GO = 20
_LEAST_SECONDS = 1e-6  # A budget must be positive, even when the clock has run into the margin.


@dataclass(frozen=True)
class Clock:
    """Seconds for the game, and seconds added after each move."""

    base: float
    increment: float

    @classmethod
    def parse(cls, text: str) -> "Clock":
        """Read text such as `10s+100ms`."""
        base, _, increment = text.partition("+")
        clock = cls(parse_duration(base, zero=True), parse_duration(increment or 0, zero=True))
        if not clock.start:
            raise BudgetError(f"The clock {quoted(text)} needs a base or an increment above 0.")
        return clock

    @property
    def start(self) -> float:
        """The seconds before the first move. Without a base, that move too gets the increment."""
        return self.base or self.increment

    def budget(self, left: float) -> Budget:
        """What to spend on a move with `left` seconds on the clock."""
        share = min(left / _MOVES_TO_GO + self.increment, left / 2)
        clock = max(left, _LEAST_SECONDS), self.increment
        return Budget(seconds=max(share, _LEAST_SECONDS), clock=clock)

    def __str__(self) -> str:
        return f"{format_duration(self.base)}+{format_duration(self.increment)}"


Control = Budget | Clock


def controls_from(time: Any, rollouts: Any, clock: Any) -> list[Control]:
    """The rungs of whichever of a tournament's three arguments is given."""
    counts = [] if rollouts is None else listed(rollouts)
    ladders: list[list[Control]] = [
        [Budget(seconds=seconds_of(rung)) for rung in ladder(time)],
        [Budget(rollouts=count) for count in counts],
        [Clock.parse(str(rung)) for rung in ladder(clock)],
    ]
    given = [rungs for rungs in ladders if rungs]
    if len(given) > 1:
        raise TournamentError("Give only one of time, rollouts and clock.")
    return given[0] if given else []


def parse_control(text: str) -> Control:
    """The rung whose `str` is `text`."""
    count = text.removesuffix(" roll-outs")
    if count != text and count.isdecimal():
        return Budget(rollouts=int(count))
    return Clock.parse(text) if "+" in text else Budget(seconds=parse_duration(text))
