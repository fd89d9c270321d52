"""The chains of stones in Go, and their liberties. rules.py describes the points and the fields."""

import math
from typing import Any

import numpy as np

from plywise.core.jit import Record, count_bits, trailing_zeros
from plywise.games.library.common.placement import EMPTY, OFF_BOARD, stone_keys
from plywise.games.rules.library_rules import LibraryRules

NO_POINT = 0  # It is in the frame, and serves as the head of every point without a stone.


class Chains(LibraryRules):
    """Places stones and captures them.

    `around[point, way]` is a neighbour for the ways 0 to 3, and a diagonal one for 4 to 7.
    In a set of points, a point is the bit `bit[point]` of the word `point >> 6`.
    Conditions in the inner loops are joined by `&` and `|`, which need no branch.
    """

    always_has_a_move = True
    bookkeeping = (
        *("empties", "slot", "head", "next", "stones", "breath", "liberties"),
        *("before_last", "earlier", "bloom_filter", "reached"),
    )

    def __init__(self, size: int) -> None:
        width = size + 1
        self.size = size
        self.area = (size + 2) * width + 1  # the number of points, with the frame
        rows, columns = np.divmod(np.arange(size * size), size)
        self.points = ((rows + 1) * width + columns + 1).astype(np.uint16)
        steps = [-width, -1, 1, width, -width - 1, -width + 1, width - 1, width + 1]
        self.around = np.zeros((self.area, 8), np.uint16)
        self.around[self.points] = self.points[:, None] + np.array(steps)
        self.words = math.ceil(self.area / 64)
        self.bit = 1 << np.arange(self.area) % 64
        self.keys = stone_keys(self.area)

    def start(self) -> dict[str, Any]:
        owner = np.full(self.area, OFF_BOARD, np.int8)
        owner[self.points] = EMPTY
        slot = np.zeros(self.area, np.uint16)
        slot[self.points] = np.arange(len(self.points))
        return {
            "key": np.int64(0),
            "ko": NO_POINT,
            "owner": owner,
            "room": len(self.points),
            "empties": np.append(self.points, np.uint16(NO_POINT)),
            "slot": slot,
            "head": np.zeros(self.area, np.uint16),
            "next": np.zeros(self.area, np.uint16),
            "stones": np.zeros(self.area, np.int16),
            "breath": np.zeros(self.area, np.int16),
            "liberties": np.zeros((self.area, self.words), np.int64),
        }

    def allows(self, now: Record, player: int, point: int) -> bool:
        """Whether an empty point is neither suicide nor the ko."""
        breathes = False
        for way in range(4):
            other = self.around[point, way]
            owner = now.owner[other]
            in_atari = now.breath[now.head[other]] == 1
            # A liberty comes from capturing a chain in atari, or from joining one that is not.
            useful_owner = player ^ 1 if in_atari else player
            breathes |= (owner == EMPTY) | (owner == useful_owner)
        return bool(breathes & (point != now.ko))

    def place(self, now: Record, player: int, point: int) -> None:
        """Put down a stone, join it to its friends, and capture the chains that it smothers."""
        self.add_lone_stone(now, player, point)
        breath = 0
        friends = victims = 0  # Each has a bit for each way that leads to such a stone.
        for way in range(4):
            other = self.around[point, way]
            owner = now.owner[other]
            head = now.head[other]
            bit = self.bit[other]
            liberty = bit if owner == EMPTY else 0
            now.liberties[point, other >> 6] |= liberty
            breath += count_bits(liberty)
            self.remove_liberty(now, head, point)
            if owner == player:
                friends |= 1 << way
            if (owner == 1 - player) & (now.breath[head] == 0):
                victims |= 1 << way
        now.head[point] = point
        now.breath[point] = breath
        now.ko = NO_POINT
        is_surrounded = friends == 0 and breath == 0
        while friends:
            friend = self.around[point, trailing_zeros(friends)]
            self.join(now, now.head[point], now.head[friend])
            friends &= friends - 1
        room_before = now.room
        while victims:
            victim = self.around[point, trailing_zeros(victims)]
            if now.owner[victim] != EMPTY:
                self.capture(now, victim)
            took_one_stone = now.room == room_before + 1
            now.ko = victim if is_surrounded and took_one_stone else NO_POINT
            victims &= victims - 1

    def add_lone_stone(self, now: Record, player: int, point: int) -> None:
        """Fill an empty point with a chain of one stone, as yet without liberties."""
        now.room -= 1
        last_empty = now.empties[now.room]
        slot = now.slot[point]
        now.empties[slot] = last_empty
        now.slot[last_empty] = slot
        now.owner[point] = player
        now.key ^= self.keys[player, point]
        now.next[point] = point
        now.stones[point] = 1
        for word in range(self.words):
            now.liberties[point, word] = 0

    def add_liberty(self, now: Record, head: int, point: int) -> None:
        """Give a chain a liberty, unless it has that one already."""
        gained = self.bit[point] & ~now.liberties[head, point >> 6]
        now.liberties[head, point >> 6] |= self.bit[point]
        now.breath[head] += count_bits(gained)

    def remove_liberty(self, now: Record, head: int, point: int) -> None:
        """Take a liberty from a chain, if it still has that one."""
        lost = self.bit[point] & now.liberties[head, point >> 6]
        now.liberties[head, point >> 6] &= ~self.bit[point]
        now.breath[head] -= count_bits(lost)

    def join(self, now: Record, head: int, other: int) -> None:
        """Make one chain of two, under the head of the larger."""
        if head == other:
            return
        if now.stones[head] <= now.stones[other]:
            head, other = other, head
        stone = other
        for _ in range(now.stones[other]):
            now.head[stone] = head
            stone = now.next[stone]
        now.next[head], now.next[other] = now.next[other], now.next[head]
        now.stones[head] += now.stones[other]
        breath = 0
        for word in range(self.words):
            now.liberties[head, word] |= now.liberties[other, word]
            breath += count_bits(now.liberties[head, word])
        now.breath[head] = breath

    def capture(self, now: Record, stone: int) -> None:
        """Take a stone's whole chain off the board."""
        loser = now.owner[stone] & 1
        for _ in range(now.stones[now.head[stone]]):
            now.owner[stone] = EMPTY
            now.head[stone] = NO_POINT
            now.key ^= self.keys[loser, stone]
            now.empties[now.room] = stone
            now.slot[stone] = now.room
            now.room += 1
            for way in range(4):
                self.add_liberty(now, now.head[self.around[stone, way]], stone)
            stone = now.next[stone]
