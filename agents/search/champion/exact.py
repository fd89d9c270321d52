"""Alpha-beta search of the rest of a compiled game, in small portions.

The table keeps what each portion proved, so the next one soon reaches the place where it stopped.
"""

from typing import Any, NamedTuple

import numpy as np

from plywise.agents.search.memory import touch
from plywise.core.jit import Compiled, Ints, Records, inline, leading_zeros
from plywise.core.rng import mix
from plywise.games.boards.board import POINTS, SLOTS, TURN, copy_words
from plywise.games.protocol import OVER

UNKNOWN = -1
_FRAME = np.dtype([(name, "i8") for name in ("hash", "turn", "count", "tried", "started")])
# An entry is a position's hash with its lowest bits, which its place implies, replaced by the least
# points (2 bits), two minus the most points (2 bits) and the log of the work that they cost.
_FACTS = 1023


class _Fields(NamedTuple):
    table: Ints
    frames: Records  # [SLOTS]
    choices: Ints  # [SLOTS, branching]


class Prover(_Fields, Compiled):
    def _entry_for(self, hashed: int) -> int:
        """Of two neighbouring entries: the position's own, or else the cheaper one to lose."""
        first = 2 * (hashed & (len(self.table) // 2 - 1))
        one, other = self.table[first], self.table[first + 1]
        if (one ^ hashed) & ~_FACTS == 0:
            return first
        return first + int((other ^ hashed) & ~_FACTS == 0 or other & _FACTS < one & _FACTS)

    def _recall(self, hashed: int, target: int) -> int:
        entry = self.table[self._entry_for(hashed)]
        if (entry ^ hashed) & ~_FACTS:
            return UNKNOWN
        return _verdict(entry & 3, 2 - (entry >> 2 & 3), target)

    def _remember(self, hashed: int, target: int, reached: int, work: int) -> None:
        place = self._entry_for(hashed)
        known = 0 if (self.table[place] ^ hashed) & ~_FACTS else self.table[place] & _FACTS
        least = max(known & 3, target * reached)
        missing = max(known >> 2 & 3, (3 - target) * (1 - reached))
        cost = max(known >> 4, 64 - leading_zeros(work))
        self.table[place] = hashed & ~_FACTS | cost << 4 | missing << 2 | least

    def reaches(self, board: Any, target: int, most_nodes: int) -> int:
        """Whether player 0 can force `target` points: 1, 0, or UNKNOWN if the nodes run out."""
        depth = 0
        for visited in range(most_nodes):
            answer, frame = UNKNOWN, self.frames[depth + 1]
            if board.now[TURN] == OVER:
                answer = int(board.now[POINTS] >= target)
            else:
                least, most = board.sure_points()
                answer = _verdict(least, most, target)
            if answer == UNKNOWN:
                frame.hash = np.int64(mix(np.uint64(board.key())))
                answer = self._recall(frame.hash, target)
            if answer == UNKNOWN:
                depth += 1
                if depth == SLOTS - 1:
                    break
                board.save(depth)
                frame.turn, frame.count = board.now[TURN], board.legal()
                frame.tried, frame.started = 0, visited
                copy_words(board.moves, self.choices[depth])
            while answer != UNKNOWN:
                frame = self.frames[depth]
                if depth == 0:
                    return answer
                if answer == frame.turn and frame.tried < frame.count:  # the mover wants better
                    board.restore(depth)
                    break
                self._remember(frame.hash, target, answer, visited - frame.started)
                depth -= 1
            board.advance(self.choices[depth, frame.tried])
            frame.tried += 1
        return UNKNOWN


@inline
def _verdict(least: int, most: int, target: int) -> int:
    return 1 if least >= target else 0 if most < target else UNKNOWN


def new_prover(board: Any, megabytes: float) -> Prover:
    entries = 2 ** int(np.clip(np.log2(megabytes * 2**17), 11, 20))
    choices = np.zeros((SLOTS, len(board.moves)), np.int64)
    table = np.zeros(entries, np.int64)
    touch(table, 8)
    return Prover(table, np.zeros(SLOTS, _FRAME), choices)
