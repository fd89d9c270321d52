"""Y: join all three sides of a triangle.

An action is the cell `row * size + column`, where `row + column < size`. For size 3 they are:

    0 1 2
     3 4
      6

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

from plywise.games.library.common.connection import WHOLE_RING
from plywise.games.library.common.triangle import MAX_TRIANGLE, Triangle

_ALL_SIDES = 0b111


class Y(Triangle):
    def __init__(self, size: int) -> None:
        y, x = np.indices((size, size))
        left, top, right = x == 0, y == 0, x + y == size - 1
        sides = np.where(left, 0b001, 0) | np.where(top, 0b010, 0) | np.where(right, 0b100, 0)
        won = [touched == _ALL_SIDES for touched in range(_ALL_SIDES + 1)]
        on_board = x + y < size
        super().__init__(on_board, [sides, sides], won, filled=[0] * size, swap=False)
        self.rim[:] = WHOLE_RING & ~self.inside


def twin(parameters: Mapping[str, Any]) -> Y | None:
    size = parameters["board_size"]
    known = parameters.keys() <= {"board_size", "ansi_color_output"}
    return Y(size) if known and 1 <= size <= MAX_TRIANGLE else None
