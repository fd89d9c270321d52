"""A tournament's openings: those written out, and those read from files."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from plywise.games.openings import Opening, read_openings
from plywise.tournaments.running.referee import game_of

from .arguments import listed
from .entrants import GameEntry
from .errors import TournamentError

OpeningSource = str | os.PathLike[str] | Opening  # moves, a file, or what a file has given
_FILE_NAME = re.compile(r"^[.~]*/|\.(pgn|epd|fen|txt|csv)$", re.IGNORECASE)
_SAMPLE = 10


def names_file(source: Any) -> bool:
    """Whether `source` is a path, or text such as `book.pgn` or `./book`, and so not moves."""
    return isinstance(source, os.PathLike) or bool(
        isinstance(source, str) and _FILE_NAME.search(source)
    )


class Book:
    """`unproved` are the openings to try before the first game, since files are checked as read."""

    def __init__(self, sources: Any, position: str | None, arenas: Sequence[GameEntry]) -> None:
        self._openings: list[Opening] = []
        written = []
        for source in listed(sources):
            if names_file(source):
                if position is not None:
                    raise TournamentError(
                        "A file of openings says where its games start. Give it or a position."
                    )
                self._openings += _read(Path(source).expanduser(), arenas)
            elif isinstance(source, Opening):
                self._openings.append(source)
            else:
                self._openings.append(Opening(None, source))
                written.append(self._openings[-1])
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
        }


def _read(path: Path, arenas: Sequence[GameEntry]) -> list[Opening]:
    readings = [read_openings(path, game_of(arena)) for arena in arenas]
    if any(reading != readings[0] for reading in readings):
        raise TournamentError(f"{path} means other openings in each game. Play one game at a time.")
    return readings[0] if readings else []
