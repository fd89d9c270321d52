"""Tells users what they are waiting for, by the names that they gave, and what was not compiled."""

import contextlib
import logging
from collections.abc import Iterator
from contextvars import ContextVar

from .job import Obstacle

_log = logging.getLogger("plywise.compile")
_subjects: ContextVar[tuple[object, object]] = ContextVar("subjects", default=(None, None))
_said: set[str] = set()


def _is_new(record: logging.LogRecord) -> bool:
    """Let each message through once, including those that workers pass on."""
    is_new = record.getMessage() not in _said
    _said.add(record.getMessage())
    return is_new


_log.addFilter(_is_new)


@contextlib.contextmanager
def compiling_for(*, game: object = None, agent: object = None) -> Iterator[None]:
    """Say whom any compiling is for meanwhile, by a spec or an object.

    The outermost call wins, since it is nearest to the user.
    """
    outer_game, outer_agent = _subjects.get()
    token = _subjects.set((outer_game or game, outer_agent or agent))
    try:
        yield
    finally:
        _subjects.reset(token)


def announce(*, of_game: bool) -> None:
    game, agent = _subjects.get()
    subject = agent if agent and not of_game else game
    _log.info("Compiling for first use: %s", _name(subject))


def warn_of(name: str, obstacles: list[Obstacle]) -> None:
    if obstacles:
        listed = "".join(f"\n  {obstacle}" for obstacle in obstacles)
        warn_once(f"{name} runs interpreted, which is many times slower, because of:{listed}")


def warn_once(message: str) -> None:
    _log.warning("%s", message)


def _name(subject: object) -> str:
    if subject is None:
        return "plywise"
    factory = getattr(subject, "func", subject)  # This looks through `functools.partial`.
    subject = getattr(factory, "__name__", subject)
    # Of a spec such as `file.py:Class(depth=2)`, only the class is shown.
    without_options = str(subject).partition("(")[0]
    text = without_options.rpartition(":")[2].strip()
    return text if text.isidentifier() else type(subject).__name__
