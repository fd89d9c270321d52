"""Positions in the terminal."""

from collections import defaultdict, deque
from collections.abc import Sequence
from typing import Any

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from plywise.core.errors import GameError, printable
from plywise.games.protocol import turn_of
from plywise.games.views.diagram import LETTERS, Cell, Diagram, Place
from plywise.games.views.pictures import after, plain_picture
from plywise.games.views.view import start_of_turn, view_of

_PIECE_STYLES = {
    "red": "bold red",
    "yellow": "bold yellow",
    "blue": "bold bright_blue",
    "black": "color(16)",
    "white": "bold color(231)",
}
# Black and white pieces need a ground, whatever the terminal's own colours are.
_WOOD = ("on color(137)", "on color(137)")
_BACKGROUNDS = {"chequered": ("on color(137)", "on color(94)"), "felt": ("on color(28)",) * 2}
_LABEL = "cyan"


def new_console() -> Console:
    return Console(markup=False, emoji=False, highlight=False, soft_wrap=True)


def show_position(
    console: Console, start: Any, actions: Sequence[int], viewer: int | None = None
) -> Diagram | None:
    """Print the position after `actions`, and return its diagram if it has one."""
    state, turns = start.clone(), []
    for action in actions:
        turns.append(turn_of(state))
        state.apply_action(action)
    try:
        diagram = _latest_diagram(start, actions, turns)
    except GameError as error:
        diagram = None
        console.print(printable(f"No board is drawn. {error}"))
    if diagram and diagram.layout != "pegs":  # cells of text have no room for links
        console.print(_Drawing(diagram.seen_by(viewer), console).text())
    elif picture := plain_picture(state).rstrip():
        console.print("\n".join(printable(line.expandtabs()) for line in picture.split("\n")))
    return diagram


def piece(console: Console, diagram: Diagram, player: int) -> Text:
    """How a player's pieces look, or else what they are called."""
    colour, shapes = diagram.colours[player], {cell.shape for _, cell in diagram.cells()}
    if diagram.facing is not None:
        return Text(colour)
    if not _has_colour(console):
        return Text(LETTERS[player])
    if "black" in diagram.colours:
        return Text(colour)
    discs = diagram.layout in ("holes", "hexagons") or "stone" in shapes
    return Text("●" if discs else LETTERS[player], _PIECE_STYLES[colour])


def _latest_diagram(start: Any, actions: Sequence[int], turns: list[int]) -> Diagram | None:
    """Draws no more than the latest player's turn, which is all that is marked."""
    skipped = start_of_turn(turns)
    state = after(start, *actions[:skipped])
    return deque(view_of(state).diagrams(state, actions[skipped:]), 1)[0]


def _has_colour(console: Console) -> bool:
    """Without colour, only letters tell the players apart."""
    return (
        bool(console.color_system) and not console.no_color and console.encoding.startswith("utf")
    )


class _Drawing:
    """The last move is in round brackets and a line in square ones; if narrow, in capitals."""

    def __init__(self, diagram: Diagram, console: Console) -> None:
        self._diagram, self._coloured = diagram, _has_colour(console)
        self._content = max((cell_len(cell.text) for _, cell in diagram.cells()), default=1)
        content = self._content
        pitches = (4, 2) if diagram.slant else (content + 2, content + 1, content)
        for self._pitch in pitches:
            self._lines: defaultdict[int, dict[int, Text]] = defaultdict(dict)
            self._lay_out()
            if max(map(len, self._joined())) <= console.width:
                break

    def text(self) -> Text:
        caption = [Text(line, "dim") for line in self._diagram.caption.splitlines()]
        return Text("\n").join([*self._joined(), *caption])

    @property
    def _has_margins(self) -> bool:
        return self._pitch >= self._content + 2

    def _lay_out(self) -> None:
        diagram = self._diagram
        for place, cell in diagram.cells():
            self._put(place, self._cell(place, cell))
        digits = max(map(len, (*diagram.above, *diagram.below)), default=0)
        for (row, column), label, of_row in diagram.labels():
            style = _PIECE_STYLES[diagram.colours[of_row]] if diagram.shores else _LABEL
            if of_row:
                self._put((row, column + 1), Text(f"{label} ", style), -len(label) - 1)
            elif self._has_margins and digits < self._pitch:
                self._put((row, column), Text(label.rjust(self._content + 1), style))
            elif diagram.slant:
                self._put((row, column), Text(label[-1], style))
            else:  # written downwards
                for down, digit in enumerate(label.rjust(digits), 1 - digits if row < 0 else 0):
                    self._put((row + down, column), Text(digit, style), int(self._has_margins))

    def _put(self, place: Place, text: Text, shift: int = 0) -> None:
        row, column = place
        x = column * self._pitch + row * self._diagram.slant * self._pitch // 2 + shift
        if block := self._diagram.block:  # a gap after each block
            x += 2 * (column // block)
            row += max(0, min(row, len(self._diagram.rows) - 1)) // block
        self._lines[row][x] = text

    def _joined(self) -> list[Text]:
        left = min(min(line, default=0) for line in self._lines.values())
        lines = []
        for row in range(min(self._lines), max(self._lines) + 1):
            line, end = Text(), left
            for x, text in sorted(self._lines.get(row, {}).items()):
                line.append(" " * (x - end)).append(text)
                end = x + text.cell_len
            lines.append(line)
        return lines

    def _cell(self, place: Place, cell: Cell) -> Text:
        diagram, face = self._diagram, cell.text
        marks = "[]" if place in diagram.line else "()" if place in (diagram.last or ()) else "  "
        shades = _BACKGROUNDS.get(diagram.layout, _WOOD) if "black" in diagram.colours else None
        style = _PIECE_STYLES[diagram.colours[cell.owner]] if cell.owner is not None else ""
        if shades:
            style = f"{style or 'color(236)'} {shades[sum(place) % 2]}"
        elif cell.shape == "empty":
            style = "dim"
        if not self._has_margins:
            if marks != "  " and diagram.layout == "chequered":  # where capitals are other pieces
                style += " reverse"
            elif marks != "  " and face in tuple(LETTERS):
                face = face.upper()
            return Text(face + " " * (self._pitch - cell_len(face)), style)
        if self._coloured and cell.shape == "stone":
            face = cell.glyph or "●"
        elif self._coloured:
            bare = cell.shape == "empty" and diagram.layout == "chequered"
            face = " " if bare else cell.glyph or face
        face = " " * (self._content - cell_len(face)) + face
        marks = face * 2 if cell.shape == "across" and marks == "  " else marks
        return Text(f"{marks[0]}{face}{marks[1]}", style)
