"""A tournament's openings: those written out, and those read from files."""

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
# At least this much of a long book is kept, so that a tournament can be extended from its folder.
_LEAST_KEPT = 1000
_SAMPLE = 10  # the number of a book's openings that are tried before the first game


def names_file(source: Any) -> bool:
    """Whether `source` is a path, or text such as `book.pgn` or `./book`, and so not moves."""
    if not isinstance(source, str):
        return isinstance(source, os.PathLike)
    begins_like_path = re.match(r"[.~]*/", source) is not None
    return begins_like_path or source.lower().endswith(_SUFFIXES)


class Book:
    """The openings from all `sources`, in order.

    `unproved` are those to try before the first game: all that were written out, and only a sample
    of the rest, since a file is checked as it is read.
    A long file is read only as far as `games` games in each pairing need it.
    """

    def __init__(
        self, sources: Any, position: str | None, entries: Sequence[GameEntry], games: Any
    ) -> None:
        self._openings: list[Opening] = []
        most = _most_needed(games)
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
        self._openings = self._openings[:kept]
        self._goes_on = kept is not None
        self._position = position.strip() if isinstance(position, str) else position
        tried = [*self._openings[:_SAMPLE], *written] or [Opening(None, "")]
        self.unproved = [Opening(own or self._position, moves) for own, moves in tried]

    def fields(self) -> dict[str, Any]:
        """The book as fields of `Settings`. They hold all that was read, so no file is needed."""
        positions = [opening.position for opening in self._openings]
        return {
            "position": self._position,
            "openings": [opening.moves for opening in self._openings],
            "opening_positions": positions if any(positions) else [],
            "book_goes_on": self._goes_on,
        }


def _most_needed(games: Any) -> int:
    """How many openings to keep of a file: one for each pair of games, within limits."""
    try:
        pairs = (int(games) + 1) // 2
    except (TypeError, ValueError, OverflowError):  # The settings will refuse such a number.
        return _LEAST_KEPT
    return min(max(pairs, _LEAST_KEPT), MAX_OPENINGS)


def _read(path: Path, entries: Sequence[GameEntry], most: int) -> list[Opening]:
    readings = [read_openings(path, game_of(entry), most) for entry in entries]
    if any(reading != readings[0] for reading in readings):
        raise TournamentError(f"{path} means other openings in each game. Play one game at a time.")
    return readings[0] if readings else []
