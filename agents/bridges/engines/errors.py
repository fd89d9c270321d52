"""How an outside engine fails."""

from typing import Any, Literal

from plywise.core.errors import PlywiseError

Termination = Literal["crash", "time", "illegal_move", "error"]


class EngineError(PlywiseError):
    """An engine broke down, and forfeits by `termination`. The text ends with its last lines."""

    def __init__(self, message: str, termination: Termination = "error") -> None:
        super().__init__(message)
        self.termination = termination

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.termination)
