"""Havannah: join two corners or three edges of a hexagon, or make a loop.

An action is the cell `row * width + column` of a square grid of width `2 * size - 1`, two of whose
corners are off the board. For size 2 the actions are:

     0 1
    3 4 5
     7 8

With `swap`, the second move may name the cell of the first, and takes that stone over.

The fields are those of `Placement` and `Connection`, whose files in `common` say more:

- `owner` has each cell's player, and `key` is a hash of the stones.
- `last` and `before_last` are the two latest cells.
- `room` counts the empty cells, `empties` lists them, and `slot` has their indices in that list.
- `near` has each player's stones around each cell.
- `group` has each stone's group, and `touches` has the edges (bits 0 to 5) and the corners (bits 6
  to 11) that each group touches.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from plywise.core.jit import Record
from plywise.games.library.common.connection import WHOLE_RING, Connection
from plywise.games.library.common.placement import NO_CELL

MAX_SIZE = 30
_STEPS = ((-1, -1), (0, -1), (1, 0), (1, 1), (0, 1), (-1, 0))  # (x, y), clockwise from up left


def _is_fork_or_bridge(touched: int) -> bool:
    """Whether a group touches three edges or two corners."""
    edges, corners = touched & 0b111111, touched >> 6
    return edges.bit_count() >= 3 or corners.bit_count() >= 2


class Havannah(Connection):
    def __init__(self, size: int, *, swap: bool) -> None:
        radius = size - 1
        y, x = np.indices((2 * size - 1, 2 * size - 1)) - radius
        borders = np.array([-y, x - y, x, y, y - x, -x]) == radius
        corners = borders & np.roll(borders, 1, axis=0)
        edges = borders & ~corners.any(axis=0)
        sides = sum(np.where(cells, 1 << bit, 0) for bit, cells in enumerate([*edges, *corners]))
        won = [_is_fork_or_bridge(touched) for touched in range(2**12)]
        on_board = abs(x - y) <= radius
        super().__init__(on_board, _STEPS, [sides, sides], won, swap=swap)

    def wins(self, now: Record, player: int, cell: int) -> bool:
        # A loop joins a group to itself, or else closes round a neighbour of the same colour.
        a, b, c = self.groups_around(now, player, cell)
        second_arc_repeats = (a == b) & (b != cell)
        third_arc_repeats = ((a == c) | (b == c)) & (c != cell)
        loop = second_arc_repeats | third_arc_repeats
        for direction in range(6):
            neighbour = self.around[cell, direction]
            ring = now.near[player, neighbour] | self.way_back[cell, direction]
            loop |= ring == WHOLE_RING
        return bool(loop | super().wins(now, player, cell))

    def swap_action(self, now: Record) -> int:
        return int(now.last)

    def play(self, now: Record, action: int) -> None:
        if self.swap and action == now.last:
            self.take_back_first(now)
        super().play(now, action)

    def random_rollout(self, now: Record, rng: Any) -> float:
        self.play_past_swap(now, rng)
        return super().random_rollout(now, rng)

    def informed_move(self, now: Record, rng: Any) -> int:
        """Win or block next to the last two stones, or else save a bridge."""
        cell = self.win_beside(now, now.turn, now.before_last)
        if cell == NO_CELL:
            cell = self.win_beside(now, 1 - now.turn, now.last)
        return super().informed_move(now, rng) if cell == NO_CELL else cell

    def win_beside(self, now: Record, player: int, stone: int) -> int:
        """A neighbour of `stone` on which the player would win, or NO_CELL."""
        if stone == NO_CELL:
            return NO_CELL
        empty = self.empty_around(now, stone)
        for direction in range(6):
            neighbour = self.around[stone, direction]
            if empty >> direction & 1 and self.wins(now, player, neighbour):
                return int(neighbour)
        return NO_CELL


def twin(parameters: Mapping[str, Any]) -> Havannah | None:
    size = parameters["board_size"]
    known = parameters.keys() <= {"board_size", "swap", "ansi_color_output"}
    return Havannah(size, swap=parameters["swap"]) if known and 2 <= size <= MAX_SIZE else None
