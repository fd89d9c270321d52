"""The pieces of chess as sets of squares, always as the player to move sees them.

That player's pawns go up, from bit 8 (a2, or a7 for Black) to bit 56, so no code knows a colour.
rules.py has a diagram of the squares.
"""

from typing import Any, NamedTuple

import numpy as np

from plywise.core.jit import leading_zeros, trailing_zeros
from plywise.games.library.common.bits import BYTES, shifted_down, signed

# A step is a number of files to the right and a number of ranks up.
KNIGHT_STEPS = (-2, -1), (-2, 1), (-1, -2), (-1, 2), (2, -1), (2, 1), (1, -2), (1, 2)
LINES = (0, 1), (1, 0), (1, 1), (1, -1)
ROOK, BISHOP, KNIGHT, QUEEN = range(4)  # what a pawn may become
A_FILE, H_FILE = BYTES, signed(BYTES << 7)
FIRST_RANK, THIRD_RANK, SEVENTH_RANK, LAST_RANK = 0xFF, 0xFF << 16, 0xFF << 48, signed(0xFF << 56)


class Pieces(NamedTuple):
    own: int
    other: int
    pawns: int
    knights: int
    diagonal: int  # bishops and queens
    straight: int  # rooks and queens
    kings: int


def has(squares: int, square: int) -> bool:
    return squares >> square & 1 != 0


def _reached(steps: Any) -> list[int]:
    """For each square, those that are one of `steps` away."""
    table = []
    for rank, file in np.ndindex(8, 8):
        squares = 0
        for right, up in steps:
            if 0 <= file + right < 8 and 0 <= rank + up < 8:
                squares |= 1 << (8 * (rank + up) + file + right)
        table.append(signed(squares))
    return table


def _ray(right: int, up: int) -> list[int]:
    return _reached([(far * right, far * up) for far in range(1, 8)])


KNIGHT_MOVES = np.array(_reached(KNIGHT_STEPS))
KING_MOVES = np.array(_reached([(way * x, way * y) for x, y in LINES for way in (-1, 1)]))
_PAWN_CAPTURES = np.array(_reached([(-1, 1), (1, 1)]))
# For each line through each square, these are its parts with lower and with higher bits.
_FILE, _RANK, _DIAGONAL, _ANTIDIAGONAL = range(4)
_TO_HIGHER_BITS = (0, 1), (1, 0), (1, 1), (-1, 1)
_LOWER = np.array([_ray(-x, -y) for x, y in _TO_HIGHER_BITS])
_HIGHER = np.array([_ray(x, y) for x, y in _TO_HIGHER_BITS])


def _slide(line: int, square: int, occupied: int) -> Any:
    """The squares along a line, up to and including the nearest piece on either side.

    Subtracting the nearest piece below from those above changes just the bits between them.
    The method is known as obstruction difference.
    """
    lower = _LOWER[line, square]
    higher = _HIGHER[line, square]
    above = np.uint64(higher & occupied)
    nearest_below = 63 - leading_zeros((lower & occupied) | 1)
    changed = above ^ (above - np.uint64(1 << nearest_below))
    return np.int64(changed) & (lower | higher)


def rook_moves(square: int, occupied: int) -> Any:
    return _slide(_FILE, square, occupied) | _slide(_RANK, square, occupied)


def bishop_moves(square: int, occupied: int) -> Any:
    return _slide(_DIAGONAL, square, occupied) | _slide(_ANTIDIAGONAL, square, occupied)


def is_attacked(pieces: Pieces, square: int) -> bool:
    """Whether the other player attacks a square."""
    occupied = pieces.own | pieces.other
    attackers = _PAWN_CAPTURES[square] & pieces.pawns
    attackers |= KNIGHT_MOVES[square] & pieces.knights
    attackers |= bishop_moves(square, occupied) & pieces.diagonal
    attackers |= rook_moves(square, occupied) & pieces.straight
    attackers |= KING_MOVES[square] & pieces.kings
    return bool(attackers & pieces.other)


