"""The games in a file of the Smart Game Format, version 4 or earlier."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from plywise.core.errors import GameError, IllegalMoveError, PlywiseError, quoted

from .base import MAX_MOVES, Dialect, dialects_of, games_with
from .stones import BLACK, WHITE, Stones, StonesDialect

GAME_TREE = re.compile(r"\(\s*;")
_VALUE = re.compile(r"\[((?:[^\]\\]++|\\.)*+)\]", re.DOTALL)
_TOKEN = re.compile(
    rf"\s*+(?:(?P<mark>[();])|(?P<name>[A-Za-z]++)(?P<values>(?:\s*+{_VALUE.pattern})++))",
    re.DOTALL,
)
_CHARSET = re.compile(rb"CA\s*\[([\w-]{1,30})\]")
_CHARSET_SAMPLE = 4096  # The charset is declared within this many bytes.
_MOVE = re.compile(r";\s*[BW]\s*\[")
_ESCAPE = re.compile(r"\\\n|\\(.)")  # a soft line break, or an escaped character
_COLOURS = {"B": BLACK, "W": WHITE}
_SET_UP = {"AB": BLACK, "AW": WHITE, "AE": None}


@dataclass
class SgfGame:
    """The main line of a game tree. `properties` are those before its first move."""

    line: int
    properties: dict[str, list[str]] = field(default_factory=dict)
    moves: list[tuple[int, str]] = field(default_factory=list)  # colours and points
    sets_up_later: bool = False

    def tag(self, name: str, default: str = "") -> str:
        return self.properties.get(name.upper(), [""])[0].strip() or default

    def size(self, dialect: StonesDialect) -> tuple[int, int]:
        """The columns and the rows."""
        written = self.tag("SZ", str(dialect.sgf_size))
        if not (size := re.fullmatch(r"([0-9]{1,3})(?:\s*:\s*([0-9]{1,3}))?", written)):
            raise GameError(f"SZ is {quoted(written)}, which is no size.")
        return int(size[1]), int(size[2] or size[1])

    def own_dialect(self) -> Dialect:
        """The dialect of the game that the properties name, with its board and rules."""
        for dialect in dialects_of(StonesDialect):
            if self.tag("GM", "1") == str(dialect.sgf_number):
                return dialect.resized(*self.size(dialect)).for_sgf(self.tag, self.moves)
        raise GameError(f"GM is {quoted(self.tag('GM'))}. SGF is for {games_with(StonesDialect)}.")

    def position(self, dialect: Dialect) -> None:
        """None, since set-up stones become moves. Raises GameError for another game or board."""
        if not isinstance(dialect, StonesDialect):
            raise GameError(f"SGF is for {games_with(StonesDialect)}.")
        if self.tag("GM") not in ("", str(dialect.sgf_number)):
            raise GameError(
                f"GM is {quoted(self.tag('GM'))}, another game than {dialect.gtp_name}, "
                f"which is {dialect.sgf_number}."
            )
        if (size := self.size(dialect)) != (dialect.columns, dialect.rows):
            raise GameError(
                f"By SZ its board has size {size[0]} by {size[1]}, "
                f"and the game's has {dialect.columns} by {dialect.rows}."
            )

    def play(self, dialect: Any, state: Any) -> str:
        """Apply the set-up and the moves, and return them as `play_moves` reads them."""
        if self.sets_up_later:
            raise GameError("Stones are set up by AB, AW or AE after the first move.")
        names = self._set_up(dialect, state)
        for number, (colour, action) in enumerate(dialect.sgf_actions(self.moves), 1):
            if state.current_player() != colour:
                names += dialect.pass_if_forced(state)
            if state.is_terminal():
                raise IllegalMoveError(f"The game is over after move {number - 1}.")
            if state.current_player() != colour:
                raise IllegalMoveError(f"{self._as_written(number)} is out of turn.")
            if action not in state.legal_actions():
                raise IllegalMoveError(f"{self._as_written(number)} is not a legal move.")
            names.append(state.action_to_string(action))
            state.apply_action(action)
        return ", ".join(names)

    def _as_written(self, number: int) -> str:
        """A move for a message, such as "Move 3: B[dd]"."""
        colour, point = self.moves[number - 1]
        without_quotes = quoted(point, 20)[1:-1]
        return f"Move {number}: {'BW'[colour]}[{without_quotes}]"

    def _set_up(self, dialect: StonesDialect, state: Any) -> list[str]:
        """Play moves that lay out the set-up stones, and return their names."""
        stones: Stones = {}
        for name, colour in _SET_UP.items():
            points = set(self.properties.get(name, []))
            for cell in sorted({cell for text in points for cell in _cells(dialect, text)}):
                stones.pop(cell, None)
                if colour is not None:
                    stones[cell] = colour
        if not stones or stones == dialect.stones(state):
            return []
        # Black's stones alone are a handicap, after which White moves.
        usual = BLACK if WHITE in stones.values() else WHITE
        mover = self.moves[0][0] if self.moves else _COLOURS.get(self.tag("PL").upper(), usual)
        names = []
        for action in dialect.laying_out(stones, mover):
            if action in state.legal_actions():
                names.append(state.action_to_string(action))
                state.apply_action(action)
        if dialect.stones(state) != stones or state.current_player() != mover:
            raise GameError("This game cannot start from the stones that AB and AW set up.")
        return names

    def add(self, name: str, values: list[str]) -> None:
        """Take in a property of the main line."""
        if name not in _COLOURS:
            if not self.moves:
                self.properties.setdefault(name, []).extend(values)
            elif name in _SET_UP:
                self.sets_up_later = True
        elif len(self.moves) == MAX_MOVES:
            raise PlywiseError(f"line {self.line}: a game may have {MAX_MOVES:,} moves.")
        elif values[0].strip().lower() not in ("resign", "forfeit"):
            self.moves.append((_COLOURS[name], values[0].strip()))


def _cells(dialect: StonesDialect, text: str) -> list[int]:
    """The cells of a point, or of a rectangle such as aa:cd."""
    corners = [dialect.sgf_action(point.strip()) for point in text.split(":")]
    places = [divmod(c, dialect.columns) for c in corners if c is not None and c < dialect.cells]
    if len(places) < len(corners):
        raise GameError(f"The set-up point {quoted(text)} is not on the board.")
    corner_rows, corner_columns = zip(*places, strict=True)
    rows = range(min(corner_rows), max(corner_rows) + 1)
    columns = range(min(corner_columns), max(corner_columns) + 1)
    return [row * dialect.columns + column for row in rows for column in columns]


def in_utf8(data: bytes) -> bytes:
    """A file converted to UTF-8 from the charset that it declares.

    In some charsets, half a character looks like a bracket. Writers that escape such bytes break
    the charset, and their files are read byte by byte.
    """
    declared = _CHARSET.search(data, 0, _CHARSET_SAMPLE)
    if not declared or declared[1].lower().startswith(b"utf") or data.isascii():
        return data
    with contextlib.suppress(LookupError, ValueError):
        text = data.decode(declared[1].decode())
        if list(read_sgf(text)):
            return text.encode()
    return data.decode("latin-1").encode()


def read_sgf(text: str) -> Iterator[SgfGame]:
    """Each game tree, by its first variations. Text between the trees is passed over."""
    line = 1
    counted = 0  # Lines are counted up to this place.
    place = 0
    while tree := GAME_TREE.search(text, place):
        line += text.count("\n", counted, tree.start())
        counted = tree.start()
        game = SgfGame(line)
        place = _read_tree(text, tree.end(), game)
        yield game
    if stray := _MOVE.search(text, place):
        line += text.count("\n", counted, stray.start())
        raise PlywiseError(f"line {line}: this move is outside the brackets of a game.")


def _read_tree(text: str, place: int, game: SgfGame) -> int:
    """Read a tree that opens just before `place` into `game`, and return where it ends."""
    depth = 1
    on_main_line = True  # The main line ends at the first closing bracket.
    while depth > 0:
        token = _TOKEN.match(text, place)
        if not token:
            raise _malformed(text, place, game)
        place = token.end()
        if token["mark"] == "(":
            depth += 1
        elif token["mark"] == ")":
            depth -= 1
            on_main_line = False
        elif on_main_line and token["name"]:
            # Before version 4 a name could be spelt out, as in AddBlack.
            name = re.sub("[a-z]", "", token["name"]) or token["name"].upper()
            values = _VALUE.findall(token["values"])
            game.add(name, [_ESCAPE.sub(r"\1", value) for value in values])
    return place


def _malformed(text: str, place: int, game: SgfGame) -> PlywiseError:
    if not (rest := re.compile(r"\S.{0,20}").search(text, place)):
        return PlywiseError(f"line {game.line}: this game is never closed.")
    line = 1 + text.count("\n", 0, rest.start())
    return PlywiseError(f"line {line}: {quoted(rest[0])} is not a property, such as B[dd].")
