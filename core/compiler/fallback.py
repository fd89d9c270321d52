"""Whether users' code runs compiled: only if it compiles, and then does what it does in Python.

Finding that out is slow, so the verdict is kept in the cache beside the machine code.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from . import cache
from .fingerprint import Fingerprint
from .job import NotCompilableError, Obstacle
from .notices import warn_of

Code = TypeVar("Code")


class Verdict(NamedTuple):
    """Code with `obstacles` runs as Python. `plan` is whatever else is needed to compile it."""

    obstacles: list[Obstacle]
    plan: Any = None


def compile_or_fall_back(
    name: str,
    source: Fingerprint,
    *,
    judge: Callable[[], Verdict],
    build: Callable[[Any], Code],
    judge_again: bool = False,
) -> tuple[Code | None, Verdict]:
    """The compiled code and its verdict. The code is None, with a warning, if Python must run it.

    `judge` compiles the code and compares it with Python. It is skipped if a verdict on `source`
    is remembered. `build` takes the verdict's plan and gives the compiled code. Either may raise
    NotCompilableError. `name` is what the user calls the code.
    """
    path = _path_of_verdict(source)
    verdict: Verdict | None = None if judge_again else cache.read(path)
    if verdict is None:
        try:
            verdict = judge()
        except NotCompilableError as error:
            verdict = Verdict(error.obstacles)
        cache.write(path, verdict)
    if not verdict.obstacles:
        try:
            return build(verdict.plan), verdict
        except NotCompilableError as error:
            verdict = Verdict(error.obstacles)
    warn_of(name, verdict.obstacles)
    return None, verdict


def _path_of_verdict(source: Fingerprint) -> Path | None:
    from . import machine_code  # It imports Numba, which is slow.

    if not source.complete:
        return None
    return cache.path_for(f"{source.digest}_verdict", machine_code.platform())
