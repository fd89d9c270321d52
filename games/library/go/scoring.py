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

# OpenSpiel's handicap stones, as rows and columns. From five on, an odd one goes in the centre.
_STARS = [(3, 3), (15, 15), (15, 3), (3, 15), (9, 3), (9, 15), (3, 9), (15, 9)]
_CENTRE = (9, 9)
_BY_BLACK, _BY_WHITE = 1, 2  # the bits of `reached`


def _points_for_black(reached: int) -> int:
    if reached == _BY_BLACK:
        return 1
    return -1 if reached == _BY_WHITE else 0


class Go(Chains):
    def __init__(self, size: int, komi: float, handicap: int, limit: int) -> None:
        super().__init__(size)
        self.handicap = handicap if handicap >= 2 else 0
        self.limit = max(limit, 2)
        self.passing = size * size  # the action, and also the number of points on the board
        self.branching = size * size + 1
        self.point_of = np.append(self.points, np.uint16(NO_POINT))
        self.action_of = np.full(self.area, self.passing, np.uint16)
        self.action_of[self.points] = np.arange(self.passing)
        # `results` is indexed by Black's lead plus `passing`. OpenSpiel scores in single precision.
        leads = np.arange(-self.passing, self.passing + 1, dtype=np.float32)
        scores = leads - np.float32(komi) - np.float32(self.handicap)
        self.results = np.select([scores > 0, scores < 0], [1.0, 0.0], default=0.5)
        self.filter_words = 1 << (self.limit // 2).bit_length()

    def start(self) -> dict[str, Any]:
        now = SimpleNamespace(**super().start(), turn=1 if self.handicap else 0)
        stars = _STARS[: self.handicap]
        if self.handicap in (5, 7, 9):
            stars = [*_STARS[: self.handicap - 1], _CENTRE]
        for row, column in stars:
            self.place(now, 0, self.points[row * self.size + column])
        now.moves = 0
        now.last = NO_POINT
        now.before_last = NO_POINT
        now.history_hash = np.uint64(0)
        now.earlier = np.zeros(self.limit + 1, np.int64)
        now.bloom_filter = np.zeros(self.filter_words, np.int64)
        now.reached = np.zeros(self.area, np.int8)
        self.repeats(now)
        return vars(now)

    def legal(self, now: Record, moves: Ints) -> int:
        count = 0
        for action in range(self.passing):
            point = self.points[action]
            moves[count] = action  # The next action overwrites it, unless it is counted.
            if (now.owner[point] == EMPTY) & self.allows(now, now.turn, point):
                count += 1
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
        now.before_last = now.last
        now.last = point
        if self.repeats(now) and point != NO_POINT:
            now.turn = OVER
        elif passed_twice or now.moves == self.limit:
            now.turn = OVER
            now.value = self.results[self.lead(now) + self.passing]
        else:
            now.turn = 1 - now.turn

    def repeats(self, now: Record) -> bool:
        """Remember the stones, and tell whether they have stood like this before."""
        word = (now.key >> 6) & (self.filter_words - 1)
        bit = np.int64(1) << (now.key & 63)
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
            reached = 0
            if now.owner[point] == 0:
                reached = _BY_BLACK
            if now.owner[point] == 1:
                reached = _BY_WHITE
            now.reached[point] = reached
            lead += _points_for_black(reached)
        self.flood_empty_points(now)
        for slot in range(now.room):
            lead += _points_for_black(now.reached[now.empties[slot]])
        return lead

    def flood_empty_points(self, now: Record) -> None:
        """Spread the bits of `reached` from the stones over the empty points."""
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

    def random_move(self, now: Record, rng: Any) -> int:
        while True:
            slot = self.below(rng, now.room + 1)
            if slot == now.room:
                return self.passing
            if self.allows(now, now.turn, now.empties[slot]):
                return int(self.action_of[now.empties[slot]])

    def position_hash(self, now: Record) -> int:
        """A hash of all the moves, since any earlier position can make a draw."""
        return int(now.history_hash)

    def moves_left(self, now: Record) -> int:
        return int(self.limit - now.moves)

    def recognises(self, ours: RulesState, theirs: Any) -> bool:
        """Compare the stones, since some that were set up may stand where no move is legal."""
        rows = str(theirs).splitlines()[-self.size - 1 : -1]
        owners = ours.words.view(ours.runner.layout)["owner"][0, self.points]
        drawn = np.frombuffer(b"XO+", np.uint8)[owners].tobytes().decode()
        return bool(drawn == "".join(row[-self.size :] for row in reversed(rows)))
