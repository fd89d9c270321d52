"""Hex: player 0 joins the top to the bottom, and player 1 the left to the right."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from plywise.core.jit import Record
from plywise.games.library.common.connection import MAX_TRIANGLE, Triangle

_KNOWN = {"board_size", "num_rows", "num_cols", "swap", "plain_obs_tensor", "string_rep"}


class Hex(Triangle):
    def __init__(self, rows: int, columns: int, swap: bool) -> None:
        y, x = np.indices((rows, columns))
        top, bottom, left, right = y == 0, y == rows - 1, x == 0, x == columns - 1
        sides = [top + 2 * bottom, left + 2 * right]
        # Hex is Y with player 0's stones below the board, and player 1's to its right.
        filled = [0] * rows + [-1] * (columns - 1)
        super().__init__(np.full(y.shape, True), sides, np.arange(4) == 3, swap, filled)
        rim = [top * 0b000011 + bottom * 0b011000, left * 0b110000 + right * 0b000110]
        self.rim = np.reshape(rim, (2, -1))

    def play(self, now: Record, action: int) -> None:
        if self.swap and action == self.area:
            action = now.last % self.columns * self.columns + now.last // self.columns
            self.take_back_first(now)
        super().play(now, action)


def twin(parameters: Mapping[str, Any]) -> Hex | None:
    rows, columns, swap = parameters["num_rows"], parameters["num_cols"], parameters["swap"]
    # In OpenSpiel a single row joins nothing, and a swap on an oblong board can lose the stone.
    regular = min(rows, columns) >= 2 and (rows == columns or not swap)
    covered = parameters.keys() <= _KNOWN and regular and rows + columns - 1 <= MAX_TRIANGLE
    return Hex(rows, columns, swap) if covered else None
