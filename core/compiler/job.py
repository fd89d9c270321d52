"""What is asked of the compiler, and why it may refuse."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple


class Mode(NamedTuple):
    """How code is compiled. The default is for plywise's own, which is trusted."""

    guarded: bool = False  # Any failure is an error that names its file and line.
    checks_bounds: bool = False
    python: bool = False  # It includes users' code, which must mean what it means in Python.
    wide: bool = False  # The users' code uses integers as sets of 64 bits.
    subject: str = "rules"  # what messages call the code that failed
    # Each pair is a function's name, and a function that first edits its syntax tree and globals.
    rewrites: tuple[tuple[str, Callable[[Any, dict[str, Any]], None]], ...] = ()


class Job(NamedTuple):
    """A function to compile for arguments like these."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    mode: Mode = Mode()
    nogil: bool = False
    # Only a routine has this. Routines with the same object here compile their callees once.
    routines: Any = None
    unrolled: bool = False  # Longer loops are unrolled than LLVM would by itself.

    @property
    def is_routine(self) -> bool:
        """Whether compiled code calls it by its address. Otherwise Python calls it."""
        return self.routines is not None


class Obstacle(NamedTuple):
    """Something in users' code that keeps it from being compiled, and what to write instead."""

    file: str
    line: int
    message: str

    def __str__(self) -> str:
        return f"{Path(self.file).name}, line {self.line}: {self.message}"


class NotCompilableError(Exception):
    def __init__(self, obstacles: list[Obstacle]) -> None:
        self.obstacles = sorted(set(obstacles))
        super().__init__(self.obstacles)
