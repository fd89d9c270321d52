"""Functions that are compiled together, and what stands in for the values that they name."""

from collections.abc import Callable
from typing import Any, ClassVar

from .job import Mode, Obstacle


class Unit:
    """Functions that are compiled alike, each once. `current` is the one at work."""

    current: ClassVar["Unit"]

    def __init__(self, mode: Mode, stand_in: Callable[[Any], Any]) -> None:
        self.mode = mode
        self.failures: list[list[Obstacle]] = []  # a list for each function that was refused
        self.environments: dict[str, Any] = {}  # by symbol
        # What the compiler makes for its own use is kept here, so that it is made only once.
        self.made: dict[Any, Any] = {}
        self._stand_in = stand_in
        # By id, each value is kept beside its stand-in, so that its id stays its own.
        self._known: dict[int, tuple[Any, Any]] = {}

    def constant(self, value: Any) -> Any:
        """What compiled code gets in place of a global, a closure's variable or an attribute."""
        if id(value) not in self._known:
            self._known[id(value)] = value, self._stand_in(value)
        return self._known[id(value)][1]


def is_builtin(function: Any) -> bool:
    """Whether a function is the compiler's own version of something that Python has."""
    return str(function.__module__).startswith(f"{__package__}.python.")


def is_users(function: Any) -> bool:
    return not str(function.__module__).startswith("plywise.")
