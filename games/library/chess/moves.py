"""The moves of chess, and their numbers as actions, which rules.py describes."""

from typing import Any

import numpy as np

from plywise.core.jit import Record, trailing_zeros
from plywise.games.library.common.bits import without_lowest

from .bitboards import (
    BISHOP,
    FIRST_RANK,
    KNIGHT,
    KNIGHT_STEPS,
    LINES,
    QUEEN,
    ROOK,
    SEVENTH_RANK,
    Pieces,
    has,
    in_check,
    is_attacked,
    is_castling,
    moved,
    targets,
)

LONG_CASTLING, SHORT_CASTLING = 4672, 4673
KING_HOME = 4
# Each castling has its rook's corner, the squares that must be empty, and the king's direction.
_CASTLINGS = (0, 0b00001110, -1), (7, 0b01100000, 1)


def _action_tables() -> tuple[Any, Any]:
    """The action for a source, a target and a promotion; and those three for each action.

    A move that promotes nothing counts as a promotion to a queen.
    """
    kinds = [(right, 1, piece) for piece in (ROOK, BISHOP, KNIGHT) for right in (0, 1, -1)]
    kinds += [(far * x, far * y, QUEEN) for x, y in LINES for far in range(-7, 8) if far]
    kinds += [(x, y, QUEEN) for x, y in KNIGHT_STEPS]
    actions = np.zeros((64, 64, 4), np.int16)
    parts = np.zeros((SHORT_CASTLING + 1, 3), np.int8)
    for action, (file, rank, kind) in enumerate(np.ndindex(8, 8, len(kinds))):
        right, up, promotion = kinds[kind]
        if 0 <= file + right < 8 and 0 <= rank + up < 8:
            source = 8 * rank + file
            target = source + 8 * up + right
            parts[action] = source, target, promotion
            actions[source, target, promotion] = action
    parts[LONG_CASTLING] = KING_HOME, KING_HOME - 2, QUEEN
    parts[SHORT_CASTLING] = KING_HOME, KING_HOME + 2, QUEEN
    return actions, parts


_ACTIONS, _PARTS = _action_tables()
SOURCES, TARGETS, PROMOTIONS = _PARTS.T.copy()  # by action


def _castling_targets(now: Record, pieces: Pieces) -> int:
    """Where the king can go by castling. Whether it is safe there is not looked at."""
    found = 0
    for corner, between, step in _CASTLINGS:
        ready = has(now.castling, corner) and not between & (pieces.own | pieces.other)
        if ready and not (in_check(pieces) or is_attacked(pieces, KING_HOME + step)):
            found |= 1 << (KING_HOME + 2 * step)
    return found


def reach_of(now: Record, pieces: Pieces, source: int) -> Any:
    """All of a piece's targets, including those that would leave its king in check."""
    reach = targets(pieces, source, now.en_passant)
    if source == KING_HOME and now.castling & FIRST_RANK:
        reach |= _castling_targets(now, pieces)
    return reach


def is_safe(pieces: Pieces, source: int, target: int) -> bool:
    return not in_check(moved(pieces, source, target, QUEEN))


def moves_per_target(pieces: Pieces, source: int) -> int:
    """Four for a pawn that is about to be promoted, and one for any other piece."""
    return 4 if has(pieces.pawns & SEVENTH_RANK, source) else 1


def action_of(pieces: Pieces, source: int, target: int, choice: int) -> int:
    """`choice` is below `moves_per_target`, and counts from the queen down to the rook."""
    if is_castling(pieces, source, target):
        return SHORT_CASTLING if target > source else LONG_CASTLING
    return int(_ACTIONS[source, target, QUEEN - choice])


def can_move(pieces: Pieces, en_passant: int) -> bool:
    """Castling need not be tried, since a king that can castle can also step aside."""
    sources = pieces.own
    while sources:
        source = trailing_zeros(sources)
        sources = without_lowest(sources)
        reach = targets(pieces, source, en_passant)
        while reach:
            if is_safe(pieces, source, trailing_zeros(reach)):
                return True
            reach = without_lowest(reach)
    return False
