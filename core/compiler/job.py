"""What is asked of the compiler, and why it may refuse."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple


class Mode(NamedTuple):
    """How code is compiled. The default is for plywise's own, which is trusted."""

    guarded: bool = False  # any failure is an error that names its file and line
    checks_bounds: bool = False
    python: bool = False  # it includes users' code, which means what it does in Python
    wide: bool = False  # that code uses integers as sets of 64 bits
    subject: str = "rules"  # what a failure is said to be of
    # The names of functions, each with what may change its syntax tree and its globals first.
    rewrites: tuple[tuple[str, Callable[[Any, dict[str, Any]], None]], ...] = ()


class Job(NamedTuple):
    """A function to compile for arguments like these."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    mode: Mode = Mode()
    nogil: bool = False
    routines: Any = None  # for a routine: what it shares its callees with
    unrolled: bool = False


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
