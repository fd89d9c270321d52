"""Keeping the tracebacks of users' code where people can read them."""

import logging
import os
import tempfile
from pathlib import Path
from traceback import format_exception

from plywise.core.errors import PlywiseError
from plywise.tournaments.records import GameRecord

_log = logging.getLogger("plywise")
_LONGEST = 1_000_000  # characters


def traceback_of(error: BaseException) -> str:
    """What Python would print, with the exceptions that led to `error`."""
    return "".join(format_exception(error))[:_LONGEST]


def traceback_behind(error: BaseException | None) -> str | None:
    """The traceback of the first exception among `error` and its causes that is not ours."""
    while isinstance(error, PlywiseError):
        error = error.__cause__
    return None if error is None else traceback_of(error)


def pointing_to(traceback: str, message: str, path: Path | None = None) -> str:
    """Write `traceback` to `path` or to a temporary file, and add to `message` where it is."""
    try:
        if path is None:
            descriptor, name = tempfile.mkstemp(prefix="plywise-", suffix=".txt")
            os.close(descriptor)
            path = Path(name)
        path.parent.mkdir(exist_ok=True)
        path.write_text(traceback, encoding="utf-8", errors="backslashreplace")
    except OSError:
        return message
    return f"{message.removesuffix('.')}. The whole traceback is in {path}"


class FirstTracebacks:
    """Points to each entrant's first traceback of a run as soon as there is one."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._seen: set[str] = set()

    def is_first(self, record: GameRecord) -> bool:
        return bool(record["traceback"]) and _loser(record) not in self._seen

    def announce(self, record: GameRecord) -> None:
        self._seen.add(_loser(record))
        path = self._folder and self._folder / "tracebacks" / f"{record['id']}.txt"
        message = f"{_loser(record)} forfeits with {record['reason']}"
        _log.warning("%s", pointing_to(record["traceback"], message, path))


def _loser(record: GameRecord) -> str:
    return str(record["players"][record["forfeit"]])
