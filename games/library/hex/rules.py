"""Hex: player 0 joins the top to the bottom, and player 1 the left to the right.

An action is the cell `row * columns + column`, counted from the top left:

    0 1 2
     3 4 5
      6 7 8

With `swap`, the second move may be `rows * columns`. It replaces the first stone by one of player
1's, with row and column exchanged.

The fields are those of `Placement`, `Connection` and `Triangle`, whose files in `common` say more:

- `owner` has each cell's player, and `key` is a hash of the stones.
- `last` and `before_last` are the two latest cells.
- `room` counts the empty cells, `empties` lists them, and `slot` has their indices in that list.
- `near` has each player's stones around each cell.
- `group` has each stone's group, and `touches` has the sides that each group touches.
- `first_rows` and `empty_rows` have player 0's stones and the empty cells, as a word for each row.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from plywise.core.jit import Record
from plywise.games.library.common.triangle import MAX_TRIANGLE, Triangle

_KNOWN = {"board_size", "num_rows", "num_cols", "swap", "plain_obs_tensor", "string_rep"}
_BOTH_SIDES = 0b11
# These rings have the two directions that lead off the board at each side.
_ABOVE, _BELOW, _LEFT, _RIGHT = 0b000011, 0b011000, 0b110000, 0b000110
_FULL_ROW = -1


class Hex(Triangle):
    def __init__(self, rows: int, columns: int, *, swap: bool) -> None:
        y, x = np.indices((rows, columns))
        top, bottom = y == 0, y == rows - 1
        left, right = x == 0, x == columns - 1
        sides = [
            np.where(top, 0b01, 0) | np.where(bottom, 0b10, 0),
            np.where(left, 0b01, 0) | np.where(right, 0b10, 0),
        ]
        won = [touched == _BOTH_SIDES for touched in range(_BOTH_SIDES + 1)]
        # Hex is Y with player 0's stones below the board, and player 1's to its right.
        filled = [0] * rows + [_FULL_ROW] * (columns - 1)
        super().__init__(np.full((rows, columns), True), sides, won, filled, swap=swap)
        self.rim[0] = np.ravel(np.where(top, _ABOVE, 0) | np.where(bottom, _BELOW, 0))
        self.rim[1] = np.ravel(np.where(left, _LEFT, 0) | np.where(right, _RIGHT, 0))

    def play(self, now: Record, action: int) -> None:
        if self.swap and action == self.area:
            row, column = divmod(now.last, self.columns)
            action = column * self.columns + row
            self.take_back_first(now)
        super().play(now, action)


def twin(parameters: Mapping[str, Any]) -> Hex | None:
    rows, columns, swap = parameters["num_rows"], parameters["num_cols"], parameters["swap"]
    # In OpenSpiel a single row joins nothing, and a swap on an oblong board can lose the stone.
    regular = min(rows, columns) >= 2 and (rows == columns or not swap)
    covered = parameters.keys() <= _KNOWN and regular and rows + columns - 1 <= MAX_TRIANGLE
    return Hex(rows, columns, swap=swap) if covered else None
