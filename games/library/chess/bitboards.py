"""The pieces of chess as sets of squares, always as the player to move sees them.

That player's pawns go up, from bit 8 (a2, or a7 for Black) to bit 56, so no code knows a colour.
"""

from typing import Any, NamedTuple

import numpy as np

from plywise.core.jit import leading_zeros, trailing_zeros
from plywise.games.library.common.bits import BYTES, shifted_down, signed

KNIGHT_STEPS = (-2, -1), (-2, 1), (-1, -2), (-1, 2), (2, -1), (2, 1), (1, -2), (1, 2)
LINES = (0, 1), (1, 0), (1, 1), (1, -1)  # as steps to the right and up
ROOK, BISHOP, KNIGHT, QUEEN = range(4)  # what a pawn may become
A_FILE, H_FILE, LAST_RANK = BYTES, signed(BYTES << 7), -1 << 56


class Board(NamedTuple):
    own: int
    other: int
    pawns: int
    knights: int
    diagonal: int  # bishops and queens
    straight: int  # rooks and queens
    kings: int


def _reached(steps: Any) -> list[int]:
    """For each square, those that are one of `steps` away."""
    on = range(8)
    return [
        signed(sum(1 << 8 * (y + up) + x + by for by, up in steps if x + by in on and y + up in on))
        for y in on
        for x in on
    ]


def _ray(right: int, up: int) -> list[int]:
    return _reached([(far * right, far * up) for far in range(1, 8)])


KNIGHT_MOVES = np.array(_reached(KNIGHT_STEPS))
KING_MOVES = np.array(_reached([(way * x, way * y) for x, y in LINES for way in (-1, 1)]))
_PAWN_CAPTURES = np.array(_reached([(-1, 1), (1, 1)]))
# By line and square: the part of the line with lower bits, and that with higher ones.
_LOWER = np.array([_ray(-x, -y) for x, y in (*LINES[:3], (-1, 1))])
_HIGHER = np.array([_ray(x, y) for x, y in (*LINES[:3], (-1, 1))])


def _slide(line: int, square: int, occupied: int) -> Any:
    """Subtracting the nearest piece below from those above changes just the bits between them."""
    lower, higher = _LOWER[line, square], _HIGHER[line, square]
    above, nearest = np.uint64(higher & occupied), 63 - leading_zeros(lower & occupied | 1)
    return np.int64(above ^ above - np.uint64(1 << nearest)) & (lower | higher)


def rook_moves(square: int, occupied: int) -> Any:
    return _slide(0, square, occupied) | _slide(1, square, occupied)


def bishop_moves(square: int, occupied: int) -> Any:
    return _slide(2, square, occupied) | _slide(3, square, occupied)


def is_attacked(board: Board, square: int) -> bool:
    """By the other player."""
    occupied = board.own | board.other
    near = _PAWN_CAPTURES[square] & board.pawns | KNIGHT_MOVES[square] & board.knights
    far = bishop_moves(square, occupied) & board.diagonal
    far |= rook_moves(square, occupied) & board.straight
    return bool((near | far | KING_MOVES[square] & board.kings) & board.other)


def in_check(board: Board) -> bool:
    return is_attacked(board, trailing_zeros(board.own & board.kings))


def targets(board: Board, square: int, en_passant: int) -> Any:
    """Where a piece can go, if its king is ignored. Castling is not among these moves."""
    piece, occupied = 1 << square, board.own | board.other
    if piece & board.pawns:
        step = piece << 8 & ~occupied
        captures = _PAWN_CAPTURES[square] & (board.other | en_passant)
        return step | (step & 0xFF0000) << 8 & ~occupied | captures
    reach = KNIGHT_MOVES[square] * (piece & board.knights != 0)
    reach |= KING_MOVES[square] * (piece & board.kings != 0)
    if piece & board.diagonal:
        reach |= bishop_moves(square, occupied)
    if piece & board.straight:
        reach |= rook_moves(square, occupied)
    return reach & ~board.own


def _carried(pieces: int, source: int, target: int) -> int:
    return pieces & ~(1 << source | 1 << target) | (pieces >> source & 1) << target


def moved(board: Board, source: int, target: int, promotion: int) -> Board:
    """The board after any move, still as its player sees it."""
    own, other = _carried(board.own, source, target), board.other & ~(1 << target)
    pawns, kings = _carried(board.pawns, source, target), _carried(board.kings, source, target)
    straight = _carried(board.straight, source, target)
    passed = (
        (board.pawns >> source & source - target & ~(board.other >> target) & 1) << target
    ) >> 8
    if board.kings >> source & 1 and abs(target - source) == 2:
        corner, crossed = 7 * (target > source), source + target >> 1
        own, straight = _carried(own, corner, crossed), _carried(straight, corner, crossed)
    new = pawns & LAST_RANK
    return Board(
        own,
        other ^ passed,
        pawns ^ passed ^ new,
        _carried(board.knights, source, target) | new * (promotion == KNIGHT),
        _carried(board.diagonal, source, target) | new * (promotion & BISHOP),  # or a queen
        straight | new * ((promotion == ROOK) | (promotion == QUEEN)),
        kings,
    )


def mirrored(squares: int) -> Any:
    """With the ranks in reverse order. The compiler makes one instruction of this."""
    squares = squares >> 8 & 0x00FF00FF00FF00FF | (squares & 0x00FF00FF00FF00FF) << 8
    squares = squares >> 16 & 0x0000FFFF0000FFFF | (squares & 0x0000FFFF0000FFFF) << 16
    return shifted_down(squares, 32) | squares << 32


def turned(board: Board) -> Board:
    """As the other player sees it."""
    own, other, pawns, knights, diagonal, straight, kings = board
    return Board(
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
    return squares << 1 & ~A_FILE | squares >> 1 & ~H_FILE
