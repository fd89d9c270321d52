"""What the Go Text Protocol and the Smart Game Format need of a game of black and white stones."""

import re
from collections.abc import Callable
from decimal import Decimal
from string import ascii_lowercase
from typing import Any, ClassVar, Self

from plywise.core.errors import GameError, IllegalMoveError

from .base import Dialect, without_move_numbers

BLACK, WHITE = 0, 1
Stones = dict[int, int]  # the colour on each occupied cell
Moves = list[tuple[int, int]]  # colours and actions


def decimal(points: float) -> str:
    """A number without an exponent, which neither GTP nor SGF has."""
    return f"{Decimal(f'{points:.12g}'):f}"


class StonesDialect(Dialect):
    """Black is player 0. Actions count the cells row by row, and the next one is `extra_move`."""

    gtp_name: ClassVar[str]  # the game's name in the command `set_game`
    sgf_number: ClassVar[int]  # the value of the property GM
    sgf_size: ClassVar[int]  # the size of the board in a record that names none
    letters: ClassVar[str] = ascii_lowercase
    extra_move: ClassVar[str] = "pass"
    rows_go_up: ClassVar[bool] = False
    # This command asks for a move instead of a pass while dead stones are on the board.
    cleanup_command: ClassVar[str | None] = None
    columns: int
    rows: int

    @property
    def cells(self) -> int:
        return self.columns * self.rows

    def resized(self, columns: int, rows: int) -> Self:
        """The dialect of this game on another board. Raises PlywiseError if there is none."""
        if (columns, rows) != (self.columns, self.rows):
            raise GameError(f"The board has {self.columns} by {self.rows} cells.")
        return self

    def with_komi(self, komi: float) -> Self:
        """The dialect of this game with another komi, if it has one."""
        return self

    def compensating(self, handicap: int) -> Self:
        """The dialect that scores a game in which Black has first played `handicap` stones."""
        return self

    def stones(self, state: Any) -> Stones:
        raise NotImplementedError

    def lead(self, state: Any) -> float | None:
        """Black's lead in points as the board stands, in a game that counts them."""
        raise NotImplementedError

    def with_mover(self, state: Any, colour: int) -> Any:
        """A state with the same stones and `colour` to move, or else a finished one.

        It may allow moves that `state` does not. Raises IllegalMoveError if there is no such state.
        """
        raise NotImplementedError

    def laying_out(self, stones: Stones, colour: int) -> list[int]:
        """Moves that put `stones` on the empty board and leave `colour` to move, if any can."""
        return []

    def handicap_cells(self, count: int) -> list[int]:
        """Where Black's first `count` stones stand by custom, or nothing if there is no custom."""
        return []

    def free_handicap_cells(self, count: int) -> list[int]:
        """Where Black would put `count` stones, or nothing if the game has no such handicap."""
        return []

    def without_swap(self, moves: Moves) -> Moves:
        """Moves that lead to the same board with no swap, on whose meaning engines differ."""
        return moves

    def gtp_set_up(self) -> list[str]:
        """The commands that give an engine the empty board of this game."""
        if self.columns > len(self.letters):
            raise GameError(f"GTP has names for {len(self.letters)} columns, not {self.columns}.")
        rows = "" if self.rows == self.columns else f" {self.rows}"
        return [f"boardsize {self.columns}{rows}", "clear_board"]

    def gtp_handicap(self) -> list[int]:
        """The cells of the black stones that an engine's empty board still lacks."""
        return []

    def vertex(self, action: int) -> str:
        """A move as GTP writes it."""
        row, column = divmod(action, self.columns)
        return f"{self.letters[column]}{row + 1}" if row < self.rows else self.extra_move

    def action(self, vertex: str) -> int | None:
        """The action that a vertex names on this board, legal or not."""
        vertex = vertex.lower()
        if vertex in (self.extra_move, self.extra_move.partition("-")[0]):
            return self.cells
        cell = re.fullmatch("([a-z])([0-9]{1,3})", vertex)
        if not cell or cell[1] not in self.letters[: self.columns]:
            return None
        row = int(cell[2]) - 1
        return row * self.columns + self.letters.index(cell[1]) if 0 <= row < self.rows else None

    def play_opening(self, state: Any, text: str) -> str:
        """Also reads bare vertices, numbered or run together as in f5d6c3."""
        bare = without_move_numbers(text).lower()
        words = re.findall(r"[a-z][0-9]+|\S+", bare)
        actions = [self.action(word) for word in words]
        if None in actions:
            return super().play_opening(state, text)
        names: list[str] = []
        for word, action in zip(words, actions, strict=True):
            if action != self.cells:
                names += self.pass_if_forced(state)
            if action not in state.legal_actions():
                raise IllegalMoveError(f"Move {len(names) + 1}: {word!r} is not a legal move.")
            names.append(state.action_to_string(action))
            state.apply_action(action)
        return ", ".join(names)

    def pass_if_forced(self, state: Any) -> list[str]:
        """Play the pass that records leave out, if there is no other move, and name it."""
        if state.legal_actions() != [self.cells]:
            return []
        name = state.action_to_string(self.cells)
        state.apply_action(self.cells)
        return [name]

    def drawing(self, state: Any) -> str:
        """The board with GTP's coordinates, X for Black and O for White."""
        marks = {cell: "XO"[colour] for cell, colour in self.stones(state).items()}
        lines = []
        for row in range(self.rows):
            cells = range(row * self.columns, (row + 1) * self.columns)
            lines.append(f"{row + 1:2} {' '.join(marks.get(cell, '.') for cell in cells)}")
        header = f"   {' '.join(self.letters[: self.columns])}"
        return "\n".join([header, *(reversed(lines) if self.rows_go_up else lines)])

    def result(self, state: Any) -> str:
        """The outcome, by points if the game counts them, as GTP and SGF write it: B+2.5 or W+."""
        lead = self.lead(state)
        winning = state.returns()[BLACK] if lead is None else lead
        if not winning:
            return "0"
        winner = "B" if winning > 0 else "W"
        margin = "" if lead is None else decimal(abs(lead))
        return f"{winner}+{margin}"

    def sgf_properties(self) -> dict[str, str]:
        """What an SGF file says of the rules, besides the game and its size."""
        return {}

    def for_sgf(self, properties: Callable[[str], str], moves: list[tuple[int, str]]) -> Self:
        """This game with the rules that a record's properties and moves ask for."""
        return self

    def sgf_actions(self, moves: list[tuple[int, str]]) -> list[tuple[int, int | None]]:
        """The colour and the action of each move in a record."""
        return [(colour, self.sgf_action(point)) for colour, point in moves]

    def sgf_action(self, point: str) -> int | None:
        """The action that a move of SGF names on this board, legal or not."""
        point = point.lower()
        if point in ("", "tt") and self.extra_move == "pass":
            return self.cells
        if not re.fullmatch("[a-z]{2}", point):
            return self.action(point)
        column, from_top = map(ascii_lowercase.index, point)
        row = self.rows - 1 - from_top if self.rows_go_up else from_top
        is_on_board = column < self.columns and 0 <= row < self.rows
        return row * self.columns + column if is_on_board else None

    def sgf_move(self, action: int) -> str | None:
        """A move as SGF writes it, or None if it is left out."""
        row, column = divmod(action, self.columns)
        if row == self.rows:
            return ""
        from_top = self.rows - 1 - row if self.rows_go_up else row
        return ascii_lowercase[column] + ascii_lowercase[from_top]
