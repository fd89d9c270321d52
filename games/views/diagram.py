"""A position as rows of cells. The terminal and the browser both draw from this."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

Place = tuple[int, int]  # row and column, from the top left
Shape = Literal["empty", "stone", "text", "wall", "dot", "across", "down", "box", "pit"]
Layout = Literal[
    "squares",
    "chequered",
    "felt",
    "lines",  # Stones lie on the crossings.
    "holes",
    "hexagons",
    "pegs",  # Pegs have `links` between them.
    "pits",
    "points",  # These are the triangles of backgammon.
    "grooves",  # Every other row and column is narrow, and holds walls.
    "dots",  # Narrow rows and columns, which hold lines, alternate with wide ones and come first.
    "graph",  # The cells `across` and `down` are lines that join the others.
    "bare",
]
LETTERS = "xo"  # of players 0 and 1
_DIRECTIONS = ((0, 1), (1, 0), (1, 1), (1, -1))


class Cell(NamedTuple):
    text: str  # ASCII that tells all, for a terminal without colour
    shape: Shape = "text"
    owner: int | None = None
    glyph: str = ""  # This replaces the text where there is colour. A stone has it written on it.


class Link(NamedTuple):
    start: Place
    end: Place
    owner: int


class Spot(NamedTuple):
    """Somewhere to click. It may lie between cells, or just outside the board."""

    row: float
    column: float
    reach: tuple[int, int] | None = None  # the first and last row, if more of the column will do
    sign: str = ""  # what to write there, if the board does not say what the click means


Clicks = Sequence[Spot]  # the clicks that make one move, in order
EMPTY = Cell(".", "empty")
STONES = (Cell(LETTERS[0], "stone", 0), Cell(LETTERS[1], "stone", 1))
Rows = Sequence[Sequence[Cell | None]]  # All are of one length, with None outside the board.


@dataclass(frozen=True)
class Diagram:
    rows: Rows
    above: Sequence[str] = ()  # the labels of the columns
    below: Sequence[str] = ()
    beside: Sequence[str] = ()  # the labels of the rows
    layout: Layout = "squares"
    colours: tuple[str, str] = ("red", "blue")  # of players 0 and 1
    slant: int = 0  # the half cells by which a row stands to the right of the one above
    block: int = 0  # A heavy line comes after this many rows and columns.
    shores: bool = False  # whether player 0 must join top and bottom, and player 1 the sides
    facing: int | None = None  # the player at the bottom, if the other would turn the board
    last: frozenset[Place] | None = None  # the last move; None leaves it to `marking_changes`
    line: frozenset[Place] = frozenset()  # the cells that ended the game
    caption: str = ""  # A lone x or o in it stands for that player.
    links: tuple[Link, ...] = ()
    dice: tuple[int, ...] = ()  # the dice that lie on a board of points
    borne_off: tuple[int, ...] = ()  # each player's checkers in the tray of such a board

    def cells(self) -> Iterator[tuple[Place, Cell]]:
        for row, cells in enumerate(self.rows):
            for column, cell in enumerate(cells):
                if cell:
                    yield (row, column), cell

    def labels(self) -> Iterator[tuple[Place, str, bool]]:
        """Each label, the place just outside the board where it goes, and whether it is a row's."""
        # On a slanted board, a label stands beside the first cell of its row or column.
        for row, (label, cells) in enumerate(zip(self.beside, self.rows, strict=False)):
            first = next(column for column, cell in enumerate(cells) if cell) if self.slant else 0
            yield (row, first - 1), label, True
        for column, label in enumerate(self.above):
            filled = (row for row, cells in enumerate(self.rows) if cells[column])
            first = next(filled) if self.slant else 0
            yield (first - 1, column), label, False
        for column, label in enumerate(self.below):
            yield (len(self.rows), column), label, False

    def name(self, place: Place) -> str:
        return (self.above or self.below)[place[1]] + self.beside[place[0]]

    def places_in(self, text: str) -> list[Place]:
        """The cells that `text` names, in order."""
        columns = self.above or self.below
        return [
            (self.beside.index(row), columns.index(column))
            for column, row in re.findall("([a-z]+)([0-9]+)", text)
            if column in columns and row in self.beside
        ]

    def at(self, place: Place) -> Cell:
        return self.rows[place[0]][place[1]] or EMPTY

    def changes(self, before: "Diagram") -> list[Place]:
        """Where the cells differ. Boards of different sizes cannot be compared."""
        if list(map(len, self.rows)) != list(map(len, before.rows)):
            return []
        return [
            (row, column)
            for row, (now, then) in enumerate(zip(self.rows, before.rows, strict=True))
            if now != then
            for column in range(len(now))
            if now[column] != then[column]
        ]

    def marking_changes(self, before: "Diagram") -> "Diagram":
        """This diagram with its changes as the last move, unless it already names one."""
        if self.last is not None:
            return self
        return replace(self, last=frozenset(self.changes(before)))

    def seen_by(self, player: int | None) -> "Diagram":
        """This diagram, turned round if that puts `player` at the bottom."""
        if player is None or self.facing in (None, player):
            return self
        bottom, right = len(self.rows) - 1, len(self.rows[0]) - 1
        return replace(
            self,
            rows=[cells[::-1] for cells in self.rows[::-1]],
            below=self.below[::-1],
            beside=self.beside[::-1],
            last=frozenset((bottom - row, right - column) for row, column in self.last or ()),
        )


def column_name(column: int) -> str:
    """a to z, then aa, ab and so on."""
    more, letter = divmod(column, 26)
    return (column_name(more - 1) if more else "") + chr(ord("a") + letter)


def letters(columns: int) -> list[str]:
    return [column_name(column) for column in range(columns)]


def numbers(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]


def spaced(labels: list[str]) -> list[str]:
    """The labels with an empty one between each two, for a board with grooves or lines."""
    return [text for label in labels for text in (label, "")][:-1]


def square_name(place: Place, rows: int) -> str:
    """The name of a cell when a1 is at the bottom left, as in chess."""
    return f"{column_name(place[1])}{rows - place[0]}"


def with_coordinates(diagram: Diagram) -> Diagram:
    """The diagram with the labels that `square_name` goes by."""
    rows = diagram.rows
    return replace(diagram, below=letters(len(rows[0])), beside=numbers(len(rows))[::-1])


def lines_in(rows: Rows, length: int, *, wrap: bool = False) -> frozenset[Place]:
    """The cells in any straight line of `length` pieces of one player."""
    height, width = len(rows), len(rows[0])
    owners = {place: cell.owner for place, cell in Diagram(rows).cells() if cell.owner is not None}
    found: set[Place] = set()
    for (row, column), (down, right) in itertools.product(owners, _DIRECTIONS):
        line = [(row + step * down, column + step * right) for step in range(length)]
        if wrap:
            line = [(r % height, c % width) for r, c in line]
        if all(owners.get(place) == owners[row, column] for place in line):
            found.update(line)
    return frozenset(found)
