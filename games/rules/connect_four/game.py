"""Connect Four of any size and line length, normal or misère."""

import operator
from typing import Annotated, Self

from pydantic import Field

from plywise.core.errors import IllegalMoveError
from plywise.core.options import checked
from plywise.core.specs import Spec
from plywise.games.boards.board import Board
from plywise.games.protocol import OVER

from .bitboard import Bitboard, has_line, line_starts, new_bitboard, points_for_line
from .bitboard_hints import HintedBitboard
from .wide_board import WideBoard, new_wide_board
from .wide_hints import HintedWideBoard

MAX_SIDE = 60
Side = Annotated[int, Field(ge=1, le=MAX_SIDE)]


class ConnectFour:
    """Drop stones into columns; a line of `x_in_row` wins, or loses if `misere`."""

    @checked
    def __init__(
        self, *, columns: Side = 7, rows: Side = 6, x_in_row: Side = 4, misere: bool = False
    ) -> None:
        self.columns = columns
        self.rows = rows
        self.x_in_row = x_in_row
        self.misere = misere

    def new_initial_state(self) -> "ConnectFourState":
        return ConnectFourState(self)

    def min_utility(self) -> float:
        return -1.0

    def max_utility(self) -> float:
        return 1.0

    def openspiel_spec(self) -> str | None:
        """The same game in OpenSpiel. A subclass may change the rules, so it has none."""
        return self._stock_spec() if type(self) is ConnectFour else None

    def _stock_spec(self) -> str:
        spec = f"connect_four(columns={self.columns},rows={self.rows},x_in_row={self.x_in_row})"
        return f"misere(game={spec})" if self.misere else spec

    def new_board(self, hints: bool = False) -> Board:
        rules = self.columns, self.rows, self.x_in_row, self.misere
        if self.columns * (self.rows + 1) <= 63:
            return new_bitboard(HintedBitboard if hints else Bitboard, *rules)
        return new_wide_board(HintedWideBoard if hints else WideBoard, *rules)

    def __repr__(self) -> str:
        return str(Spec("connect_four", vars(self)))


class ConnectFourState:
    """An action is a column from 0. `stones` holds each player's cells in the bitboard layout."""

    def __init__(self, game: ConnectFour) -> None:
        self.game = game
        self.stones = (0, 0)
        self._turn = 0
        self._points = 1
        self._history: tuple[int, ...] = ()

    def current_player(self) -> int:
        return self._turn

    def is_terminal(self) -> bool:
        return self._turn == OVER

    def legal_actions(self) -> list[int]:
        if self._turn == OVER:
            return []
        rows = self.game.rows
        top_row = (self.stones[0] | self.stones[1]) >> (rows - 1)
        return [c for c in range(self.game.columns) if not top_row >> c * (rows + 1) & 1]

    def apply_action(self, action: int) -> None:
        game, player, column = self.game, self._turn, operator.index(action)
        row = self.height(column) if player != OVER and 0 <= column < game.columns else game.rows
        if row == game.rows:
            raise IllegalMoveError(f"Action {action} is not one of {self.legal_actions()}.")
        stones = self.stones[player] | 1 << column * (game.rows + 1) + row
        self.stones = (self.stones[0], stones) if player else (stones, self.stones[1])
        self._history += (column,)
        self._turn = 1 - player
        if has_line(stones, game.rows, game.x_in_row):
            self._turn, self._points = OVER, points_for_line(player, game.misere)
        elif (self.stones[0] | self.stones[1]).bit_count() == game.columns * game.rows:
            self._turn = OVER

    def returns(self) -> list[float]:
        return [self._points - 1.0, 1.0 - self._points]

    def clone(self) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__ = self.__dict__.copy()  # several times quicker than copy.copy
        return twin

    def history(self) -> list[int]:
        return list(self._history)

    def action_to_string(self, action: int) -> str:
        return str(action + 1)

    def position_key(self) -> tuple[int, int]:
        return self.stones

    def height(self, column: int) -> int:
        """The number of stones in a column."""
        rows = self.game.rows
        filled = (self.stones[0] | self.stones[1]) >> column * (rows + 1)
        return (filled & (1 << rows) - 1).bit_length()

    def owner(self, column: int, row: int) -> int | None:
        """The player whose stone is in a cell. Row 0 is the lowest."""
        cell = 1 << column * (self.game.rows + 1) + row
        return next((player for player in (0, 1) if self.stones[player] & cell), None)

    def winning_cells(self) -> set[tuple[int, int]]:
        """The (column, row) of each stone in a completed line."""
        rows, length = self.game.rows, self.game.x_in_row
        cells = 0
        for stones in self.stones:
            for step in (1, rows, rows + 1, rows + 2):
                starts = line_starts(stones, step, length)
                for offset in range(length):
                    cells |= starts << offset * step
        return {divmod(bit, rows + 1) for bit in range(cells.bit_length()) if cells >> bit & 1}

    def __str__(self) -> str:
        marks = {0: "x", 1: "o", None: "."}
        return "".join(
            "".join(marks[self.owner(column, row)] for column in range(self.game.columns)) + "\n"
            for row in reversed(range(self.game.rows))
        )


_STONES = (str.maketrans("xo.", "100"), str.maketrans("xo.", "010"))


def state_from_picture(game: ConnectFour, picture: str, player: int) -> ConnectFourState:
    """The unfinished position that `picture` draws in x, o and dots. It has no history."""
    cells = "".join(picture.split())
    bits = "".join(f".{cells[c :: game.columns]}" for c in reversed(range(game.columns)))
    state = ConnectFourState(game)
    state.stones = int(bits.translate(_STONES[0]), 2), int(bits.translate(_STONES[1]), 2)
    vars(state).update(_turn=player)
    return state
