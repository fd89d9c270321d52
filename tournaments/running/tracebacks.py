"""Keeping the tracebacks of users' code where people can read them."""

import contextlib
import logging
import tempfile
from pathlib import Path
from traceback import format_exception

from plywise.core.errors import PlywiseError
from plywise.core.files import write_text

from .journal import GameRecord

_log = logging.getLogger("plywise")
_LONGEST = 1_000_000  # characters


def traceback_of(error: BaseException) -> str:
    """What Python would print, with the exceptions that led to `error`."""
    return "".join(format_exception(error))[:_LONGEST]


def traceback_behind(error: BaseException | None) -> str | None:
    """That of the exception which a PlywiseError reports, if it reports one."""
    while isinstance(error, PlywiseError):
        error = error.__cause__
    return None if error is None else traceback_of(error)


def kept_aside(traceback: str) -> str:
    """Write a traceback that has no tournament's folder to go to, and say where it is."""
    with contextlib.suppress(OSError):
        with tempfile.NamedTemporaryFile(prefix="plywise-", suffix=".txt", delete=False) as file:
            file.write(traceback.encode(errors="backslashreplace"))
        return f" The whole traceback is in {file.name}"
    return ""


class FirstTracebacks:
    """Points to each entrant's first traceback of a run as soon as there is one."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._seen: set[str] = set()

    def is_first(self, record: GameRecord) -> bool:
        return bool(record["traceback"]) and _loser(record) not in self._seen

    def announce(self, record: GameRecord) -> None:
        self._seen.add(_loser(record))
        _log.warning("%s forfeits with %s.%s", _loser(record), record["reason"], self._keep(record))

    def _keep(self, record: GameRecord) -> str:
        if self._folder:
            path = self._folder / "tracebacks" / f"{record['id']}.txt"
            with contextlib.suppress(OSError, PlywiseError):
                path.parent.mkdir(exist_ok=True)
                write_text(path, record["traceback"])
                return f" The whole traceback is in {path}"
        return kept_aside(record["traceback"])


def _loser(record: GameRecord) -> str:
    return str(record["players"][record["forfeit"]])
