"""Time controls: a budget for each move, or a clock for the whole game."""

from dataclasses import dataclass

from plywise.agents.budget import Budget, format_duration, parse_duration

_MOVES_TO_GO = 20


@dataclass(frozen=True)
class Clock:
    """Seconds for the game, and seconds added after each move."""

    base: float
    increment: float

    @classmethod
    def parse(cls, text: str) -> "Clock":
        """From text such as `10s+100ms`."""
        base, _, increment = text.partition("+")
        return cls(parse_duration(base), parse_duration(increment or 0, zero=True))

    def budget(self, left: float) -> Budget:
        """What to spend on a move with `left` seconds on the clock."""
        return Budget(seconds=max(min(left / _MOVES_TO_GO + self.increment, left / 2), 1e-6))

    def __str__(self) -> str:
        return f"{format_duration(self.base)}+{format_duration(self.increment)}"


Control = Budget | Clock