def in_check(pieces: Pieces) -> bool:
    return is_attacked(pieces, trailing_zeros(pieces.own & pieces.kings))


def targets(pieces: Pieces, square: int, en_passant: int) -> Any:
    """Where a piece can go, if its king is ignored. Castling is not among these moves."""
    piece = 1 << square
    occupied = pieces.own | pieces.other
    if piece & pieces.pawns:
        step = (piece << 8) & ~occupied
        double_step = ((step & THIRD_RANK) << 8) & ~occupied
        captures = _PAWN_CAPTURES[square] & (pieces.other | en_passant)
        return step | double_step | captures
    as_knight = KNIGHT_MOVES[square]
    as_king = KING_MOVES[square]
    reach = as_knight if piece & pieces.knights else 0
    if piece & pieces.kings:
        reach |= as_king
    if piece & pieces.diagonal:
        reach |= bishop_moves(square, occupied)
    if piece & pieces.straight:
        reach |= rook_moves(square, occupied)
    return reach & ~pieces.own


def _carried(squares: int, source: int, target: int) -> int:
    """The set with the bit of `source` moved to `target`, whether it is 0 or 1."""
    bit = squares >> source & 1
    return (squares & ~(1 << source | 1 << target)) | bit << target


def is_castling(pieces: Pieces, source: int, target: int) -> bool:
    return has(pieces.kings, source) and abs(target - source) == 2


def _taken_en_passant(pieces: Pieces, source: int, target: int) -> int:
    """The set of the pawn that a move takes in passing, which is empty for most moves."""
    is_diagonal = (target - source) & 1 != 0
    takes = has(pieces.pawns, source) & is_diagonal & (not has(pieces.other, target))
    return (1 << target) >> 8 if takes else 0


def moved(pieces: Pieces, source: int, target: int, promotion: int) -> Pieces:
    """The pieces after any move, still as its player sees them."""
    passed_pawn = _taken_en_passant(pieces, source, target)
    own = _carried(pieces.own, source, target)
    other = (pieces.other & ~(1 << target)) ^ passed_pawn
    pawns = _carried(pieces.pawns, source, target) ^ passed_pawn
    knights = _carried(pieces.knights, source, target)
    diagonal = _carried(pieces.diagonal, source, target)
    straight = _carried(pieces.straight, source, target)
    kings = _carried(pieces.kings, source, target)
    if is_castling(pieces, source, target):
        corner = 7 if target > source else 0
        crossed = (source + target) >> 1
        own = _carried(own, corner, crossed)
        straight = _carried(straight, corner, crossed)
    promoted = pawns & LAST_RANK
    if promotion == KNIGHT:
        knights |= promoted
    if promotion in (BISHOP, QUEEN):
        diagonal |= promoted
    if promotion in (ROOK, QUEEN):
        straight |= promoted
    return Pieces(own, other, pawns ^ promoted, knights, diagonal, straight, kings)


def mirrored(squares: int) -> Any:
    """The set with its ranks in reverse order. The compiler makes one instruction of this."""
    squares = squares >> 8 & 0x00FF00FF00FF00FF | (squares & 0x00FF00FF00FF00FF) << 8
    squares = squares >> 16 & 0x0000FFFF0000FFFF | (squares & 0x0000FFFF0000FFFF) << 16
    return shifted_down(squares, 32) | squares << 32


def turned(pieces: Pieces) -> Pieces:
    """The pieces as the other player sees them."""
    own, other, pawns, knights, diagonal, straight, kings = pieces
    return Pieces(
        mirrored(other),
        mirrored(own),
        mirrored(pawns),
        mirrored(knights),
        mirrored(diagonal),
        mirrored(straight),
        mirrored(kings),
    )


def beside(squares: int) -> Any:
    """The squares to the left and the right."""
    return (squares << 1 & ~A_FILE) | (squares >> 1 & ~H_FILE)
