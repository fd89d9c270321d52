"""Tells users what they are waiting for, by the names that they gave."""

import contextlib
import logging
from collections.abc import Iterator
from contextvars import ContextVar

_log = logging.getLogger("plywise.compile")
_subjects: ContextVar[tuple[object, object]] = ContextVar("subjects", default=(None, None))
_announced: set[str] = set()


@contextlib.contextmanager
def compiling_for(*, game: object = None, agent: object = None) -> Iterator[None]:
    """Each is a spec or an object. The outermost wins, since it is nearest to the user."""
    outer_game, outer_agent = _subjects.get()
    token = _subjects.set((outer_game or game, outer_agent or agent))
    try:
        yield
    finally:
        _subjects.reset(token)


def announce(*, of_game: bool) -> None:
    game, agent = _subjects.get()
    name = _name(game if of_game else agent or game)
    if name not in _announced:
        _announced.add(name)
        _log.info("Compiling for first use: %s", name)


def _name(subject: object) -> str:
    if subject is None:
        return "plywise"
    text = str(subject).partition("(")[0].rpartition(":")[2].strip()
    return text if text.isidentifier() else type(subject).__name__
