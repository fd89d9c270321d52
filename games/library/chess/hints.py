"""What a position of chess is worth: a weighted sum of features, once captures are played out."""

from typing import Any

import numpy as np

from plywise.core.jit import Floats, count_bits, trailing_zeros
from plywise.games.library.common.bits import BYTES, without_lowest
from plywise.games.library.common.fitted import weighted_sum

from .bitboards import (
    FIRST_RANK,
    KING_MOVES,
    LAST_RANK,
    QUEEN,
    Pieces,
    beside,
    has,
    in_check,
    is_attacked,
    moved,
    targets,
    turned,
)

# Each row has the log-odds with all pieces on the board and with none, from scripts/fit_hints.py.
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
MATE = 100.0  # log-odds
CAPTURES = 6  # The search follows at most this many in a row.
_FULL_FORCE = 22  # of both players at the start, as `stage_of` counts it
_CENTRE = 0x1818000000  # d4 to e5
_NEAR_CENTRE = 0x3C3C3C3C0000  # c3 to f6
_FILES, _RANKS = np.arange(64) % 8, np.arange(64) // 8
_FROM_CENTRE = (abs(2 * _FILES - 7) + abs(2 * _RANKS - 7)) // 2 - 1


def _below(squares: int) -> int:
    """Those squares, and all further down their files."""
    squares |= squares >> 8
    squares |= squares >> 16
    return squares | squares >> 32


def _passed_pawns_advance(pawns: int, their_pawns: int) -> int:
    """The sum of the squared ranks of the pawns that no pawn can stop."""
    stopped = _below(their_pawns >> 8)
    passed = pawns & ~(stopped | beside(stopped))
    advance = 0
    while passed:
        rank = trailing_zeros(passed) >> 3
        passed = without_lowest(passed)
        advance += rank * rank
    return advance


def _features_of_one(pieces: Pieces, *, is_to_move: bool) -> tuple[int, ...]:
    """The features of the owner of `pieces.own`, in the order of WEIGHTS."""
    own, other = pieces.own, pieces.other
    pawns = pieces.pawns & own
    their_pawns = pieces.pawns & other
    knights = pieces.knights & own
    queens = pieces.diagonal & pieces.straight & own
    bishops = (pieces.diagonal & own) ^ queens
    rooks = (pieces.straight & own) ^ queens
    minors = knights | bishops
    king = trailing_zeros(pieces.kings & own)
    their_king = trailing_zeros(pieces.kings & other)

    unguarded = ~beside(their_pawns >> 8)
    minor_moves = rook_moves = queen_moves = attacks = 0
    sources = minors | rooks | queens
    while sources:
        source = trailing_zeros(sources)
        sources = without_lowest(sources)
        reach = targets(pieces, source, en_passant=0) & unguarded
        moves = count_bits(reach)
        minor_moves += moves if has(minors, source) else 0
        rook_moves += moves if has(rooks, source) else 0
        queen_moves += moves if has(queens, source) else 0
        attacks += count_bits(reach & KING_MOVES[their_king])

    files = _below(pawns) & FIRST_RANK  # a bit for each file with a pawn
    whole_files = (files * (BYTES >> 8)) << 8 | files
    before_king = 1 << 8 << king
    shelter = beside(before_king) | before_king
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
        _passed_pawns_advance(pawns, their_pawns),
        count_bits(minors & FIRST_RANK),
        count_bits(minors & _NEAR_CENTRE),
        count_bits((rooks | queens) & ~whole_files),
        count_bits(pawns & (shelter | shelter << 8)),
        _FROM_CENTRE[king],
        int(is_to_move),
    )


def stage_of(pieces: Pieces) -> float:
    """A number from 0, with all pieces, to 1, with kings and pawns alone."""
    force = count_bits(pieces.knights | pieces.diagonal) + 2 * count_bits(pieces.straight)
    return max(0.0, 1 - force / _FULL_FORCE)


def features_of(pieces: Pieces) -> Any:
    own = _features_of_one(pieces, is_to_move=True)
    return own, _features_of_one(turned(pieces), is_to_move=False)


def _cornering(pieces: Pieces) -> float:
    """A bonus for driving a king to the edge, if it has no more than pawns and its hunter has.

    Self-play is too short-sighted to learn this.
    """
    officers = pieces.knights | pieces.diagonal | pieces.straight
    we_hunt = officers & pieces.own != 0
    they_hunt = officers & pieces.other != 0
    if we_hunt == they_hunt:
        return 0.0
    own = trailing_zeros(pieces.kings & pieces.own)
    other = trailing_zeros(pieces.kings & pieces.other)
    hunted = other if we_hunt else own
    apart = abs(_FILES[own] - _FILES[other]) + abs(_RANKS[own] - _RANKS[other])
    bonus = float(0.05 * (3 * _FROM_CENTRE[hunted] + 14 - apart))
    return bonus if we_hunt else -bonus


def _worth(pieces: Pieces, square: int) -> int:
    """0 for a pawn, a king or no piece, 1 for a minor piece, 2 for a rook and 3 for a queen."""
    worth = 1 if has(pieces.knights | pieces.diagonal, square) else 0
    return worth + 2 if has(pieces.straight, square) else worth


def quiescence(weights: Floats, pieces: Pieces, alpha: float, beta: float, depth: int) -> float:
    """The mover's log-odds, by alpha-beta search of captures, promotions and ways out of check."""
    checked = depth > 0 and in_check(pieces)
    best = -MATE
    if not checked:
        best = weighted_sum(weights, features_of(pieces), stage_of(pieces)) + _cornering(pieces)
        if depth == 0 or best >= beta:
            return best
    # Captures of rooks and queens come first, then the other captures, then quiet evasions.
    evasions = ~pieces.other if checked else 0
    for wanted in (pieces.straight, pieces.other & ~pieces.straight, evasions):
        if not wanted:
            continue
        sources = pieces.own
        while sources:
            source = trailing_zeros(sources)
            sources = without_lowest(sources)
            promotions = LAST_RANK & ~pieces.other if has(pieces.pawns, source) else 0
            reach = targets(pieces, source, en_passant=0) & (wanted | promotions)
            while reach:
                target = trailing_zeros(reach)
                reach = without_lowest(reach)
                after = moved(pieces, source, target, QUEEN)
                risks_more = not checked and _worth(after, target) > _worth(pieces, target)
                if (risks_more and is_attacked(after, target)) or in_check(after):
                    continue
                floor = max(alpha, best)
                best = max(best, -quiescence(weights, turned(after), -beta, -floor, depth - 1))
                if best >= beta:
                    return best
    return best
