"""What a position of backgammon is worth: the race, the blots and the points that are made."""

import itertools
import math

import numpy as np

from plywise.core.jit import Record, count_bits, leading_zeros

OFF, BAR, CHECKERS = 0, 25, 15
# Each row has the log-odds while checkers can be hit and in a race, from scripts/fit_hints.py.
# The scale is the root of both players' pips.
WEIGHTS = np.array(
    [
        [-0.358, -1.276],  # pips, over the scale
        [-1.692, -3.689],  # checkers that are left, over the scale
        [0.318, -2.097],  # checkers that are not home, over the scale
        [1.616, 5.465],  # the roll, over the scale
        [-0.009, 0.121],  # the roll
        [0.087, 0.0],  # blots, by how likely they are hit at once
        [-0.295, 0.0],  # those blots, by the pips that they would lose
        [-0.05, 0.0],  # those blots, by the other's home points
        [-0.056, 0.0],  # blots in range of the player who has just moved
        [0.073, 0.015],  # home points, squared
        [0.037, -0.012],  # points from the 4 to the 8
        [0.133, 0.0],  # the longest prime before a checker of the other's, squared
        [-0.056, 0.043],  # an anchor
        [-0.132, 0.0],  # checkers on the bar
        [-0.07, 0.0],  # those checkers, by the other's home points squared
        [-0.015, -0.337],  # checkers in the other's home
        [-0.085, -0.119],  # checkers on the 1 and the 2
        [-0.036, -0.163],  # checkers beyond the third on a point
        [0.001, -0.284],  # checkers that are off
    ]
)
# These sets have a bit for each point.
_HOME = 0b111111 << 1
_BEST_POINTS = 0b11111 << 4
_FAR_HOME = 0b111111 << 19
_OWN_HALF = (1 << 13) - 1
_RANGE = 12  # Shots from further away than this are not counted.


def furthest(held: int) -> int:
    """The highest of a set of points."""
    return 63 - leading_zeros(held)


def _shots() -> list[float]:
    """For each set of distances, the share of rolls that reach one of them over open points.

    Bit 0 of a set stands for the distance 1.
    """
    rolls = []
    for one, other in itertools.product(range(1, 7), repeat=2):
        distances = {one, other, one + other}
        if one == other:
            distances |= {3 * one, 4 * one}
        rolls.append(sum(1 << (distance - 1) for distance in distances))
    hits = np.arange(1 << _RANGE)[:, None] & rolls != 0
    return list(np.mean(hits, axis=1))


_SHOTS = np.array(_shots(), np.float32)


def _longest_prime(made: int, theirs: int) -> int:
    """The longest row of made points in one's own half that a checker of theirs has to pass."""
    their_last = BAR - furthest(theirs | 1)
    run = made & (-1 << their_last) & _OWN_HALF
    length = 0
    while run:
        length += 1
        run &= run >> 1
    return length


def features_of(now: Record, player: int, *, rolls_next: bool) -> tuple[float, ...]:
    """A player's features, in the order of WEIGHTS."""
    own = now.checkers[player]
    other = now.checkers[1 - player]
    theirs = now.held[1 - player]
    pips = all_pips = outside = stacked = back = made = 0
    risk = loss = 0.0
    for point in range(1, BAR + 1):
        count = own[point]
        pips += point * count
        all_pips += point * (count + other[point])
        stacked += max(0, count - 3)
        if point > 6:
            outside += count
        if point > 18:
            back += count
        if count > 1 and point < BAR:
            made |= 1 << point
        if count == 1 and point < BAR:
            distances = (theirs >> (BAR + 1 - point)) & ((1 << _RANGE) - 1)
            risk += _SHOTS[distances]
            loss += _SHOTS[distances] * (BAR - point) / 12
    if now.second_half and not rolls_next:
        pips -= 2 * now.high  # The rest of the double is as good as played.
    closed = count_bits(now.blocked[player] & _FAR_HOME)
    scale = 1 / math.sqrt(all_pips + 8)
    roll = 1.0 if rolls_next else 0.0
    risk_now = 0.0 if rolls_next else risk
    loss_now = 0.0 if rolls_next else loss
    risk_later = risk if rolls_next else 0.0
    return (
        pips * scale,
        (CHECKERS - own[OFF]) * scale,
        outside * scale,
        roll * scale,
        roll,
        risk_now,
        loss_now,
        risk_now * closed,
        risk_later,
        count_bits(made & _HOME) ** 2 / 6,
        float(count_bits(made & _BEST_POINTS)),
        min(_longest_prime(made, theirs), 6) ** 2 / 6,
        float(made & _FAR_HOME != 0),
        float(own[BAR]),
        own[BAR] * closed**2 / 6,
        float(back),
        float(own[1] + own[2]),
        float(stacked),
        float(own[OFF]),
    )
