"""Go as OpenSpiel has it: area scoring, no suicide, a limit on moves, and repetition as a draw."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record
from plywise.core.rng import mix
from plywise.games.library.common.placement import EMPTY
from plywise.games.protocol import OVER
from plywise.games.rules.state import RulesState

from .chains import NO_POINT, Chains

_STARS = [(3, 3), (15, 15), (15, 3), (3, 15), (9, 3), (9, 15), (3, 9), (15, 9)]


class Go(Chains):
    def __init__(self, size: int, komi: float, handicap: int, limit: int) -> None:
        super().__init__(size)
        self.handicap = handicap if handicap >= 2 else 0
        self.limit = max(limit, 2)
        self.passing, self.branching = size * size, size * size + 1
        self.point_of = np.append(self.points, np.uint16(NO_POINT))
        self.action_of = np.full(self.area, self.passing, np.uint16)
        self.action_of[self.points] = np.arange(self.passing)
        # By Black's lead plus the number of points, in OpenSpiel's single precision.
        leads = np.arange(-self.passing, self.passing + 1, dtype=np.float32)
        scores = leads - np.float32(komi) - np.float32(self.handicap)
        self.results = 0.5 + 0.5 * (scores > 0) - 0.5 * (scores < 0)
        self.filter_words = 1 << (self.limit // 2).bit_length()

    def start(self) -> dict[str, Any]:
        now = SimpleNamespace(**super().start(), turn=int(self.handicap > 0))
        stars = _STARS[: self.handicap]
        if self.handicap in (5, 7, 9):
            stars[self.handicap - 1 :] = [(9, 9)]
        for row, column in stars:
            self.place(now, 0, self.points[row * self.size + column])
        now.moves, now.last, now.before_last, now.history_hash = 0, NO_POINT, NO_POINT, np.uint64(0)
        now.earlier = np.zeros(self.limit + 1, np.int64)  # the key after each number of moves
        now.bloom_filter = np.zeros(self.filter_words, np.int64)  # spares most searches of those
        now.reached = np.zeros(self.area, np.int8)  # for scoring
        self.repeats(now)
        return vars(now)

    def legal(self, now: Record, moves: Ints) -> int:
        count = 0
        for action in range(self.passing):
            point = self.points[action]
            moves[count] = action
            count += (now.owner[point] == EMPTY) & self.allows(now, now.turn, point)
        moves[count] = self.passing
        return count + 1

    def allows_action(self, now: Record, action: int) -> bool:
        """Listing all moves at each step would make a long history slow to follow."""
        if not 0 <= action < self.passing:
            return action == self.passing
        point = self.points[action]
        return bool(now.owner[point] == EMPTY and self.allows(now, now.turn, point))

    def play(self, now: Record, action: int) -> None:
        point = self.point_of[action]
        now.moves += 1
        now.history_hash = mix(now.history_hash + np.uint64(action + 1))
        if point == NO_POINT:
            now.ko = NO_POINT
        else:
            self.place(now, now.turn & 1, point)
        passed_twice = point == now.last == NO_POINT and now.moves > 1
        now.before_last, now.last = now.last, point
        if self.repeats(now) and point != NO_POINT:
            now.turn = OVER
        elif passed_twice or now.moves == self.limit:
            now.turn, now.value = OVER, self.results[self.lead(now) + self.passing]
        else:
            now.turn = 1 - now.turn

    def repeats(self, now: Record) -> bool:
        """Remember the board, and tell whether it has been seen before."""
        word, bit = now.key >> 6 & self.filter_words - 1, np.int64(1) << (now.key & 63)
        seen = False
        if now.bloom_filter[word] & bit:
            for move in range(now.moves):
                seen |= now.earlier[move] == now.key
        now.bloom_filter[word] |= bit
        now.earlier[now.moves] = now.key
        return bool(seen)

    def lead(self, now: Record) -> int:
        """Black's stones and the empty points that reach only them, less the same for White."""
        lead = 0
        for point in range(self.area):
            black, white = now.owner[point] == 0, now.owner[point] == 1
            now.reached[point] = black + 2 * white
            lead += black - white
        spreading = True
        while spreading:
            spreading = False
            for slot in range(now.room):
                point = now.empties[slot]
                reached = now.reached[point]
                for way in range(4):
                    reached |= now.reached[self.around[point, way]]
                spreading |= reached != now.reached[point]
                now.reached[point] = reached
        for slot in range(now.room):
            reached = now.reached[now.empties[slot]]
            lead += (reached == 1) - (reached == 2)
        return lead

    def random_move(self, now: Record, rng: Any) -> int:
        while True:
            slot = self.below(rng, now.room + 1)
            if slot == now.room:
                return self.passing
            if self.allows(now, now.turn, now.empties[slot]):
                return int(self.action_of[now.empties[slot]])

    def position_hash(self, now: Record) -> int:
        """Of all the moves, since any earlier board can make a draw."""
        return int(now.history_hash)

    def moves_left(self, now: Record) -> int:
        return int(self.limit - now.moves)

    def recognises(self, ours: RulesState, theirs: Any) -> bool:
        """Stones that were set up may stand where no move is legal anyway."""
        rows = str(theirs).splitlines()[-self.size - 1 : -1]
        owners = ours.words.view(ours.runner.layout)["owner"][0, self.points]
        drawn = np.frombuffer(b"XO+", np.uint8)[owners].tobytes().decode()
        return bool(drawn == "".join(row[-self.size :] for row in reversed(rows)))
