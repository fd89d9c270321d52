"""A file with a game on each line, which survives a kill, a full disk and an editor."""

import contextlib
import io
import json
import math
import os
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

from plywise.core.files import read_text, write_text
from plywise.tournaments.errors import TournamentError
from plywise.tournaments.records import GameRecord

_SYNC_SECONDS = 1.0
_BLOCK_BYTES = 2**16
_MOST_BYTES = 2**31  # of a file that is read whole, to change its encoding


class GameFile:
    """Writing raises OSError. The file is made by the first `append`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._file: io.FileIO | None = None
        self._synced = 0.0

    def records(self) -> Iterator[GameRecord]:
        """The game on each line. A torn last line is a game that was not stored."""
        if not self.path.exists():
            return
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
                        f"Line {number} of {self.path} is not a game. "
                        "Delete the line, and resuming will play that game again."
                    ) from None
                yield record

    def append(self, record: GameRecord) -> None:
        self._file = self._file or self._open_for_appending()
        line = line_of(record)
        while line:
            written = self._file.write(line)
            line = line[written:]
        if time.monotonic() > self._synced + _SYNC_SECONDS:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def close(self) -> None:
        file, self._file = self._file, None
        if file:
            with file, contextlib.suppress(OSError):
                os.fsync(file.fileno())

    def rewrite(self, records: Iterable[GameRecord]) -> None:
        """Replace the file whole or not at all. `records` may be read from it meanwhile."""
        self.close()
        draft = self.path.with_name(f".{self.path.name}.tmp")
        try:
            with draft.open("wb") as file:
                file.writelines(map(line_of, records))
                file.flush()
                os.fsync(file.fileno())
            draft.replace(self.path)
        finally:
            draft.unlink(missing_ok=True)

    def _lines(self) -> io.BufferedIOBase:
        try:
            if self._is_utf8():
                return self.path.open("rb")
        except OSError as error:
            raise TournamentError(f"Cannot read {self.path}: {error.strerror}.") from None
        return io.BytesIO(read_text(self.path, most=_MOST_BYTES).encode())

    def _is_utf8(self) -> bool:
        """False if an editor has changed the encoding or left lone carriage returns."""
        with self.path.open("rb") as file:
            start = file.read(_BLOCK_BYTES)
        return json.detect_encoding(start[:4]).startswith("utf-8") and b"}\r{" not in start

    def _open_for_appending(self) -> io.FileIO:
        if self.path.exists() and not self._is_utf8():
            write_text(self.path, read_text(self.path, most=_MOST_BYTES))
        file = io.FileIO(self.path, "a+")
        _mend_last_line(file)
        return file


def line_of(record: GameRecord) -> bytes:
    return json.dumps(record, separators=(",", ":")).encode() + b"\n"


def _check_shape(record: GameRecord) -> None:
    """Raise ValueError, KeyError or TypeError unless the statistics can read `record`."""
    first, second = record["players"]
    texts = record["id"], record["game"], record["budget"], record["termination"], first, second
    lengths = {len(record[key]) for key in ("moves", "movers", "seconds", "rollouts", "stops")}
    one, other = record["returns"]
    # Joining raises TypeError for what is not text, and adding does for what is not a number.
    "".join(texts)
    for warnings in record.get("warnings") or ():
        "".join(warnings)
    total = sum(record["seconds"]) + sum(record["rollouts"]) + one + other + record["pair"]
    if len(lengths) > 1 or not math.isfinite(total) or record["forfeit"] not in (None, 0, 1):
        raise ValueError


def _mend_last_line(file: io.FileIO) -> None:
    """End a last line that lacks only its newline, and cut off one that is torn."""
    start = file.seek(0, os.SEEK_END)
    tail = b""
    while start and b"\n" not in tail:
        size = min(start, _BLOCK_BYTES)
        start -= size
        tail = os.pread(file.fileno(), size, start) + tail
    last = tail.rpartition(b"\n")[2]
    try:
        _check_shape(json.loads(last))
    except (ValueError, KeyError, TypeError):
        file.truncate(start + len(tail) - len(last))
    else:
        file.write(b"\n")
