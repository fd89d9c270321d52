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
        [0.179, 0.582],  # pawns
        [0.807, 1.009],  # knights
        [0.802, 0.96],  # bishops
        [0.726, 1.726],  # rooks
        [2.707, 3.27],  # queens
        [0.039, 0.181],  # the pair of bishops
        [0.016, 0.023],  # moves of knights and bishops
        [0.03, 0.008],  # moves of rooks
        [0.018, -0.013],  # moves of queens
        [0.04, -0.006],  # attacks on the squares round the king, squared
        [0.146, 0.0],  # pieces that pawns attack
        [0.101, -0.251],  # pawns in the centre
        [0.018, 0.098],  # pawns in the far half
        [0.081, -0.264],  # doubled pawns
        [-0.058, 0.068],  # isolated pawns
        [0.002, 0.027],  # the ranks of passed pawns, squared
        [-0.052, -0.144],  # knights and bishops on the first rank
        [0.047, 0.077],  # knights and bishops near the centre
        [0.107, 0.023],  # rooks and queens on files without a pawn of their own
        [0.047, -0.062],  # pawns before the king
        [0.088, -0.023],  # the king's distance from the centre
        [0.053, 0.008],  # the move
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
        to_move,
    )


def stage_of(board: Board) -> float:
    """From 0 with all pieces to 1 with kings and pawns alone."""
    force = count_bits(board.knights | board.diagonal) + 2 * count_bits(board.straight)
    return max(0.0, 1 - force / 22)


def features_of(board: Board) -> Any:
    return _features_of_one(board, 1), _features_of_one(turned(board), 0)


def _cornering(board: Board) -> float:
    """For driving a lone king to the edge. Self-play is too short-sighted to learn this."""
    helpers = board.knights | board.diagonal | board.straight
    side = int(helpers & board.other == 0) - int(helpers & board.own == 0)
    own, other = trailing_zeros(board.kings & board.own), trailing_zeros(board.kings & board.other)
    apart = abs(_FILES[own] - _FILES[other]) + abs(_RANKS[own] - _RANKS[other])
    return float(side * 0.05 * (3 * _FROM_CENTRE[other if side > 0 else own] + 14 - apart))


def _rank(board: Board, square: int) -> int:
    """Of a piece by its worth: 0 for a pawn or none, then minor pieces, rooks and queens."""
    return ((board.knights | board.diagonal) >> square & 1) + 2 * (board.straight >> square & 1)


def quiescence(weights: Floats, board: Board, alpha: float, beta: float, depth: int) -> float:
    """The mover's log-odds, by alpha-beta search of captures, promotions and ways out of check."""
    checked, best = depth > 0 and in_check(board), -MATE
    if not checked:
        best = weighted_sum(weights, features_of(board), stage_of(board)) + _cornering(board)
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
