"""Havannah: join two corners or three edges of a hexagon, or make a loop."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from plywise.core.jit import Record
from plywise.games.library.common.connection import WHOLE_RING, Connection
from plywise.games.library.common.placement import NO_CELL

MAX_SIZE = 30
_STEPS = ((-1, -1), (0, -1), (1, 0), (1, 1), (0, 1), (-1, 0))


class Havannah(Connection):
    def __init__(self, size: int, swap: bool) -> None:
        radius = size - 1
        y, x = np.indices((2 * size - 1, 2 * size - 1)) - radius
        borders = np.array([-y, x - y, x, y, y - x, -x]) == radius
        corners = borders & np.roll(borders, 1, 0)
        kinds = [*(borders & ~corners.any(0)), *corners]
        sides = sum(kind << bit for bit, kind in enumerate(kinds))
        won = [(bits & 63).bit_count() >= 3 or (bits >> 6).bit_count() >= 2 for bits in range(4096)]
        super().__init__(abs(x - y) <= radius, _STEPS, [sides, sides], won, swap)

    def wins(self, now: Record, player: int, cell: int) -> bool:
        # A loop joins a group to itself, or else closes round a neighbour of the same colour.
        a, b, c = self.groups_around(now, player, cell)
        loop = (a == b) & (b != cell) | ((a == c) | (b == c)) & (c != cell)
        for way in range(6):
            loop |= (
                now.near[player, self.around[cell, way]] | self.way_back[cell, way] == WHOLE_RING
            )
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
        empty = self.empty_around(now, stone) if stone != NO_CELL else 0
        for way in range(6):
            if empty >> way & 1 and self.wins(now, player, self.around[stone, way]):
                return int(self.around[stone, way])
        return NO_CELL


def twin(parameters: Mapping[str, Any]) -> Havannah | None:
    size = parameters["board_size"]
    known = parameters.keys() <= {"board_size", "swap", "ansi_color_output"}
    return Havannah(size, parameters["swap"]) if known and 2 <= size <= MAX_SIZE else None
