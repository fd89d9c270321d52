"""Hex. Its programs keep the letter I, count rows from the top, and give Black top and bottom."""

import re
from collections.abc import Callable
from string import ascii_lowercase
from typing import Any, Self

from plywise.core.errors import IllegalMoveError
from plywise.games.records.stones import BLACK, WHITE, Moves, Stones, StonesDialect
from plywise.games.spiel.parameters import MAX_DIMENSION


class Hex(StonesDialect):
    """The swap's action is `self.cells`, which follows those of all the cells."""

    gtp_name = "Hex"
    sgf_number = 11
    sgf_size = 11
    extra_move = "swap-pieces"

    def __init__(self, game: Any) -> None:
        super().__init__(game)
        self.columns, self.rows = self.parameters["num_cols"], self.parameters["num_rows"]

    def resized(self, columns: int, rows: int) -> Self:
        return self.changed(board_size=columns, num_cols=columns, num_rows=rows)

    def stones(self, state: Any) -> Stones:
        cells = str(state).lower().split()[: self.cells]
        return {i: BLACK if cell in "xyz" else WHITE for i, cell in enumerate(cells) if cell != "."}

    def lead(self, state: Any) -> None:
        return None

    def with_mover(self, state: Any, colour: int) -> Any:
        """Hex has no pass, so stones on further rows make up for moves out of turn."""
        if state.is_terminal() or (state.current_player() == colour and self._is_own(state)):
            return state
        stones = self.stones(state)
        black = [cell for cell, owner in stones.items() if owner == BLACK]
        white = [cell for cell, owner in stones.items() if owner == WHITE]
        game = self.game
        missing = _black_stones_missing(black, white, colour)
        if self.parameters["swap"] and white and missing == 1:
            # The swap explains it: one of White's stones was Black's first move.
            black.insert(0, self._mirrored(white[0]))
            white[0] = self.cells
        elif missing:
            rows = self._pad(black, white, colour)
            game = self.changed(num_rows=rows, swap=False).game
        state = game.new_initial_state()
        for turn in range(len(black) + len(white)):
            moves = white if turn % 2 else black
            state.apply_action(moves[turn // 2])
        return state

    def without_swap(self, moves: Moves) -> Moves:
        if moves[1:2] != [(WHITE, self.cells)]:
            return moves
        _, first_cell = moves[0]
        return [(WHITE, self._mirrored(first_cell)), *moves[2:]]

    def _mirrored(self, cell: int) -> int:
        row, column = divmod(cell, self.columns)
        return column * self.columns + row

    def _is_own(self, state: Any) -> bool:
        """Whether a state is of this game, and not of one with further rows."""
        return bool(state.get_game().get_parameters()["num_rows"] == self.rows)

    def _pad(self, black: list[int], white: list[int], mover: int) -> int:
        """Add stones until it is `mover`'s turn, and return the number of rows that hold them.

        A black row, and a black column below it, only extend Black's edge. The cells beside that
        column matter to nobody, so they take either colour.
        """
        black += range(self.cells, self.cells + self.columns)
        rows = self.rows + 1
        spare: list[int] = []
        while abs(_black_stones_missing(black, white, mover)) > len(spare):
            if rows == MAX_DIMENSION:
                raise IllegalMoveError("too many moves were out of turn")
            black.append(rows * self.columns)
            spare += range(rows * self.columns + 1, (rows + 1) * self.columns)
            rows += 1
        while len(spare) > 1 or _black_stones_missing(black, white, mover):
            behind = white if _black_stones_missing(black, white, mover) < 0 else black
            behind.append(spare.pop())
        return rows

    def drawing(self, state: Any) -> str:
        header, *rows = super().drawing(state).split("\n")
        return "\n".join([header, *(" " * index + row for index, row in enumerate(rows))])

    def for_sgf(self, properties: Callable[[str], str], moves: list[tuple[int, str]]) -> Self:
        return self.changed(swap=any(point.lower().startswith("swap") for _, point in moves))

    def sgf_actions(self, moves: list[tuple[int, str]]) -> list[tuple[int, int | None]]:
        """After `swap-sides` the game is the mirror image of that after `swap-pieces`."""
        actions = super().sgf_actions(moves)
        swaps_sides = len(moves) > 1 and moves[1][1].lower() == "swap-sides"
        if not swaps_sides:
            return actions
        mirrored = [actions[0], (WHITE, self.cells)]
        for colour, cell in actions[2:]:
            if cell is None or cell == self.cells:
                mirrored.append((1 - colour, None))
            else:
                mirrored.append((1 - colour, self._mirrored(cell)))
        return mirrored

    def sgf_action(self, point: str) -> int | None:
        cell = re.fullmatch("([a-z]{1,2})([0-9]{1,3})", point.lower())
        if not cell:
            return super().sgf_action(point)
        column = _column_number(cell[1])
        row = int(cell[2]) - 1
        on_board = column < self.columns and 0 <= row < self.rows
        return row * self.columns + column if on_board else None

    def sgf_move(self, action: int) -> str:
        row, column = divmod(action, self.columns)
        if row == self.rows:
            return self.extra_move
        return f"{_column_letters(column)}{row + 1}"


def _black_stones_missing(black: list[int], white: list[int], mover: int) -> int:
    """How many stones Black lacks for it to be `mover`'s turn. It is negative if White does."""
    black_lead = 1 if mover == WHITE else 0
    return len(white) + black_lead - len(black)


def _column_letters(column: int) -> str:
    """The name of a column. After z comes aa."""
    laps, letter = divmod(column, len(ascii_lowercase))
    prefix = ascii_lowercase[laps - 1] if laps else ""
    return prefix + ascii_lowercase[letter]


def _column_number(letters: str) -> int:
    laps = ascii_lowercase.index(letters[0]) + 1 if len(letters) == 2 else 0
    return laps * len(ascii_lowercase) + ascii_lowercase.index(letters[-1])


DIALECT = Hex
