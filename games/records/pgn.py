"""Portable Game Notation: what it needs of a game, and the games in a file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Self

from plywise.core.errors import GameError, PlywiseError, quoted

from .base import MAX_MOVES, Dialect, dialects_of, plain_name
from .uci import UciDialect

NULL_MOVE = re.compile(r"(?:--|Z0|0000|@@@@)(?![-+\w])")
# What is skipped is space, comments, annotations, marks of en passant and stray control codes.
# A number takes its dots with it. The first form of a move is a drop in shogi, such as P*5e.
_TOKEN = re.compile(
    rf"""(?P<null>{NULL_MOVE.pattern})
    |(?P<skipped>\s+|\{{[^}}]*\}}|<[^>\n]*>|;.*|^%.*|\$[0-9]+|[!?]+|[-+=/]+(?=[\s(){{;$]|$)
        |e\.p\.?|[±∓∞⩲⩱\ufeff\x1a])
    |\[\s*(?P<tag>\w+)\s*["“](?P<value>(?:\\.|[^"”\\\n]|["”](?!\s*\]))*+)["”]\s*\]
    |(?P<result>1[-–]0|0[-–]1|1/2(?:[-–]1/2)?|½[-–]½|\*)
    |(?P<number>[0-9]+)(?P<dots>(?:\s*[.…])+|(?=[\s(){{;$]|$))|[.…]+
    |(?P<bracket>[()])
    |(?P<move>[A-Z]\*[1-9][a-i]|[^\s{{}}()\[\]<;$*!?]+)""",
    re.VERBOSE | re.MULTILINE,
)
TAG_LINE = re.compile(r'^[ \t]*\[\s*\w+\s*["“]', re.MULTILINE)


class PgnDialect(UciDialect):
    """A game that PGN can record."""

    white: int  # the player whom PGN calls White

    def pgn_variant(self) -> str | None:
        """The Variant tag, if one is needed."""
        raise NotImplementedError

    def for_variant(self, variant: str) -> Self:
        """This game with the parameters that a Variant tag asks for."""
        return self

    def pgn_move(self, state: Any, action: int) -> str:
        """A legal move in standard algebraic notation."""
        raise NotImplementedError


@dataclass
class PgnGame:
    line: int
    tags: dict[str, str] = field(default_factory=dict)  # by their names in lower case
    moves: list[str] = field(default_factory=list)

    @property
    def variant(self) -> str:
        """The Variant tag as `plain_name` gives it, or nothing if the game may be any."""
        variant = plain_name(self.tag("Variant"))
        return "" if variant == "fromposition" else variant

    def tag(self, name: str) -> str:
        return self.tags.get(name.lower(), "").strip()

    def own_dialect(self) -> Dialect:
        """The dialect of the game that the tags name."""
        for dialect in dialects_of(PgnDialect):
            own = dialect.for_variant(self.variant)
            if own.plays_variant(self.variant or "standard"):
                return own
        raise GameError(f"Its Variant is {quoted(self.tag('Variant'))}, which plywise lacks.")

    def position(self, dialect: Dialect) -> str | None:
        """Where the moves begin. Raises GameError if they are another game's."""
        if self.variant and not dialect.plays_variant(self.variant):
            hint = " Chess960 needs the option chess960=true." if is_chess960(self.variant) else ""
            raise GameError(
                f"Its Variant is {quoted(self.tag('Variant'))}, and the game is {dialect.game}."
                + hint
            )
        return self.tag("FEN") or None

    def play(self, dialect: Dialect, state: Any) -> str:
        """Apply the moves, and return them as `play_moves` reads them."""
        return dialect.play_opening(state, " ".join(self.moves))


def is_chess960(variant: str) -> bool:
    return bool(re.search("960|^fischer|^d?frc$|^wildfr$", variant))


def read_pgn(text: str, *, numbers_are_moves: bool = False) -> Iterator[PgnGame]:
    """Each game's main line. A game ends at its result, or else where the next one begins.

    With `numbers_are_moves`, as in games whose moves may be columns, a move number needs its dot.
    """
    game: PgnGame | None = None
    for token, line in _main_line_tokens(text):
        bare_number = token["number"] if numbers_are_moves and not token["dots"] else None
        move = token["move"] or token["null"] or bare_number
        if token["tag"] or token["number"] or move:
            if game and not move and _begins_next(game, token):
                yield game
                game = None
            game = game or PgnGame(line)
            if token["tag"]:
                game.tags[token["tag"].lower()] = re.sub(r"\\(.)", r"\1", token["value"])
            elif move:
                game.moves.append(move)
            if len(game.moves) > MAX_MOVES:
                raise PlywiseError(f"line {game.line}: a game may have {MAX_MOVES:,} moves.")
        elif token["result"] and game:
            yield game
            game = None
    if game:
        yield game


def _main_line_tokens(text: str) -> Iterator[tuple[re.Match[str], int]]:
    """The tokens that matter outside all variations, each with the number of its line."""
    depth = 0
    line, place = 1, 0
    while place < len(text):
        token = _TOKEN.match(text, place)
        if not token or (token["bracket"] == ")" and depth == 0):
            raise PlywiseError(f"line {line}: this {text[place]} has no partner or is misplaced.")
        if token["bracket"]:
            depth += 1 if token["bracket"] == "(" else -1
        elif depth > 0 and token["tag"]:
            break  # The next game begins inside a variation.
        elif depth == 0 and not token["skipped"]:
            yield token, line
        place = token.end()
        line += token[0].count("\n")
    if depth > 0:
        raise PlywiseError(f"line {line}: a variation before this is never closed.")


def _begins_next(game: PgnGame, token: re.Match[str]) -> bool:
    """Whether a tag or a move number cannot belong to `game`, which lacks its result."""
    if token["tag"]:
        tag = token["tag"].lower()
        if game.moves:
            return True
        if tag not in game.tags:
            return False
        # A game may repeat a tag, but not its first or its FEN, nor any after an empty line.
        after_gap = token.string.endswith("\n\n", 0, token.start())
        return after_gap or tag in ("fen", next(iter(game.tags)))
    if token["number"] != "1" or token["dots"].strip() not in ("", "."):
        return False
    # In a list without tags, each line is a game. Elsewhere Black's first move may have a 1 too.
    starts_line = token.string.endswith("\n", 0, token.start())
    most_moves_before = 0 if starts_line and not game.tags else 1
    return len(game.moves) > most_moves_before
