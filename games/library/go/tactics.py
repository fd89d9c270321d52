"""What a move in Go would do, read off the board without playing it."""

import numpy as np

from plywise.core.jit import Record, count_bits, trailing_zeros
from plywise.games.library.common.placement import EMPTY

from .chains import NO_POINT
from .scoring import Go
from .shapes import EYE, shape_table

_SHAPES = shape_table()
_LARGEST_SACRIFICE = 5  # stones, which is enough to fill most eyes that can be killed


class Tactics(Go):
    def shape(self, now: Record, point: int) -> int:
        code = 0
        for way in range(8):
            code = code << 2 | now.owner[self.around[point, way]]
        return int(_SHAPES[code & 0xFFFF])

    def liberty(self, now: Record, head: int, other_than: int) -> int:
        for word in range(self.words):
            bits = now.liberties[head, word] & ~(self.bit[other_than] * (other_than >> 6 == word))
            if bits:
                return 64 * word + trailing_zeros(bits)
        return NO_POINT

    def empty_beside(self, now: Record, point: int) -> int:
        count = 0
        for way in range(4):
            count += now.owner[self.around[point, way]] == EMPTY
        return count

    def liberties_after(self, now: Record, player: int, point: int) -> int:
        """The liberties of a new stone's chain. Of captured stones only its neighbours count."""
        breath = 0
        for word in range(self.words):
            bits = 0
            for way in range(4):
                other = self.around[point, way]
                owner, head = now.owner[other], now.head[other]
                free = (owner == EMPTY) | (owner == 1 - player) & (now.breath[head] == 1)
                bits |= now.liberties[head, word] * (owner == player)
                bits |= self.bit[other] * (free & (other >> 6 == word))
            breath += count_bits(bits & ~(self.bit[point] * (point >> 6 == word)))
        return breath

    def stones_beside(self, now: Record, owner: int, point: int, least: int, most: int) -> int:
        """The stones in the chains next to a point that have `least` to `most` liberties."""
        stones = 0
        for way in range(4):
            other = self.around[point, way]
            head = now.head[other]
            counts = (now.owner[other] == owner) & (least <= now.breath[head] <= most)
            for earlier in range(way):
                counts &= now.head[self.around[point, earlier]] != head
            stones += now.stones[head] * counts
        return stones

    def is_safe(self, now: Record, player: int, point: int) -> bool:
        """Whether a move is legal, and leaves its chain out of atari."""
        return point != now.ko and (
            self.empty_beside(now, point) >= 2 or self.liberties_after(now, player, point) >= 2
        )

    def is_sensible(self, now: Record, point: int) -> bool:
        """Legal, in no true eye, and no self-atari but a capture or a small sacrifice."""
        player = now.turn
        if self.empty_beside(now, point) >= 2:
            return True
        if not self.allows(now, player, point) or self.shape(now, point) & EYE << player:
            return False
        if self.liberties_after(now, player, point) >= 2:
            return True
        joined = self.stones_beside(now, player, point, 1, 2)
        most = 2 if joined < _LARGEST_SACRIFICE else 1
        return joined == 0 or self.stones_beside(now, 1 - player, point, 1, most) > 0

    def rescue(self, now: Record, head: int) -> int:
        """For the mover's chain in atari, the largest capture next to it, or else a way out."""
        best, gain, stone = NO_POINT, 0, head
        for _ in range(now.stones[head]):
            for way in range(4):
                other = self.around[stone, way]
                enemy = now.head[other]
                weak = (now.owner[other] == 1 - now.turn) & (now.breath[enemy] == 1)
                if weak and now.stones[enemy] > gain:
                    point = self.liberty(now, enemy, NO_POINT)
                    if point != now.ko:
                        best, gain = point, now.stones[enemy]
            stone = now.next[stone]
        if best == NO_POINT:
            point = self.liberty(now, head, NO_POINT)
            if self.escapes(now, now.turn, point):
                return point
        return best

    def escapes(self, now: Record, player: int, point: int) -> bool:
        """Whether a chain in atari gets away by adding a stone at its last liberty."""
        breath = self.liberties_after(now, player, point)
        if breath != 2 or self.empty_beside(now, point) != 2:
            return breath >= 2
        if self.stones_beside(now, 1 - player, point, 1, 2):
            return True
        first = second = 0
        for way in range(4):
            other = int(np.int64(self.around[point, way]))
            if now.owner[other] == EMPTY:
                first, second = other - point, first
        return not (
            self.ladder_works(now, player, point, first, second)
            or self.ladder_works(now, player, point, second, first)
        )

    def ladder_works(self, now: Record, prey: int, point: int, step: int, blocked: int) -> bool:
        """Follow the zigzag from a stone whose liberties are `step` and `blocked` away."""
        if step == -blocked or now.owner[point + step - blocked] in (EMPTY, prey):
            return False
        while True:
            point += step
            ahead, aside = now.owner[point + step], now.owner[point + blocked]
            if ahead != EMPTY or aside != EMPTY:
                return prey not in (ahead, aside)
            step, blocked = blocked, step

    def is_vital(self, now: Record, point: int) -> bool:
        """Whether an empty point is the centre of an eye of three to five, which it decides."""
        arms = 0
        for way in range(4):
            other = self.around[point, way]
            if now.owner[other] == EMPTY:
                if self.empty_beside(now, other) != 1:
                    return False
                arms += 1
        owners = 0
        for way in range(4):
            owners |= 1 << now.owner[self.around[point, way]]
        return arms >= 2 and owners & 3 != 3
