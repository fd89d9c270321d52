"""Hex. Its programs keep the letter I, count rows from the top, and give Black top and bottom."""

import re
from collections.abc import Callable
from string import ascii_lowercase
from typing import Any, Self

from plywise.core.errors import IllegalMoveError
from plywise.games.records.stones import BLACK, WHITE, Moves, Stones, StonesDialect
from plywise.games.spiel.parameters import MAX_DIMENSION


class Hex(StonesDialect):
    gtp_name, sgf_number, sgf_size = "Hex", 11, 11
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
        black, white = ([c for c in stones if stones[c] == side] for side in (BLACK, WHITE))
        game = self.game
        if self.parameters["swap"] and white and len(black) - len(white) == colour - 1:
            black, white = [self._mirrored(white[0]), *black], [self.cells, *white[1:]]
        elif len(black) - len(white) != colour:
            game = self.changed(num_rows=self._pad(black, white, colour), swap=False).game
        state = game.new_initial_state()
        for turn in range(len(black) + len(white)):
            state.apply_action((black, white)[turn % 2][turn // 2])
        return state

    def without_swap(self, moves: Moves) -> Moves:
        if moves[1:2] != [(WHITE, self.cells)]:
            return moves
        return [(WHITE, self._mirrored(moves[0][1])), *moves[2:]]

    def _mirrored(self, cell: int) -> int:
        row, column = divmod(cell, self.columns)
        return column * self.columns + row

    def _is_own(self, state: Any) -> bool:
        return bool(state.get_game().get_parameters()["num_rows"] == self.rows)

    def _pad(self, black: list[int], white: list[int], mover: int) -> int:
        """Add stones until it is `mover`'s turn, and return the number of rows that hold them.

        A black row, and a black column below it, only extend Black's edge. The cells beside that
        column matter to nobody, so they take either colour.
        """
        black += range(self.cells, self.cells + self.columns)
        rows = self.rows + 1
        spare: list[int] = []
        while abs(len(black) - len(white) - mover) > len(spare):
            if rows == MAX_DIMENSION:
                raise IllegalMoveError("too many moves were out of turn")
            black.append(rows * self.columns)
            spare += range(rows * self.columns + 1, (rows + 1) * self.columns)
            rows += 1
        while len(spare) > 1 or len(black) - len(white) != mover:
            (white if len(black) - len(white) > mover else black).append(spare.pop())
        return rows

    def drawing(self, state: Any) -> str:
        header, *rows = super().drawing(state).split("\n")
        return "\n".join([header, *(" " * index + row for index, row in enumerate(rows))])

    def for_sgf(self, properties: Callable[[str], str], moves: list[tuple[int, str]]) -> Self:
        return self.changed(swap=any(point.lower().startswith("swap") for _, point in moves))

    def sgf_actions(self, moves: list[tuple[int, str]]) -> list[tuple[int, int | None]]:
        """After `swap-sides` the game is the mirror image of that after `swap-pieces`."""
        actions = super().sgf_actions(moves)
        if [point.lower() for _, point in moves[1:2]] == ["swap-sides"]:
            actions[1:] = [(WHITE, self.cells)] + [
                (1 - colour, None if cell in (None, self.cells) else self._mirrored(cell or 0))
                for colour, cell in actions[2:]
            ]
        return actions

    def sgf_action(self, point: str) -> int | None:
        if not (cell := re.fullmatch("([a-z]?)([a-z])([0-9]{1,3})", point.lower())):
            return super().sgf_action(point)
        column = 26 * f" {ascii_lowercase}".index(cell[1]) + ascii_lowercase.index(cell[2])
        row = int(cell[3]) - 1
        return (
            row * self.columns + column if column < self.columns and 0 <= row < self.rows else None
        )

    def sgf_move(self, action: int) -> str:
        row, column = divmod(action, self.columns)
        if row == self.rows:
            return self.extra_move
        first = ascii_lowercase[column // 26 - 1] if column >= 26 else ""  # after z comes aa
        return f"{first}{ascii_lowercase[column % 26]}{row + 1}"


DIALECT = Hex
