"""A tournament's folder: `tournament.json` with the settings, `games.jsonl` with a line a game."""

import contextlib
import functools
import importlib.metadata
import io
import json
import math
import os
import platform
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from filelock import FileLock, Timeout

from plywise.core.files import check_format, read_json, read_text, write_text
from plywise.tournaments.errors import TournamentError
from plywise.tournaments.settings import Settings

from .journal import GameRecord

FORMAT_VERSION = 2
_SYNC_SECONDS = 1.0


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._settings = folder / "tournament.json"
        self._games = folder / "games.jsonl"

    def settings(self) -> Settings:
        if not self._settings.is_file():
            raise TournamentError(f"{self.folder} is not a tournament: it has no tournament.json.")
        content = read_json(self._settings)
        if not isinstance(content, dict) or "settings" not in content:
            raise TournamentError(f"{self._settings} holds no settings.")
        check_format(content.get("format_version"), FORMAT_VERSION, self._settings)
        return Settings.of(content["settings"])

    def records(self) -> Iterator[GameRecord]:
        """Every stored game, once. A torn last line is a game that was not stored."""
        if not self._games.exists():
            return
        seen = set()
        with self._lines() as lines:
            for number, line in enumerate(lines, 1):
                if not line.strip():
                    continue
                try:
                    record = json.loads(line)
                    _check_shape(record)
                except (ValueError, KeyError, TypeError, RecursionError):
                    if not line.endswith(b"\n"):
                        return
                    raise TournamentError(
                        f"Line {number} of {self._games} is not a game. "
                        "Delete the line, and resuming will play that game again."
                    ) from None
                if record["id"] not in seen:
                    seen.add(record["id"])
                    yield record

    def _lines(self) -> io.BufferedIOBase:
        try:
            if self._is_utf8():
                return self._games.open("rb")
        except OSError as error:
            raise TournamentError(f"Cannot read {self._games}: {error.strerror}.") from None
        return io.BytesIO(read_text(self._games, most=2**31).encode())

    def _is_utf8(self) -> bool:
        """False if an editor has changed the encoding or left lone carriage returns."""
        with self._games.open("rb") as file:
            start = file.read(2**16)
        return json.detect_encoding(start[:4]).startswith("utf-8") and b"}\r{" not in start

    def continued(self, settings: Settings) -> Settings:
        """`settings` as they apply in this folder, which may hold the tournament's beginning."""
        begun = os.path.exists(self._settings)  # noqa: PTH110 - Path.exists may raise
        return settings.continuing(self.settings()) if begun else settings

    @contextlib.contextmanager
    def writing(self, settings: Settings) -> Iterator[Callable[[GameRecord], None]]:
        """Take the folder for one runner, and give it a function that stores a game."""
        with contextlib.ExitStack() as stack:
            try:
                self.folder.mkdir(parents=True, exist_ok=True)
                stack.enter_context(FileLock(self.folder / ".lock", timeout=0))
                self._check_resumable(settings)
            except Timeout:
                raise TournamentError(f"Another tournament is running in {self.folder}.") from None
            except OSError as error:
                raise TournamentError(f"Cannot write in {self.folder}: {error.strerror}.") from None
            log = _Log(self, settings)
            stack.callback(log.close)
            yield log.append

    def _check_resumable(self, settings: Settings) -> None:
        if self._settings.exists() or self._games.exists():
            changes = settings.changes_from(self.settings())
            if changes:
                raise TournamentError(
                    f"{self.folder} holds a different tournament: {'; '.join(changes)}. "
                    "Only entrants, games and rungs can be added. Use another folder for the rest."
                )

    def open_for_appending(self, settings: Settings) -> io.FileIO:
        earlier = read_json(self._settings) if self._settings.exists() else {}
        content = {
            "format_version": FORMAT_VERSION if settings.shared_openings else 1,
            "settings": settings.model_dump(),
            "versions": earlier.get("versions", _versions()),
        }
        later = list(earlier.get("later_versions", []))
        if _versions() not in (content["versions"], *later):
            later.append(_versions())
        write_text(
            self._settings, json.dumps({**content, "later_versions": later}, indent=2) + "\n"
        )
        if self._games.exists() and not self._is_utf8():
            write_text(self._games, read_text(self._games, most=2**31))
        file = io.FileIO(self._games, "a+")
        _mend_last_line(file)
        return file


class _Log:
    """Touches the folder only once there is a game, so a refused start leaves no trace."""

    def __init__(self, store: Store, settings: Settings) -> None:
        self._store, self._settings = store, settings
        self._file: io.FileIO | None = None
        self._synced = 0.0

    def append(self, record: GameRecord) -> None:
        line = json.dumps(record, separators=(",", ":")).encode() + b"\n"
        try:
            self._file = self._file or self._store.open_for_appending(self._settings)
            while line:
                line = line[self._file.write(line) :]
            if time.monotonic() > self._synced + _SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            raise TournamentError(
                f"Cannot store a game in {self._store.folder}: {error.strerror}. "
                "Earlier games are safe, and the same command will resume."
            ) from None

    def close(self) -> None:
        if self._file:
            with self._file, contextlib.suppress(OSError):
                os.fsync(self._file.fileno())


def _check_shape(record: GameRecord) -> None:
    """Raise ValueError, KeyError or TypeError unless the statistics can read `record`."""
    first, second = record["players"]
    texts = record["id"], record["game"], record["budget"], record["termination"], first, second
    lengths = {len(record[key]) for key in ("moves", "movers", "seconds", "rollouts", "stops")}
    one, other = record["returns"]
    "".join(texts)
    total = sum(record["seconds"]) + sum(record["rollouts"]) + one + other + record["pair"]
    if len(lengths) > 1 or not math.isfinite(total) or record["forfeit"] not in (None, 0, 1):
        raise ValueError


def _mend_last_line(file: io.FileIO) -> None:
    """End a last line that lacks only its newline, and cut off one that is torn."""
    start = file.seek(0, os.SEEK_END)
    tail = b""
    while start and b"\n" not in tail:
        size = min(start, 2**16)
        start -= size
        tail = os.pread(file.fileno(), size, start) + tail
    last = tail.rpartition(b"\n")[2]
    try:
        _check_shape(json.loads(last))
    except (ValueError, KeyError, TypeError):
        file.truncate(start + len(tail) - len(last))
    else:
        file.write(b"\n")


@functools.cache
def _versions() -> dict[str, str]:
    packages = ("plywise", "numba", "numpy", "open_spiel")
    versions = {name: importlib.metadata.version(name) for name in packages}
    return {**versions, "python": platform.python_version()}
