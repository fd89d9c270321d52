"""FEN, in which many games list their pieces rank by rank from the top."""

import re
from collections.abc import Iterable
from string import ascii_lowercase

from plywise.core.errors import GameError, quoted

_STRING = re.compile(r'"(?:[^"\\]|\\.)*+"')
_OPCODE = re.compile(r"(?![a-h][36]$)[A-Za-z]\w+")  # any word but an en passant square


def read_placement(text: str, columns: int, rows: int, pieces: str) -> dict[str, str]:
    """The piece on each occupied square. `pieces` are the letters allowed, in either case."""
    ranks = text.split("/")
    if len(ranks) != rows:
        raise GameError(f"it has {len(ranks)} ranks, not {rows}")
    if strange := set(text) - set(f"{pieces}{pieces.lower()}0123456789/"):
        raise GameError(f"{quoted(min(strange))} is not a piece")
    board: dict[str, str] = {}
    for number, rank in zip(range(rows, 0, -1), ranks, strict=True):
        cells = re.sub("[1-9][0-9]?", lambda run: "." * int(run[0]), rank)
        if len(cells) != columns or "0" in cells:
            raise GameError(f"rank {number}, {quoted(rank)}, does not have {columns} squares")
        for column, piece in enumerate(cells):
            if piece != ".":
                board[f"{ascii_lowercase[column]}{number}"] = piece
    return board


def write_placement(ranks: Iterable[str]) -> str:
    """The first field, for ranks that have a dot on each empty square."""
    return re.sub(r"\.+", lambda run: str(len(run[0])), "/".join(ranks))


def split_fen(line: str) -> tuple[str | None, str]:
    """The FEN that a line starts with, if any, and its moves, with or without UCI's words."""
    line = re.sub(r"^(position )?(s?fen |startpos( moves)?)", "", " ".join(line.split())).strip()
    starts_with_ranks = line.partition(" ")[0].count("/") >= 2
    if not starts_with_ranks:
        return None, line
    if ";" in line or '"' in line:  # This is EPD, whose operands may hold any word.
        return line, ""
    position, _, moves = line.partition(" moves ")
    return position, moves


def split_operations(text: str) -> tuple[list[str], dict[str, str]]:
    """The fields of a FEN or an EPD, and the first operand of each of EPD's operations."""
    fields, *others = _STRING.sub('""', text).split(";")
    words = fields.split()
    # The third field may look like an opcode, as KQkq does.
    opcodes = (i for i, word in enumerate(words) if i > 2 and _OPCODE.fullmatch(word))
    end = next(opcodes, len(words))
    operations = filter(None, [words[end:], *map(str.split, others)])
    return words[:end], {opcode: "".join(operands[:1]) for opcode, *operands in operations}
