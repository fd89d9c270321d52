"""Hints for Go: roll-outs that answer the last move as a beginner would, and priors to match."""

from typing import Any

import numpy as np

from plywise.core.jit import Record
from plywise.games.library.common.bits import random_in_byte
from plywise.games.library.common.branchless import only_if
from plywise.games.library.common.placement import EMPTY

from .chains import NO_POINT
from .shapes import EYE, GOOD_SHAPE
from .tactics import Tactics

# A roll-out overlooks an atari, or a fight for liberties, once in so many times.
_MISSES_ATARI, _MISSES_FIGHT = 20, 4


class HintedGo(Tactics):
    def __init__(self, size: int, komi: float, handicap: int, limit: int) -> None:
        super().__init__(size, komi, handicap, limit)
        self.row, self.column = np.divmod(np.arange(self.area), size + 1)
        nearest = np.minimum(self.row, self.column)
        # A point's line counts from the nearest edge, which is line 1.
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
            if self.in_atari(now, now.turn, other) & (now.stones[head] > stake):
                point = self.rescue(now, head)
                if point != NO_POINT:
                    best, stake = point, now.stones[head]
        return best if best != NO_POINT and self.below(rng, _MISSES_ATARI) else NO_POINT

    def fight_for_liberties(self, now: Record, rng: Any) -> int:
        """Where the last move leaves a chain two liberties, take one by which it would gain."""
        choice = NO_POINT
        candidates = 0
        for way in range(5):  # The fifth stands for the last stone itself.
            is_last = way == 4
            stone = now.last if is_last else self.around[now.last, way]
            head = now.head[stone]
            owner = now.owner[stone]
            if (now.breath[head] == 2) & ((owner == now.turn) | is_last):
                point = NO_POINT
                for _ in range(2):
                    point = self.liberty(now, head, point)
                    gains = self.liberties_after(now, owner, point) > 2
                    if gains and self.is_safe(now, now.turn, point):
                        candidates += 1
                        if self.below(rng, candidates) == 0:  # Each is as likely to be kept.
                            choice = point
        return choice if candidates and self.below(rng, _MISSES_FIGHT) else NO_POINT

    def answer_shape(self, now: Record, stone: int, rng: Any) -> int:
        """Round the stone, take a vital point, or else a random safe one that makes good shape."""
        ways = 0  # a bit for each way to a good shape
        for way in range(8):
            point = self.around[stone, way]
            if now.owner[point] == EMPTY:
                if self.is_vital(now, point):
                    return int(point)
                is_good = self.shape(now, point) & GOOD_SHAPE != 0
                ways |= only_if(1 << way, is_good)
        while ways:
            way = random_in_byte(ways, rng)
            point = self.around[stone, way]
            if self.is_safe(now, now.turn, point):
                return int(point)
            ways ^= 1 << way
        return NO_POINT

    def any_capture(self, now: Record) -> int:
        """Capture a chain that the mover's previous stone left in atari."""
        for way in range(4):
            other = self.around[now.before_last, way]
            if self.in_atari(now, 1 - now.turn, other):
                point = self.liberty(now, now.head[other], NO_POINT)
                if point != now.ko:
                    return point
        return NO_POINT

    def any_sensible(self, now: Record, rng: Any) -> int:
        """The first sensible point, going round the empty ones from a random start."""
        slot = self.below(rng, now.room)
        for _ in range(now.room):
            if self.is_sensible(now, now.empties[slot]):
                return int(now.empties[slot])
            slot = slot + 1 if slot + 1 < now.room else 0
        return NO_POINT

    # Priors

    def move_merit(self, now: Record, action: int) -> float:
        """An even record of one game, to which each feature adds wins or losses."""
        point = self.point_of[action]
        player = now.turn
        if point == NO_POINT:
            answers_a_pass = now.last == NO_POINT and now.moves > 0
            return 0.4 if answers_a_pass else 0.02
        shape = self.shape(now, point)
        captured = self.stones_beside(now, 1 - player, point, least=1, most=1)
        endangered = self.stones_beside(now, player, point, least=1, most=1)
        fills_own_eye = shape & (EYE << player)
        if fills_own_eye and not endangered:
            return 0.01
        wins = 0.5 + min(captured, 2)
        losses = 0.5
        if not (captured or self.is_safe(now, player, point)):
            losses += 1 + min(self.stones_beside(now, player, point, least=1, most=2), 3)
        elif endangered and not (captured or self.escapes(now, player, point)):
            losses += 1
        else:
            wins += min(endangered, 2)
            if shape & GOOD_SHAPE:
                wins += 0.5
            gives_atari = self.stones_beside(now, 1 - player, point, least=2, most=2) > 0
            if gives_atari:
                wins += 0.3
            if self.is_vital(now, point):
                wins += 1
        if now.last != NO_POINT:
            wins += 0.15 * self.nearness(point, now.last)
        # In an open area, the third and fourth lines are good and the first two are bad.
        line = self.line[point]
        if self.size >= 7 and line <= 4 and self.is_lonely(now, point):
            if line >= 3:
                wins += 0.3
            else:
                losses += 1.5 * (3 - line)
        return float(wins / (wins + losses))

    def nearness(self, point: int, other: int) -> int:
        """A measure that is 5 for neighbours, and falls to 0 at three or four steps apart."""
        rows = abs(self.row[point] - self.row[other])
        columns = abs(self.column[point] - self.column[other])
        return int(max(0, 7 - rows - columns - max(rows, columns)))

    def is_lonely(self, now: Record, point: int) -> bool:
        """Whether no stone is within two steps, or a knight's move."""
        for way in range(8):
            other = self.around[point, way]
            for onward in range(4):
                beyond = self.around[other, onward]
                if now.owner[other] < EMPTY or now.owner[beyond] < EMPTY:
                    return False
        return True
