"""What an Othello position is worth: a weighted sum of each player's features."""

from typing import Any

import numpy as np

from plywise.core.jit import Floats, count_bits
from plywise.games.library.common.eight_by_eight import neighbours

from .bitboards import CORNERS, INNER, INNER_COLUMNS, INNER_ROWS, mobility, runs

# These are log-odds on an empty board, a half full one and a full one, fitted to self-play.
# scripts/fit_hints.py refits them.
WEIGHTS = np.array(
    [
        [0.358, 1.152, -0.28],  # corners
        [-0.933, -0.632, -0.189],  # discs on X-squares, diagonally beside an empty corner
        [-0.62, -0.215, -0.106],  # discs on an edge beside an empty corner
        [0.295, 0.419, 0.492],  # corners that the mover can take
        [0.021, 0.763, 0.961],  # the square root of the number of moves off X-squares
        [-0.108, -0.008, -0.328],  # the frontier, which is the discs beside an empty cell
        [0.034, -0.045, 0.246],  # empty cells beside the discs, where the opponent may get moves
        [-0.61, -0.291, 0.145],  # loose ends on the edges
        [-0.052, -0.055, 0.048],  # moves in reserve
        [0.242, 0.257, 0.225],  # corners that the player who waits could take
        [-0.028, -0.281, -0.209],  # being the mover
        [0.614, 0.123, 0.26],  # stable discs
        [0.774, 0.179, -0.134],  # discs on the edges
        [0.007, -0.072, 0.139],  # discs
        [0.25, 0.125, 0.426],  # being due the last move
    ]
)


def stable_discs(discs: int) -> Any:
    """The corners, and the discs on the edges that are joined to them. None can be turned."""
    corners = discs & CORNERS
    right, left = runs(corners, discs & INNER_COLUMNS & ~INNER, step=1)
    down, up = runs(corners, discs & INNER_ROWS & ~INNER, step=8)
    return corners | right | left | down | up


def risky(empty: int) -> Any:
    """The cells beside empty corners."""
    return neighbours(empty & CORNERS)


def features_of(own: int, other: int, to_move: bool) -> tuple[float, ...]:
    """The features of the player who has `own`, in the order of the rows of WEIGHTS."""
    empty = ~(own | other)
    moves = mobility(own, other)
    beside_corners = risky(empty)
    corners_in_reach = float(count_bits(moves & CORNERS))
    # A move is in reserve if it is safe and the opponent cannot play there.
    in_reserve = moves & ~mobility(other, own) & ~beside_corners
    parity = 1 if count_bits(empty) & 1 else -1  # An odd number gives the mover the last.
    return (
        float(count_bits(own & CORNERS)),
        float(count_bits(own & beside_corners & INNER)),
        float(count_bits(own & beside_corners & ~INNER)),
        corners_in_reach if to_move else 0.0,
        np.sqrt(count_bits(moves & ~(beside_corners & INNER))),
        float(count_bits(own & neighbours(empty))),
        float(count_bits(neighbours(own) & empty & ~beside_corners)),
        float(count_bits(own & ~INNER & neighbours(empty & ~INNER))),
        float(count_bits(in_reserve)),
        0.0 if to_move else corners_in_reach,
        1.0 if to_move else 0.0,
        float(count_bits(stable_discs(own))),
        float(count_bits(own & ~INNER)),
        float(count_bits(own)),
        float(parity if to_move else 0),
    )


def both_features(own: int, other: int) -> Any:
    """The features of the player to move, who has `own`, and those of the opponent."""
    return features_of(own, other, to_move=True), features_of(other, own, to_move=False)


def stage_of(discs: int) -> float:
    """The share of the cells that are filled."""
    return count_bits(discs) / 64


def log_odds(weights: Floats, own: int, other: int) -> float:
    """The log-odds that the player to move, who has `own`, wins."""
    halves = 2 * stage_of(own | other)
    earlier = 1 if halves > 1 else 0  # The weights lie between this column and the next.
    ours, theirs = both_features(own, other)
    total = 0.0
    for index in range(len(ours)):
        early, late = weights[index, earlier], weights[index, earlier + 1]
        weight = early + (late - early) * (halves - earlier)
        total += weight * (ours[index] - theirs[index])
    return total
