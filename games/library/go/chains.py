"""A Go board that knows its chains of stones, and their liberties.

Points are numbered by rows, with a frame round the board. A chain goes by one of its stones, the
head. Point 0 is in the frame, and serves as the head of all that is not a stone.
"""

from typing import Any

import numpy as np

from plywise.core.jit import Record, count_bits, trailing_zeros
from plywise.games.library.common.placement import EMPTY, OFF_BOARD, stone_keys
from plywise.games.rules.library_rules import LibraryRules

NO_POINT = 0


class Chains(LibraryRules):
    always_has_a_move = True
    bookkeeping = (
        *("empties", "slot", "head", "next", "stones", "breath", "liberties"),
        *("before_last", "earlier", "bloom_filter", "reached"),
    )

    def __init__(self, size: int) -> None:
        width = size + 1
        self.size, self.area = size, (size + 2) * width + 1
        rows, columns = np.divmod(np.arange(size * size), size)
        self.points = ((rows + 1) * width + columns + 1).astype(np.uint16)
        # The four neighbours, and then the four diagonals.
        steps = [-width, -1, 1, width, -width - 1, -width + 1, width - 1, width + 1]
        self.around = np.zeros((self.area, 8), np.uint16)
        self.around[self.points] = self.points[:, None] + np.array(steps)
        self.words = -(-self.area // 64)
        self.bit = 1 << np.arange(self.area) % 64
        self.keys = stone_keys(self.area)

    def start(self) -> dict[str, Any]:
        owner, slot = np.full(self.area, OFF_BOARD, np.int8), np.zeros(self.area, np.uint16)
        owner[self.points], slot[self.points] = EMPTY, np.arange(len(self.points))
        return {
            "key": np.int64(0),
            "ko": NO_POINT,
            "owner": owner,
            # The first `room` of `empties` are empty, in any order; `slot` is the inverse.
            "room": len(self.points),
            "empties": np.append(self.points, np.uint16(NO_POINT)),
            "slot": slot,
            "head": np.zeros(self.area, np.uint16),
            "next": np.zeros(self.area, np.uint16),  # round the stones of a chain
            # By head: the number of stones and of liberties, and the liberties as bits.
            "stones": np.zeros(self.area, np.int16),
            "breath": np.zeros(self.area, np.int16),
            "liberties": np.zeros((self.area, self.words), np.int64),
        }

    def allows(self, now: Record, player: int, point: int) -> bool:
        """Whether an empty point is neither suicide nor the ko."""
        breathes = False
        for way in range(4):
            other = self.around[point, way]
            owner, in_atari = now.owner[other], now.breath[now.head[other]] == 1
            breathes |= (owner == EMPTY) | (owner == player ^ in_atari)
        return bool(breathes & (point != now.ko))

    def place(self, now: Record, player: int, point: int) -> None:
        now.room -= 1
        moved, slot = now.empties[now.room], now.slot[point]
        now.empties[slot], now.slot[moved] = moved, slot
        now.owner[point] = player
        now.key ^= self.keys[player, point]
        now.next[point], now.stones[point] = point, 1
        for word in range(self.words):
            now.liberties[point, word] = 0
        breath = friends = victims = 0
        for way in range(4):
            other = self.around[point, way]
            owner, head = now.owner[other], now.head[other]
            now.liberties[point, other >> 6] |= self.bit[other] * (owner == EMPTY)
            breath += owner == EMPTY
            now.breath[head] -= now.liberties[head, point >> 6] & self.bit[point] != 0
            now.liberties[head, point >> 6] &= ~self.bit[point]
            friends |= (owner == player) << way
            victims |= ((owner == 1 - player) & (now.breath[head] == 0)) << way
        now.head[point], now.breath[point], now.ko = point, breath, NO_POINT
        alone = friends == 0
        while friends:
            self.join(now, now.head[point], now.head[self.around[point, trailing_zeros(friends)]])
            friends &= friends - 1
        room = now.room
        while victims:
            victim = self.around[point, trailing_zeros(victims)]
            if now.owner[victim] != EMPTY:
                self.capture(now, victim)
            now.ko = victim if alone and breath == 0 and now.room == room + 1 else NO_POINT
            victims &= victims - 1

    def join(self, now: Record, head: int, other: int) -> None:
        if head == other:
            return
        if now.stones[head] <= now.stones[other]:
            head, other = other, head
        stone = other
        for _ in range(now.stones[other]):
            now.head[stone], stone = head, now.next[stone]
        now.next[head], now.next[other] = now.next[other], now.next[head]
        now.stones[head] += now.stones[other]
        breath = 0
        for word in range(self.words):
            now.liberties[head, word] |= now.liberties[other, word]
            breath += count_bits(now.liberties[head, word])
        now.breath[head] = breath

    def capture(self, now: Record, stone: int) -> None:
        loser = now.owner[stone] & 1
        for _ in range(now.stones[now.head[stone]]):
            now.owner[stone], now.head[stone] = EMPTY, NO_POINT
            now.key ^= self.keys[loser, stone]
            now.empties[now.room], now.slot[stone] = stone, now.room
            now.room += 1
            for way in range(4):
                head = now.head[self.around[stone, way]]
                now.breath[head] += now.liberties[head, stone >> 6] & self.bit[stone] == 0
                now.liberties[head, stone >> 6] |= self.bit[stone]
            stone = now.next[stone]
