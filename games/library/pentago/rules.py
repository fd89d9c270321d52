"""Pentago: place a stone, then turn a quadrant, to get five in a row.

Each player has a word with seven bits to a row. An action is 8 × cell + 2 × quadrant + clockwise.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record, count_bits, trailing_zeros
from plywise.games.library.common.lines import gaps, runs
from plywise.games.protocol import OVER
from plywise.games.rules.library_rules import LibraryRules

_BITS = np.array([1 << 7 * row + column for row in range(6) for column in range(6)])
_BOARD = int(_BITS.sum())
_QUADRANT_BITS = _BITS.reshape(6, 6)[:3, :3]
_QUADRANT = int(_QUADRANT_BITS.sum())
_CORNERS = np.array([0, 3, 24, 21])  # the first bit of each quadrant
_PATTERNS = (np.arange(512)[:, None] >> np.arange(9) & 1).reshape(-1, 3, 3)
_TURNED = np.array([(np.rot90(_PATTERNS, k, (1, 2)) * _QUADRANT_BITS).sum((1, 2)) for k in (1, -1)])
# A quadrant's centre never moves, and its corners are in the fewest rows.
_MERITS = np.tile([[0.45, 0.5, 0.45], [0.5, 0.65, 0.5], [0.45, 0.5, 0.45]], (2, 2)).ravel()
_NO_MOVE = -1


def _twisted(stones: int, twist: int) -> int:
    corner = _CORNERS[twist >> 1 & 3] & 63
    part = stones >> corner
    pattern = part & 0o7 | part >> 4 & 0o70 | part >> 8 & 0o700
    return int(stones & ~(_QUADRANT << corner) | _TURNED[twist & 1, pattern] << corner)


def _has_five(stones: int) -> bool:
    return runs(stones, 5, 1) | runs(stones, 5, 6) | runs(stones, 5, 7) | runs(stones, 5, 8) != 0


def _winning_move(own: int, theirs: int) -> int:
    for twist in range(8 if count_bits(own) >= 4 else 0):
        stones, others = _twisted(own, twist), _twisted(theirs, twist)
        empty = _BOARD & ~(stones | others)
        cells = gaps(stones, empty, 5, 1, -1) | gaps(stones, empty, 5, 6, -1)
        cells |= gaps(stones, empty, 5, 7, -1) | gaps(stones, empty, 5, 8, -1)
        if _has_five(stones):
            cells = empty
        if cells and not _has_five(others):
            bit = trailing_zeros(_twisted(cells, twist ^ 1))
            return 8 * (bit - bit // 7) + twist
    return _NO_MOVE


class Pentago(LibraryRules):
    branching = 36 * 8
    always_has_a_move = True

    def start(self) -> dict[str, Any]:
        return {"own": 0, "theirs": 0}  # as the player to move sees them

    def legal(self, now: Record, moves: Ints) -> int:
        empty, count = _BOARD & ~(now.own | now.theirs), 0
        while empty:
            bit = trailing_zeros(empty)
            for twist in range(8):
                moves[count + twist] = 8 * (bit - bit // 7) + twist
            empty, count = empty & empty - 1, count + 8
        return count

    def play(self, now: Record, action: int) -> None:
        own = _twisted(now.own | _BITS[action >> 3 & 63], action & 7)
        theirs = _twisted(now.theirs, action & 7)
        now.own, now.theirs = theirs, own
        won, lost = _has_five(own), _has_five(theirs)
        if won | lost | (own | theirs == _BOARD):
            now.value = 0.5 if won == lost else float(won != now.turn)
            now.turn = OVER
        else:
            now.turn = 1 - now.turn

    def random_move(self, now: Record, rng: Any) -> int:
        while True:
            action = self.below(rng, self.branching)
            if not (now.own | now.theirs) & _BITS[action >> 3]:
                return action

    # Hints

    def moves_left(self, now: Record) -> int:
        return 36 - count_bits(now.own | now.theirs)

    def promising_moves(self, now: Record, moves: Ints) -> int:
        moves[0] = _winning_move(now.own, now.theirs)
        return 1 if moves[0] != _NO_MOVE else self.legal(now, moves)

    def informed_move(self, now: Record, rng: Any) -> int:
        """Win, or take the cell where the opponent would."""
        win = _winning_move(now.own, now.theirs)
        if win != _NO_MOVE:
            return win
        threat = _winning_move(now.theirs, now.own)
        if threat != _NO_MOVE:
            return (threat & ~7) + self.below(rng, 8)
        return self.random_move(now, rng)

    def move_merit(self, now: Record, action: int) -> float:
        return float(_MERITS[action >> 3])


def twin(parameters: Mapping[str, Any]) -> Pentago | None:
    return Pentago() if parameters.keys() <= {"ansi_color_output"} else None
