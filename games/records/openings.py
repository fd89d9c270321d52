"""Books of openings: PGN, SGF, a table, or moves or a position on each line."""

import itertools
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Literal, NamedTuple

from plywise.core.archives import unpack
from plywise.core.errors import PlywiseError, printable
from plywise.core.files import decode
from plywise.games.protocol import Game

from .base import Dialect, dialect_of
from .pgn import TAG_LINE, PgnGame, read_pgn
from .positions import start_state
from .sgf import GAME_TREE, SgfGame, in_utf8, read_sgf
from .stones import StonesDialect
from .tables import Row, read_rows
from .uci import UciDialect

MAX_BOOK_BYTES = 512 * 2**20  # once unpacked
MAX_OPENINGS = 1_000_000
MAX_OPENING_LENGTH = 20_000  # characters of moves
BOOK_SUFFIXES = (".pgn", ".sgf", ".epd", ".fen", ".sfen", ".csv", ".tsv")
_FORMAT_SAMPLE = 2**16  # The format is told from this many characters.
_BINARY_SAMPLE = 1000  # A binary file has two zero bytes in a row among this many.
_NOTES = ("readme", "licen", "copying")  # how the names of files that are not books begin
Entry = PgnGame | SgfGame | Row


class Opening(NamedTuple):
    """Where a game starts: `moves`, as `play_moves` reads them, after `position`, if any."""

    position: str | None
    moves: str


def read_openings(path: str | Path, game: Game, most: int = MAX_OPENINGS) -> list[Opening]:
    """The first `most` openings in a file. Each is legal, and leaves the game unfinished."""
    path = Path(path)
    dialect = dialect_of(game)
    openings: list[Opening] = []
    for name, data in _books_in(path).items():
        where = str(path) if path.name.startswith(name) else f"{path}, {printable(name)}"
        text = _text_of(data, name, where)
        try:
            entries = itertools.islice(_entries(text, name, dialect), most - len(openings))
            openings += [_checked(game, dialect, entry) for entry in entries]
        except PlywiseError as error:
            raise PlywiseError(f"{where}, {error}") from None
        if len(openings) == most:
            break
    if not openings:
        raise PlywiseError(f"{path} holds no openings.")
    return openings


def _text_of(data: bytes, name: str, where: str) -> str:
    if _suffix(name) != ".bin":
        text = decode(in_utf8(data), where)
        if "\0\0" not in text[:_BINARY_SAMPLE]:
            return text
    raise PlywiseError(f"{where} is not a text file. Export the book as PGN, SGF or EPD.")


def format_of(text: str, name: str) -> Literal["pgn", "sgf"] | None:
    """The format of game records that a file's text shows, or else its name."""
    top = text[:_FORMAT_SAMPLE].lstrip()
    suffix = _suffix(name)
    if GAME_TREE.match(top) or (suffix == ".sgf" and GAME_TREE.search(top)):
        return "sgf"
    return "pgn" if suffix == ".pgn" or TAG_LINE.search(top) else None


def _entries(text: str, name: str, dialect: Dialect) -> Iterator[Entry]:
    kind = format_of(text, name)
    if kind == "pgn":
        has_squares = isinstance(dialect, UciDialect | StonesDialect)
        return read_pgn(text, numbers_are_moves=not has_squares)
    return read_sgf(text) if kind == "sgf" else read_rows(text, dialect)


def _suffix(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def _books_in(path: Path) -> dict[str, bytes]:
    """The files to read, by name: an archive may also hold a licence and the like."""
    files = unpack(path, MAX_BOOK_BYTES)
    books = [name for name in files if _suffix(name) in BOOK_SUFFIXES]
    if len(files) > 1 and not books:
        books = [n for n in files if not PurePosixPath(n).name.lower().startswith(_NOTES)]
    by_suffix = {_suffix(name): name for name in books}
    if len(by_suffix) > 1:
        one, other, *_ = map(printable, by_suffix.values())
        raise PlywiseError(f"{path} holds both {one} and {other}. Unpack the one that you want.")
    return {name: files[name] for name in sorted(books or files)}


def _checked(game: Game, dialect: Dialect, entry: Entry) -> Opening:
    try:
        if isinstance(entry, Row) and len(entry.moves) > MAX_OPENING_LENGTH:
            raise PlywiseError(f"An opening may have {MAX_OPENING_LENGTH:,} characters.")
        position = entry.position(dialect)
        state = start_state(game, position)
        moves = entry.play(dialect, state)
        if state.is_terminal():
            raise PlywiseError("The game is over after this opening.")
    except PlywiseError as error:
        raise PlywiseError(f"line {entry.line}: {error}") from None
    return Opening(position, moves)
