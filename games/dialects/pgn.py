"""Portable Game Notation: what it needs of a game, and the games in a file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from plywise.core.errors import PlywiseError

from .uci import UciDialect

MAX_MOVES = 20_000
_TOKEN = re.compile(
    r"""(?P<skipped>\s+|\{[^}]*\}|;.*|^%.*|\$[0-9]+|[!?]+|[-+=/]+(?=[\s)]|$)|[±∓∞⩲⩱\ufeff])
    |\[[ \t]*(?P<tag>\w+)[ \t]*["“](?P<value>(?:\\.|[^"”\\\n]|["”](?![ \t]*\]))*?)["”][ \t]*\]
    |(?P<result>1[-–]0|0[-–]1|1/2[-–]1/2|½[-–]½|\*)
    |(?P<number>[0-9]{1,4})(?:[ ]?[.…]+|(?=\s))|[.…]+
    |(?P<bracket>[()])
    |(?P<move>[^\s{}()\[\];$]+)""",
    re.VERBOSE | re.MULTILINE,
)
TAG_LINE = re.compile(r'^[ \t]*\[[ \t]*\w+[ \t]*["“]', re.MULTILINE)


class PgnDialect(UciDialect):
    """A game that PGN can record."""

    white: int  # which player that is

    def pgn_variant(self) -> str | None:
        """The Variant tag, if one is needed."""
        raise NotImplementedError

    def pgn_move(self, state: Any, action: int) -> str:
        """A legal move in standard algebraic notation."""
        raise NotImplementedError


@dataclass
class PgnGame:
    line: int
    tags: dict[str, str] = field(default_factory=dict)  # the names are in lower case
    moves: list[str] = field(default_factory=list)


def read_pgn(text: str) -> Iterator[PgnGame]:
    """Each game's main line. A game ends at its result, or else where the next one begins."""
    game: PgnGame | None = None
    depth, line, place = 0, 1, 0
    while place < len(text):
        token = _TOKEN.match(text, place)
        if not token or (token["bracket"] == ")" and not depth):
            raise PlywiseError(f"line {line}: this {text[place]} has no partner or is misplaced.")
        tag = (token["tag"] or "").lower()
        if token["bracket"]:
            depth += 1 if token["bracket"] == "(" else -1
        elif depth and tag:
            break
        elif not depth and (tag or token["number"] or token["move"]):
            first_move = token[0].rstrip(". ") == "1" and token[0].count(".") < 2
            if game and (tag in game.tags or (game.moves and (tag or first_move))):
                yield game
                game = None
            game = game or PgnGame(line)
            if tag:
                game.tags[tag] = re.sub(r"\\(.)", r"\1", token["value"])
            elif token["move"]:
                game.moves.append(token["move"])
            if len(game.moves) > MAX_MOVES:
                raise PlywiseError(f"line {game.line}: a game may have {MAX_MOVES:,} moves.")
        elif not depth and token["result"] and game:
            yield game
            game = None
        place, line = token.end(), line + token[0].count("\n")
    if depth:
        raise PlywiseError(f"line {line}: a variation before this is never closed.")
    if game:
        yield game
