"""Openings by the line: plain lists, and tables with a header as spreadsheets save them."""

import csv
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from plywise.core.errors import PlywiseError
from plywise.games.views.spelling import SEPARATORS

from .base import Dialect

_DELIMITERS = ",;\t|"
_LINES_OF_TITLE = 20  # At most this many lines stand above a header.
_LONGEST_HEADER = 10_000  # characters
# A comment begins with // or #, but not with an action such as #12 or an error such as #REF!.
_MARK = r"(?:#(?![0-9]|N/A|[A-Z]+(?:/0)?[!?])|//)"
# The group matches quoted text, which is kept. Excel's line "sep=," counts as a comment.
_COMMENT = re.compile(rf'("[^"]*+")|(?:^|\s){_MARK}.*|^sep=.$')
_QUOTED_CELL = re.compile(r'(^|(?<=[,;\t])) *"((?:[^"]|"")*+)" *(?=[,;\t]|$)')
# The names of columns, best first. The last resorts may as well hold an opening's name.
_MOVES = ("moves", "openingmoves", "movelist", "movetext", "pgn", "san", "uci", "sequence")
_POSITION = ("fen", "sfen", "epd", "startfen", "startposition", "position")
_LAST_RESORTS = ("line", "opening", "openings")


@dataclass
class Row:
    """`described` is a cell that says where the `moves` begin, or else where they end."""

    line: int
    start: str | None
    moves: str
    described: str = ""

    def position(self, dialect: Dialect) -> str | None:
        if self.described and not (self.moves and dialect.leads_to(self.moves, self.described)):
            return self.described
        return self.start

    def play(self, dialect: Dialect, state: Any) -> str:
        return dialect.play_opening(state, self.moves)


class _Header(NamedTuple):
    line: int
    delimiter: str
    cells: list[str]
    moves: list[int]  # the columns
    position: int | None


def read_rows(text: str, dialect: Dialect) -> Iterator[Row]:
    """A row for each line that is not empty, a comment, or part of a header."""
    header = _widest_header(text)
    skipped = header.line if header else 0
    lines = itertools.islice(_lines(text), skipped, None)
    if header and len(header.cells) > 1:
        yield from _table(lines, header, dialect)
        return
    for number, line in enumerate(lines, skipped + 1):
        line = _COMMENT.sub(r"\1", line).strip().strip(",;")
        if not line.startswith("{"):
            line = _QUOTED_CELL.sub(lambda cell: cell[2].replace('""', '"'), line)
        if line.strip(SEPARATORS):
            yield Row(number, *dialect.split_position(line))


def _lines(text: str) -> Iterator[str]:
    """The lines one at a time, since most of a long book is never needed."""
    return (line[0].lstrip("\ufeff") for line in re.finditer(".*\n|.+", text))


def _is_comment(first_cell: str) -> bool:
    return bool(re.match(rf"\s*{_MARK}.", first_cell))


def _widest_header(text: str) -> _Header | None:
    """Of the first lines, read with each delimiter, the header that has the most cells."""
    top = enumerate(itertools.islice(_lines(text), _LINES_OF_TITLE + 1), 1)
    headers = (_header(number, line, mark) for number, line in top for mark in _DELIMITERS)
    return max(filter(None, headers), key=lambda header: len(header.cells), default=None)


def _header(number: int, line: str, delimiter: str) -> _Header | None:
    """The line as a header, if it names a column of moves or of positions."""
    cells = next(
        csv.reader([line[:_LONGEST_HEADER]], delimiter=delimiter, skipinitialspace=True), []
    )
    if not cells or _is_comment(cells[0]):
        return None
    names = [re.sub(r"[\s_-]", "", cell.lower()) for cell in cells]

    def first(wanted: tuple[str, ...]) -> list[int]:
        """The column with the best of the names, in a list that is empty if there is none."""
        return [names.index(name) for name in wanted if name in names][:1]

    numbered = [i for i, name in enumerate(names) if re.fullmatch("(move|ply)[0-9]+", name)]
    position = first(_POSITION)
    moves = first(_MOVES) or numbered
    if position:
        return _Header(number, delimiter, cells, moves, position[0])
    moves = moves or first(_LAST_RESORTS)
    return _Header(number, delimiter, cells, moves, position=None) if moves else None


def _table(lines: Iterator[str], header: _Header, dialect: Dialect) -> Iterator[Row]:
    rows = csv.reader(lines, delimiter=header.delimiter, skipinitialspace=True, strict=True)
    line = header.line + 1
    try:
        for cells in rows:
            if cells != header.cells and "".join(cells).strip() and not _is_comment(cells[0]):
                missing = len(header.cells) - len(cells)
                yield _row(line, cells + [""] * missing, header, dialect)
            line = header.line + rows.line_num + 1
    except csv.Error as error:
        raise PlywiseError(f"line {line}: its quotes do not pair up ({error}).") from None


def _row(line: int, cells: list[str], header: _Header, dialect: Dialect) -> Row:
    width = len(header.cells)
    surplus = [cell for cell in cells[width:] if cell.strip()]
    # If the moves are in the last column, the surplus cells are further moves.
    ends_with_moves = bool(header.moves) and header.moves[-1] == width - 1
    if surplus and not ends_with_moves:
        raise PlywiseError(f"line {line}: it has more cells than the header's {width}.")
    parts = [*(cells[column] for column in header.moves), *surplus]
    moves = ",".join(filter(None, map(str.strip, parts)))
    described = "" if header.position is None else cells[header.position].strip()
    if not (moves or described):
        raise PlywiseError(f"line {line}: it has neither moves nor a position.")
    return Row(line, *dialect.split_position(moves), described)
