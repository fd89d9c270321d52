"""What a move in Go would do, read off the board without playing it."""

import numpy as np

from plywise.core.jit import Record, count_bits, trailing_zeros
from plywise.games.library.common.branchless import only_if
from plywise.games.library.common.placement import EMPTY

from .chains import NO_POINT
from .scoring import Go
from .shapes import EYE, shape_table

_SHAPES = shape_table()
_LARGEST_SACRIFICE = 5  # This many stones fill most of the eyes that can be killed.
_BOTH_PLAYERS = 0b11  # in a set of owners


class Tactics(Go):
    def shape(self, now: Record, point: int) -> int:
        """The flags of shapes.py for the eight points round this one."""
        code = 0
        for way in range(8):
            code = code << 2 | now.owner[self.around[point, way]]
        return int(_SHAPES[code & 0xFFFF])

    def bit_in_word(self, point: int, word: int) -> int:
        """One word of the set that holds just this point."""
        return int(only_if(self.bit[point], point >> 6 == word))

    def liberty(self, now: Record, head: int, other_than: int) -> int:
        """A chain's first liberty apart from `other_than`, or NO_POINT."""
        for word in range(self.words):
            bits = now.liberties[head, word] & ~self.bit_in_word(other_than, word)
            if bits:
                return 64 * word + trailing_zeros(bits)
        return NO_POINT

    def in_atari(self, now: Record, player: int, point: int) -> bool:
        """Whether the point has a stone of the player's, in a chain with one liberty."""
        return bool((now.owner[point] == player) & (now.breath[now.head[point]] == 1))

    def empty_beside(self, now: Record, point: int) -> int:
        count = 0
        for way in range(4):
            if now.owner[self.around[point, way]] == EMPTY:
                count += 1
        return count

    def liberties_after(self, now: Record, player: int, point: int) -> int:
        """The liberties of a new stone's chain. Of captured stones only its neighbours count."""
        breath = 0
        for word in range(self.words):
            bits = 0
            for way in range(4):
                other = self.around[point, way]
                owner = now.owner[other]
                its_liberties = now.liberties[now.head[other], word]
                its_bit = self.bit_in_word(other, word)
                is_free = (owner == EMPTY) | self.in_atari(now, 1 - player, other)
                bits |= only_if(its_liberties, owner == player) | only_if(its_bit, is_free)
            breath += count_bits(bits & ~self.bit_in_word(point, word))
        return breath

    def stones_beside(self, now: Record, owner: int, point: int, *, least: int, most: int) -> int:
        """The stones in the chains next to a point that have `least` to `most` liberties."""
        total = 0
        for way in range(4):
            other = self.around[point, way]
            head = now.head[other]
            stones = now.stones[head]
            counts = (now.owner[other] == owner) & (least <= now.breath[head] <= most)
            for earlier in range(way):  # A chain that touches the point twice counts once.
                counts &= now.head[self.around[point, earlier]] != head
            total += only_if(stones, counts)
        return total

    def is_safe(self, now: Record, player: int, point: int) -> bool:
        """Whether a move is legal, and leaves its chain out of atari."""
        return point != now.ko and (
            self.empty_beside(now, point) >= 2 or self.liberties_after(now, player, point) >= 2
        )

    def is_sensible(self, now: Record, point: int) -> bool:
        """Whether a move is legal, fills no true eye, and is no pointless self-atari.

        Self-atari has a point if it is by a lone stone, captures, or is a small sacrifice beside
        a weak chain of the opponent's.
        """
        player = now.turn
        if self.empty_beside(now, point) >= 2:
            return True
        if not self.allows(now, player, point) or self.shape(now, point) & (EYE << player):
            return False
        if self.liberties_after(now, player, point) >= 2:
            return True
        joined = self.stones_beside(now, player, point, least=1, most=2)
        most = 2 if joined < _LARGEST_SACRIFICE else 1
        return joined == 0 or self.stones_beside(now, 1 - player, point, least=1, most=most) > 0

    def rescue(self, now: Record, head: int) -> int:
        """For the mover's chain in atari, the largest capture next to it, or else a way out."""
        best, gain = NO_POINT, 0
        stone = head
        for _ in range(now.stones[head]):
            for way in range(4):
                other = self.around[stone, way]
                enemy = now.head[other]
                if self.in_atari(now, 1 - now.turn, other) and now.stones[enemy] > gain:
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
        if self.stones_beside(now, 1 - player, point, least=1, most=2):
            return True
        first = second = 0  # the steps to its two liberties
        for way in range(4):
            other = int(np.int64(self.around[point, way]))
            if now.owner[other] == EMPTY:
                first, second = other - point, first
        return not (
            self.ladder_works(now, player, point, first, second)
            or self.ladder_works(now, player, point, second, first)
        )

    def ladder_works(self, now: Record, prey: int, point: int, step: int, blocked: int) -> bool:
        """Whether a ladder catches a stone whose liberties are `step` and `blocked` away."""
        if step == -blocked or now.owner[point + step - blocked] in (EMPTY, prey):
            return False
        while True:
            point += step
            ahead = now.owner[point + step]
            aside = now.owner[point + blocked]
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
        return arms >= 2 and owners & _BOTH_PLAYERS != _BOTH_PLAYERS
