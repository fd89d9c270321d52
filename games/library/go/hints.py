"""Hints for Go: roll-outs that answer the last move as a beginner would, and priors to match."""

from typing import Any

import numpy as np

from plywise.core.jit import Record, count_bits, trailing_zeros
from plywise.games.library.common.placement import EMPTY

from .chains import NO_POINT
from .shapes import EYE, GOOD_SHAPE
from .tactics import Tactics


class HintedGo(Tactics):
    def __init__(self, size: int, komi: float, handicap: int, limit: int) -> None:
        super().__init__(size, komi, handicap, limit)
        self.row, self.column = np.divmod(np.arange(self.area), size + 1)
        nearest = np.minimum(self.row, self.column)
        self.line = np.minimum(nearest, size + 1 - np.maximum(self.row, self.column))

    # Roll-outs

    def informed_move(self, now: Record, rng: Any) -> int:
        point = NO_POINT
        if now.last != NO_POINT:
            point = self.answer_atari(now, now.last, rng)
            if point == NO_POINT:
                point = self.fight_for_liberties(now, rng)
            if point == NO_POINT:
                point = self.answer_shape(now, now.last, rng)
        if point == NO_POINT:
            point = self.any_capture(now)
        if point == NO_POINT:
            point = self.any_sensible(now, rng)
        return int(self.action_of[point])

    def answer_atari(self, now: Record, stone: int, rng: Any) -> int:
        """Capture the stone's chain or save one next to it, whichever is largest."""
        best, stake = NO_POINT, 0
        if now.breath[now.head[stone]] == 1:
            point = self.liberty(now, now.head[stone], NO_POINT)
            if point != now.ko:
                best, stake = point, now.stones[now.head[stone]]
        for way in range(4):
            other = self.around[stone, way]
            head = now.head[other]
            if (
                (now.owner[other] == now.turn)
                & (now.breath[head] == 1)
                & (now.stones[head] > stake)
            ):
                point = self.rescue(now, head)
                if point != NO_POINT:
                    best, stake = point, now.stones[head]
        return best if best != NO_POINT and self.below(rng, 20) else NO_POINT

    def fight_for_liberties(self, now: Record, rng: Any) -> int:
        """Where the last move leaves a chain two liberties, take one by which it would gain."""
        choice, seen = NO_POINT, 0
        for way in range(5):
            stone = self.around[now.last, way] if way < 4 else now.last
            head, owner = now.head[stone], now.owner[stone]
            if (now.breath[head] == 2) & ((owner == now.turn) | (way == 4)):
                point = NO_POINT
                for _ in range(2):
                    point = self.liberty(now, head, point)
                    gains = self.liberties_after(now, owner, point) > 2
                    if gains and self.is_safe(now, now.turn, point):
                        seen += 1
                        choice = point if self.below(rng, seen) == 0 else choice
        return choice if seen and self.below(rng, 4) else NO_POINT

    def answer_shape(self, now: Record, stone: int, rng: Any) -> int:
        ways = 0
        for way in range(8):
            point = self.around[stone, way]
            if now.owner[point] == EMPTY:
                if self.is_vital(now, point):
                    return int(point)
                ways |= (self.shape(now, point) & GOOD_SHAPE != 0) << way
        while ways:
            later = ways
            for _ in range(self.below(rng, count_bits(ways))):
                later &= later - 1
            point = self.around[stone, trailing_zeros(later)]
            if self.is_safe(now, now.turn, point):
                return int(point)
            ways ^= later & -later
        return NO_POINT

    def any_capture(self, now: Record) -> int:
        """Of a chain that the mover's previous stone left in atari."""
        for way in range(4):
            other = self.around[now.before_last, way]
            if (now.owner[other] == 1 - now.turn) & (now.breath[now.head[other]] == 1):
                point = self.liberty(now, now.head[other], NO_POINT)
                if point != now.ko:
                    return point
        return NO_POINT

    def any_sensible(self, now: Record, rng: Any) -> int:
        slot = self.below(rng, now.room)
        for _ in range(now.room):
            if self.is_sensible(now, now.empties[slot]):
                return int(now.empties[slot])
            slot = slot + 1 if slot + 1 < now.room else 0
        return NO_POINT

    # Priors

    def move_merit(self, now: Record, action: int) -> float:
        """An even record of one game, to which each feature adds wins or losses."""
        point, player = self.point_of[action], now.turn
        if point == NO_POINT:
            return 0.4 if now.last == NO_POINT and now.moves else 0.02
        shape = self.shape(now, point)
        captured = self.stones_beside(now, 1 - player, point, 1, 1)
        endangered = self.stones_beside(now, player, point, 1, 1)
        if shape & EYE << player and not endangered:
            return 0.01
        wins, losses = 0.5 + min(captured, 2), 0.5
        if not (captured or self.is_safe(now, player, point)):
            losses += 1 + min(self.stones_beside(now, player, point, 1, 2), 3)
        elif endangered and not (captured or self.escapes(now, player, point)):
            losses += 1
        else:
            wins += min(endangered, 2) + 0.5 * (shape & GOOD_SHAPE != 0)
            wins += 0.3 * (self.stones_beside(now, 1 - player, point, 2, 2) > 0)
            wins += self.is_vital(now, point)
        if now.last != NO_POINT:
            rows = abs(self.row[point] - self.row[now.last])
            columns = abs(self.column[point] - self.column[now.last])
            wins += 0.15 * max(0, 7 - rows - columns - max(rows, columns))
        if self.size >= 7 and self.line[point] <= 4 and self.is_lonely(now, point):
            wins += 0.3 * (self.line[point] >= 3)
            losses += 1.5 * max(0, 3 - self.line[point])
        return float(wins / (wins + losses))

    def is_lonely(self, now: Record, point: int) -> bool:
        """Whether no stone is within two steps, or a knight's move."""
        for way in range(8):
            other = self.around[point, way]
            for onward in range(4):
                if now.owner[other] < EMPTY or now.owner[self.around[other, onward]] < EMPTY:
                    return False
        return True
