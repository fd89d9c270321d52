"""A tournament's openings: those written out, and those read from files."""

import contextlib
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from plywise.games.records.openings import BOOK_SUFFIXES, MAX_OPENINGS, Opening, read_openings
from plywise.tournaments.running.referee import game_of

from .arguments import listed
from .entrants import GameEntry
from .errors import TournamentError

OpeningSource = str | os.PathLike[str] | Opening  # moves, a file, or what a file has given
_PACKED = (".zip", ".gz", ".bz2", ".xz", ".tar", ".tgz", ".zst", ".7z", ".rar")
_SUFFIXES = (*BOOK_SUFFIXES, *_PACKED, ".txt", ".bin")
_LEAST_KEPT = 1000  # of a long book, so that a short tournament can be extended from its folder
_SAMPLE = 10


def names_file(source: Any) -> bool:
    """Whether `source` is a path, or text such as `book.pgn` or `./book`, and so not moves."""
    return isinstance(source, os.PathLike) or bool(
        isinstance(source, str)
        and (re.match(r"[.~]*/", source) or source.lower().endswith(_SUFFIXES))
    )


class Book:
    """`unproved` are the openings to try before the first game, since files are checked as read.

    A long file is read only as far as `games` games in each pairing need it.
    """

    def __init__(
        self, sources: Any, position: str | None, entries: Sequence[GameEntry], games: Any
    ) -> None:
        self._openings: list[Opening] = []
        most = _LEAST_KEPT
        with contextlib.suppress(TypeError, ValueError, OverflowError):  # the settings refuse it
            most = min(max((int(games) + 1) // 2, most), MAX_OPENINGS)
        kept: int | None = None  # the openings up to the end of the first file that was cut short
        written = []
        for source in listed(sources):
            if names_file(source):
                if position is not None:
                    raise TournamentError(
                        "A file of openings says where its games start. Give it or a position."
                    )
                read = _read(Path(source).expanduser(), entries, most + 1)
                self._openings += read[:most]
                if len(read) > most and kept is None:
                    kept = len(self._openings)
            elif isinstance(source, Opening):
                self._openings.append(source)
            else:
                self._openings.append(Opening(None, source))
                written.append(self._openings[-1])
        self._openings, self._goes_on = self._openings[:kept], kept is not None
        self._position = position.strip() if isinstance(position, str) else position
        tried = [*self._openings[:_SAMPLE], *written] or [Opening(None, "")]
        self.unproved = [Opening(own or self._position, moves) for own, moves in tried]

    def fields(self) -> dict[str, Any]:
        """As settings. They hold all that was read, so that a folder does not need the files."""
        positions = [opening.position for opening in self._openings]
        return {
            "position": self._position,
            "openings": [opening.moves for opening in self._openings],
            "opening_positions": positions if any(positions) else [],
            "book_goes_on": self._goes_on,
        }


def _read(path: Path, entries: Sequence[GameEntry], most: int) -> list[Opening]:
    readings = [read_openings(path, game_of(entry), most) for entry in entries]
    if any(reading != readings[0] for reading in readings):
        raise TournamentError(f"{path} means other openings in each game. Play one game at a time.")
    return readings[0] if readings else []
