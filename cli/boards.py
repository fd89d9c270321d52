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
_UNMARKED = "  "  # what stands on the two sides of a cell in place of brackets


def new_console() -> Console:
    return Console(markup=False, emoji=False, highlight=False, soft_wrap=True)


def show_position(
    console: Console, start: Any, actions: Sequence[int], viewer: int | None = None
) -> Diagram | None:
    """Print the position after `actions`, and return its diagram if it has one."""
    state = start.clone()
    turns = []
    for action in actions:
        turns.append(turn_of(state))
        state.apply_action(action)
    try:
        diagram = _latest_diagram(start, actions, turns)
    except GameError as error:
        diagram = None
        console.print(printable(f"No board is drawn. {error}"))
    if diagram and diagram.layout != "pegs":  # Text has no room for the links between pegs.
        console.print(_Drawing(diagram.seen_by(viewer), console).text())
    elif picture := plain_picture(state).rstrip():
        console.print("\n".join(printable(line.expandtabs()) for line in picture.split("\n")))
    return diagram


def piece(console: Console, diagram: Diagram, player: int) -> Text:
    """How a player's pieces look, or else what they are called."""
    colour = diagram.colours[player]
    if diagram.facing is not None:
        return Text(colour)
    if not _has_colour(console):
        return Text(LETTERS[player])
    if "black" in diagram.colours:
        return Text(colour)
    shapes = {cell.shape for _, cell in diagram.cells()}
    discs = diagram.layout in ("holes", "hexagons") or "stone" in shapes
    return Text("●" if discs else LETTERS[player], _PIECE_STYLES[colour])


def _latest_diagram(start: Any, actions: Sequence[int], turns: list[int]) -> Diagram | None:
    """The diagram after `actions`. Only the last turn is drawn, since no other is marked."""
    skipped = start_of_turn(turns)
    state = after(start, *actions[:skipped])
    diagrams = view_of(state).diagrams(state, actions[skipped:])
    return deque(diagrams, maxlen=1).pop()


def _has_colour(console: Console) -> bool:
    """Without colour, only letters tell the players apart."""
    return (
        bool(console.color_system) and not console.no_color and console.encoding.startswith("utf")
    )


class _Drawing:
    """A diagram as text, with the widest spacing that fits the console.

    The last move is in round brackets, and the line that ended the game in square ones. Where
    there is no room for brackets, both are in capitals. The pitch is the distance between columns.
    """

    def __init__(self, diagram: Diagram, console: Console) -> None:
        self._diagram = diagram
        self._coloured = _has_colour(console)
        width = max((cell_len(cell.text) for _, cell in diagram.cells()), default=1)
        self._face_width = width
        # A slanted row is shifted by half a pitch, so its pitch must be even.
        pitches = (4, 2) if diagram.slant else (width + 2, width + 1, width)
        for pitch in pitches:
            self._pitch = pitch
            self._lines: defaultdict[int, dict[int, Text]] = defaultdict(dict)  # by row and x
            self._lay_out()
            if max(map(len, self._joined())) <= console.width:
                break

    def text(self) -> Text:
        caption = [Text(line, "dim") for line in self._diagram.caption.splitlines()]
        return Text("\n").join([*self._joined(), *caption])

    @property
    def _has_margins(self) -> bool:
        return self._pitch >= self._face_width + 2

    def _lay_out(self) -> None:
        diagram = self._diagram
        for place, cell in diagram.cells():
            self._put(place, self._cell(place, cell))
        digits = max(map(len, (*diagram.above, *diagram.below)), default=0)
        for (row, column), label, of_row in diagram.labels():
            style = self._label_style(of_row=of_row)
            if of_row:
                self._put((row, column + 1), Text(f"{label} ", style), shift=-len(label) - 1)
            elif self._has_margins and digits < self._pitch:
                self._put((row, column), Text(label.rjust(self._face_width + 1), style))
            elif diagram.slant:
                self._put((row, column), Text(label[-1], style))
            else:
                self._put_downwards((row, column), label.rjust(digits), style)

    def _label_style(self, *, of_row: bool) -> str:
        """Where players join opposite shores, a label has the colour of its shore."""
        if not self._diagram.shores:
            return _LABEL
        owner = 1 if of_row else 0
        return _PIECE_STYLES[self._diagram.colours[owner]]

    def _put_downwards(self, place: Place, label: str, style: str) -> None:
        """Write a column's label with one character on each line, clear of the board."""
        row, column = place
        is_above = row < 0
        first_row = row - len(label) + 1 if is_above else row
        shift = 1 if self._has_margins else 0
        for down, character in enumerate(label):
            self._put((first_row + down, column), Text(character, style), shift=shift)

    def _put(self, place: Place, text: Text, *, shift: int = 0) -> None:
        row, column = place
        indent = row * self._diagram.slant * self._pitch // 2
        x = column * self._pitch + indent + shift
        if block := self._diagram.block:  # Each block is followed by a gap.
            x += 2 * (column // block)
            nearest_row = max(0, min(row, len(self._diagram.rows) - 1))  # Labels lie outside.
            row += nearest_row // block
        self._lines[row][x] = text

    def _joined(self) -> list[Text]:
        left = min(min(line, default=0) for line in self._lines.values())
        lines = []
        for row in range(min(self._lines), max(self._lines) + 1):
            line = Text()
            end = left
            for x, text in sorted(self._lines.get(row, {}).items()):
                line.append(" " * (x - end)).append(text)
                end = x + text.cell_len
            lines.append(line)
        return lines

    def _cell(self, place: Place, cell: Cell) -> Text:
        marks = self._marks(place)
        style = self._style(place, cell)
        if not self._has_margins:
            return self._narrow_cell(cell, style, marked=marks != _UNMARKED)
        face = self._face(cell)
        face = " " * (self._face_width - cell_len(face)) + face
        if cell.shape == "across" and marks == _UNMARKED:
            marks = face * 2  # A line across runs on through the margins.
        return Text(f"{marks[0]}{face}{marks[1]}", style)

    def _narrow_cell(self, cell: Cell, style: str, *, marked: bool) -> Text:
        face = cell.text
        if marked and self._diagram.layout == "chequered":  # Here capitals are other pieces.
            style += " reverse"
        elif marked and face in tuple(LETTERS):
            face = face.upper()
        return Text(face + " " * (self._pitch - cell_len(face)), style)

    def _marks(self, place: Place) -> str:
        """The characters to the left and the right of a cell."""
        if place in self._diagram.line:
            return "[]"
        if place in (self._diagram.last or ()):
            return "()"
        return _UNMARKED

    def _style(self, place: Place, cell: Cell) -> str:
        diagram = self._diagram
        style = "" if cell.owner is None else _PIECE_STYLES[diagram.colours[cell.owner]]
        if "black" in diagram.colours:
            shades = _BACKGROUNDS.get(diagram.layout, _WOOD)
            return f"{style or 'color(236)'} {shades[sum(place) % 2]}"
        return "dim" if cell.shape == "empty" else style

    def _face(self, cell: Cell) -> str:
        if not self._coloured:
            return cell.text
        if cell.shape == "stone":
            return cell.glyph or "●"
        if cell.shape == "empty" and self._diagram.layout == "chequered":
            return " "
        return cell.glyph or cell.text
