"""Files of openings: a list of moves or a position on each line, or PGN."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from plywise.core.errors import PlywiseError
from plywise.core.files import read_text

from .dialects.base import Dialect, dialect_of
from .dialects.pgn import TAG_LINE, read_pgn
from .positions import start_state
from .protocol import Game

MAX_OPENINGS = 100_000
MAX_OPENING_LENGTH = 20_000  # characters of moves
_COMMENT = re.compile(r"(^|\s)(#(?![0-9])|//).*")  # #12 is an action


class Opening(NamedTuple):
    """Where a game starts: `moves`, as `play_moves` reads them, after `position`, if any."""

    position: str | None
    moves: str


def read_openings(path: str | Path, game: Game) -> list[Opening]:
    """The openings in a file, in its order. Each is legal, and leaves the game unfinished."""
    path, dialect = Path(path), dialect_of(game)
    text = read_text(path)
    is_pgn = path.suffix.lower() == ".pgn" or TAG_LINE.search(text)
    try:
        entries = []
        for entry in _from_pgn(text) if is_pgn else _from_lines(text, dialect):
            entries.append(entry)
            if len(entries) > MAX_OPENINGS:
                raise PlywiseError(f"line {entry[0]}: the limit is {MAX_OPENINGS:,} openings.")
        openings = [_checked(game, dialect, *entry) for entry in entries]
    except PlywiseError as error:
        raise PlywiseError(f"{path}, {error}") from None
    if not openings:
        raise PlywiseError(f"{path} holds no openings.")
    return openings


def _from_pgn(text: str) -> Iterator[tuple[int, Opening]]:
    for game in read_pgn(text):
        yield game.line, Opening(game.tags.get("fen") or None, " ".join(game.moves))


def _from_lines(text: str, dialect: Dialect) -> Iterator[tuple[int, Opening]]:
    for number, line in enumerate(text.split("\n"), 1):
        line = _COMMENT.sub("", line).strip().strip(",;")
        if line.startswith('"') and line.endswith('"'):  # as a spreadsheet saves it
            line = line[1:-1].replace('""', '"')
        if line:
            yield number, Opening(*dialect.split_position(line))


def _checked(game: Game, dialect: Dialect, line: int, written: Opening) -> Opening:
    try:
        if len(written.moves) > MAX_OPENING_LENGTH:
            raise PlywiseError(f"An opening may have {MAX_OPENING_LENGTH:,} characters.")
        state = start_state(game, written.position)
        moves = dialect.play_opening(state, written.moves)
        if state.is_terminal():
            raise PlywiseError("The game is over after this opening.")
    except PlywiseError as error:
        raise PlywiseError(f"line {line}: {error}") from None
    return Opening(written.position, moves)
