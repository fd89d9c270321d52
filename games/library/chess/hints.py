"""What a position of chess is worth: a weighted sum of features, once captures are played out."""

from typing import Any

import numpy as np

from plywise.core.jit import Floats, count_bits, trailing_zeros
from plywise.games.library.common.bits import BYTES, without_lowest
from plywise.games.library.common.fitted import weighted_sum

from .bitboards import (
    KING_MOVES,
    LAST_RANK,
    QUEEN,
    Board,
    beside,
    in_check,
    is_attacked,
    moved,
    targets,
    turned,
)

# Log-odds with all pieces on the board and with none, from scripts/fit_hints.py.
WEIGHTS = np.array(
    [
        [0.162, 0.618],  # pawns
        [0.824, 0.918],  # knights
        [0.925, 0.831],  # bishops
        [0.667, 1.762],  # rooks
        [2.683, 2.848],  # queens
        [-0.041, 0.284],  # the pair of bishops
        [0.012, 0.022],  # moves of knights and bishops
        [0.023, 0.015],  # moves of rooks
        [0.019, -0.018],  # moves of queens
        [0.038, -0.006],  # attacks on the squares round the king, squared
        [0.14, 0.001],  # pieces that pawns attack
        [0.124, -0.178],  # pawns in the centre
        [0.037, 0.031],  # pawns in the far half
        [0.038, -0.383],  # doubled pawns
        [-0.025, 0.087],  # isolated pawns
        [0.004, 0.029],  # the ranks of passed pawns, squared
        [-0.061, -0.112],  # knights and bishops on the first rank
        [0.043, 0.109],  # knights and bishops near the centre
        [0.131, -0.018],  # rooks and queens on files without a pawn of their own
        [0.042, -0.058],  # pawns before the king
        [0.092, -0.045],  # the king's distance from the centre
        [
            -0.233,
            -0.004,
        ],  # against a bare king: its distance from the centre, less that of the kings
        [-0.041, -0.015],  # no pawn, and too little to mate with
        [-0.042, -0.023],  # the move
    ]
)
MATE = 100.0
CAPTURES = 6  # in a row, at most
_CENTRE, _NEAR_CENTRE = 0x1818000000, 0x3C3C3C3C0000
_FILES, _RANKS = np.arange(64) % 8, np.arange(64) // 8
_FROM_CENTRE = (abs(2 * _FILES - 7) + abs(2 * _RANKS - 7)) // 2 - 1


def _below(squares: int) -> int:
    """Those squares, and all further down their files."""
    squares |= squares >> 8
    squares |= squares >> 16
    return squares | squares >> 32


def _features_of_one(board: Board, to_move: int) -> tuple[int, ...]:
    own, other = board.own, board.other
    pawns, their_pawns = board.pawns & own, board.pawns & other
    queens, knights = board.diagonal & board.straight & own, board.knights & own
    bishops, rooks = board.diagonal & own ^ queens, board.straight & own ^ queens
    king, their_king = trailing_zeros(board.kings & own), trailing_zeros(board.kings & other)
    minors, unguarded = knights | bishops, ~beside(their_pawns >> 8)
    minor_moves = rook_moves = queen_moves = attacks = advance = 0
    pieces = minors | rooks | queens
    while pieces:
        square, pieces = trailing_zeros(pieces), without_lowest(pieces)
        reach = targets(board, square, 0) & unguarded
        minor_moves += count_bits(reach) * (minors >> square & 1)
        rook_moves += count_bits(reach) * (rooks >> square & 1)
        queen_moves += count_bits(reach) * (queens >> square & 1)
        attacks += count_bits(reach & KING_MOVES[their_king])
    files, stopped = _below(pawns) & 255, _below(their_pawns >> 8)
    passed = pawns & ~(stopped | beside(stopped))
    while passed:
        rank, passed = trailing_zeros(passed) >> 3, without_lowest(passed)
        advance += rank * rank
    shelter = beside(256 << king) | 256 << king
    apart = abs(_FILES[king] - _FILES[their_king]) + abs(_RANKS[king] - _RANKS[their_king])
    hunts = (count_bits(other & ~their_pawns) <= 2) & (board.straight & other == 0)
    hunts &= rooks | queens != 0
    return (
        count_bits(pawns),
        count_bits(knights),
        count_bits(bishops),
        count_bits(rooks),
        count_bits(queens),
        int(count_bits(bishops) > 1),
        minor_moves,
        rook_moves,
        queen_moves,
        min(attacks * attacks, 36),
        count_bits(beside(pawns << 8) & other & ~their_pawns),
        count_bits(pawns & _CENTRE),
        count_bits(pawns >> 32),
        count_bits(pawns) - count_bits(files),
        count_bits(files & ~beside(files)),
        advance,
        count_bits(minors & 255),
        count_bits(minors & _NEAR_CENTRE),
        count_bits((rooks | queens) & ~(files * (BYTES >> 8) << 8 | files)),
        count_bits(pawns & (shelter | shelter << 8)),
        _FROM_CENTRE[king],
        hunts * (2 * _FROM_CENTRE[their_king] - apart + 8),
        int((pawns | rooks | queens == 0) & (count_bits(minors) == 1)),
        to_move,
    )


def stage_of(board: Board) -> float:
    """From 0 with all pieces to 1 with kings and pawns alone."""
    force = count_bits(board.knights | board.diagonal) + 2 * count_bits(board.straight)
    return max(0.0, 1 - force / 22)


def features_of(board: Board) -> Any:
    return _features_of_one(board, 1), _features_of_one(turned(board), 0)


def _rank(board: Board, square: int) -> int:
    """Of a piece by its worth: 0 for a pawn or none, then minor pieces, rooks and queens."""
    return ((board.knights | board.diagonal) >> square & 1) + 2 * (board.straight >> square & 1)


def quiescence(weights: Floats, board: Board, alpha: float, beta: float, depth: int) -> float:
    """The mover's log-odds, by alpha-beta search of captures, promotions and ways out of check."""
    checked, best = depth > 0 and in_check(board), -MATE
    if not checked:
        best = weighted_sum(weights, features_of(board), stage_of(board))
        if depth == 0 or best >= beta:
            return best
    for victims in (board.straight, board.other & ~board.straight, ~board.other * checked):
        pieces = board.own if victims else 0
        while pieces:
            source, pieces = trailing_zeros(pieces), without_lowest(pieces)
            promotes = LAST_RANK * (board.pawns >> source & 1)
            reach = targets(board, source, 0) & (victims | promotes & ~board.other)
            while reach:
                target, reach = trailing_zeros(reach), without_lowest(reach)
                after = moved(board, source, target, QUEEN)
                gives_more = not checked and _rank(after, target) > _rank(board, target)
                if (gives_more and is_attacked(after, target)) or in_check(after):
                    continue
                floor = max(alpha, best)
                best = max(best, -quiescence(weights, turned(after), -beta, -floor, depth - 1))
                if best >= beta:
                    return best
    return best
