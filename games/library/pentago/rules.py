"""Pentago: place a stone, then turn a quadrant, to get five in a row.

An action is `8 * cell + twist`, where the cell is `6 * row + column` from the top left. A twist is
`2 * quadrant` to turn anticlockwise, and one more to turn clockwise.

The fields `own` and `theirs` are bitboards of the stones of the player to move and of the opponent.
A cell is bit `7 * row + column`, so a spare column keeps lines from wrapping around:

           bits               quadrants
     0  1  2 |  3  4  5
     7  8  9 | 10 11 12         0 | 1
    14 15 16 | 17 18 19
    ---------+---------         --+--
    21 22 23 | 24 25 26
    28 29 30 | 31 32 33         3 | 2
    35 36 37 | 38 39 40
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record, count_bits, trailing_zeros
from plywise.games.library.common.bits import without_lowest
from plywise.games.library.common.lines import ANYWHERE, gaps, runs
from plywise.games.protocol import OVER, for_player
from plywise.games.rules.library_rules import LibraryRules

_CELLS, _TWISTS = 36, 8
_RIGHT, _DOWN_LEFT, _DOWN, _DOWN_RIGHT = 1, 6, 7, 8  # steps, in bits
_BITS = np.array([1 << (_DOWN * row + column) for row in range(6) for column in range(6)])
_ALL_CELLS = int(_BITS.sum())
_QUADRANT_BITS = _BITS.reshape(6, 6)[:3, :3]
_QUADRANT = int(_QUADRANT_BITS.sum())
_CORNERS = np.array([0, 3, 24, 21])  # the first bit of each quadrant
# A quadrant's centre never moves, and its corners are in the fewest rows.
_MERITS = np.tile([[0.45, 0.5, 0.45], [0.5, 0.65, 0.5], [0.45, 0.5, 0.45]], (2, 2)).ravel()
_NO_MOVE = -1


def _turned_patterns(quarter_turns: int) -> Any:
    """The bitboard of each pattern of nine bits in quadrant 0, once it is turned anticlockwise."""
    patterns = (np.arange(2**9)[:, None] >> np.arange(9) & 1).reshape(-1, 3, 3)
    return (np.rot90(patterns, quarter_turns, axes=(1, 2)) * _QUADRANT_BITS).sum(axis=(1, 2))


_TURNED = np.array([_turned_patterns(1), _turned_patterns(-1)])  # [clockwise, pattern]


def _twisted(stones: int, twist: int) -> int:
    quadrant, clockwise = twist >> 1 & 3, twist & 1
    corner = _CORNERS[quadrant] & 63  # The mask tells the compiler that the shifts are in range.
    part = stones >> corner
    # The quadrant's three rows close up into nine bits.
    pattern = (part & 0o7) | (part >> 4 & 0o70) | (part >> 8 & 0o700)
    outside = stones & ~(_QUADRANT << corner)
    return int(outside | _TURNED[clockwise, pattern] << corner)


def _action(bit: int, twist: int) -> int:
    row = bit // _DOWN
    cell = bit - row  # Each row above has one spare bit.
    return _TWISTS * cell + twist


def _cell_of(action: int) -> int:
    return action >> 3 & 63  # The mask tells the compiler that this index is not negative.


def _has_five(stones: int) -> bool:
    straight = runs(stones, 5, _RIGHT) | runs(stones, 5, _DOWN)
    slanted = runs(stones, 5, _DOWN_LEFT) | runs(stones, 5, _DOWN_RIGHT)
    return (straight | slanted) != 0


def _fifth_cells(stones: int, empty: int) -> int:
    """The empty cells that would make five in a row."""
    cells = gaps(stones, empty, 5, _RIGHT, ANYWHERE)
    cells |= gaps(stones, empty, 5, _DOWN_LEFT, ANYWHERE)
    cells |= gaps(stones, empty, 5, _DOWN, ANYWHERE)
    return cells | gaps(stones, empty, 5, _DOWN_RIGHT, ANYWHERE)


def _winning_move(own: int, theirs: int) -> int:
    """An action that gives five in a row to `own` alone, or _NO_MOVE."""
    if count_bits(own) < 4:
        return _NO_MOVE
    for twist in range(_TWISTS):
        stones, others = _twisted(own, twist), _twisted(theirs, twist)
        empty = _ALL_CELLS & ~(stones | others)
        cells = _fifth_cells(stones, empty)
        if _has_five(stones):
            cells = empty
        if cells and not _has_five(others):
            # The stone is placed before the twist, so its cell is turned back.
            opposite_twist = twist ^ 1
            return _action(trailing_zeros(_twisted(cells, opposite_twist)), twist)
    return _NO_MOVE


class Pentago(LibraryRules):
    branching = _CELLS * _TWISTS
    always_has_a_move = True

    def start(self) -> dict[str, Any]:
        return {"own": 0, "theirs": 0}

    def legal(self, now: Record, moves: Ints) -> int:
        empty = _ALL_CELLS & ~(now.own | now.theirs)
        count = 0
        while empty:
            bit = trailing_zeros(empty)
            for twist in range(_TWISTS):
                moves[count + twist] = _action(bit, twist)
            count += _TWISTS
            empty = without_lowest(empty)
        return count

    def play(self, now: Record, action: int) -> None:
        twist = action % _TWISTS
        own = _twisted(now.own | _BITS[_cell_of(action)], twist)
        theirs = _twisted(now.theirs, twist)
        now.own, now.theirs = theirs, own
        won, lost = _has_five(own), _has_five(theirs)
        is_full = (own | theirs) == _ALL_CELLS
        if won or lost or is_full:
            result = 1.0 if won else 0.0
            now.value = 0.5 if won == lost else for_player(result, now.turn)
            now.turn = OVER
        else:
            now.turn = 1 - now.turn

    def random_move(self, now: Record, rng: Any) -> int:
        while True:
            action = self.below(rng, self.branching)
            if not (now.own | now.theirs) & _BITS[_cell_of(action)]:
                return action

    # Hints

    def moves_left(self, now: Record) -> int:
        return _CELLS - count_bits(now.own | now.theirs)

    def promising_moves(self, now: Record, moves: Ints) -> int:
        win = _winning_move(now.own, now.theirs)
        if win == _NO_MOVE:
            return self.legal(now, moves)
        moves[0] = win
        return 1

    def informed_move(self, now: Record, rng: Any) -> int:
        """Win, or take the cell where the opponent would."""
        win = _winning_move(now.own, now.theirs)
        if win != _NO_MOVE:
            return win
        threat = _winning_move(now.theirs, now.own)
        if threat != _NO_MOVE:
            return _TWISTS * _cell_of(threat) + self.below(rng, _TWISTS)
        return self.random_move(now, rng)

    def move_merit(self, now: Record, action: int) -> float:
        return float(_MERITS[_cell_of(action)])


def twin(parameters: Mapping[str, Any]) -> Pentago | None:
    return Pentago() if parameters.keys() <= {"ansi_color_output"} else None
