"""What a position of backgammon is worth: the race, the blots and the points that are made."""

import math

import numpy as np

from plywise.core.jit import Record, count_bits, leading_zeros

OFF, BAR, CHECKERS = 0, 25, 15
# Log-odds while checkers can be hit and in a race, from scripts/fit_hints.py.
WEIGHTS = np.array(
    [
        [-0.358, -1.276],  # pips, over the root of both players' pips
        [-1.692, -3.689],  # checkers that are left, over the same
        [0.318, -2.097],  # checkers that are not home, over the same
        [1.616, 5.465],  # the roll, over the same
        [-0.009, 0.121],  # the roll
        [0.087, 0.0],  # blots, by how likely they are hit at once
        [-0.295, 0.0],  # the same, by the pips that they would lose
        [-0.05, 0.0],  # the same, by the other's home points
        [-0.056, 0.0],  # blots in range of the player who has just moved
        [0.073, 0.015],  # home points, squared
        [0.037, -0.012],  # points from the 4 to the 8
        [0.133, 0.0],  # the longest prime before a checker of the other's, squared
        [-0.056, 0.043],  # an anchor
        [-0.132, 0.0],  # checkers on the bar
        [-0.07, 0.0],  # the same, by the other's home points squared
        [-0.015, -0.337],  # checkers in the other's home
        [-0.085, -0.119],  # checkers on the 1 and the 2
        [-0.036, -0.163],  # checkers beyond the third on a point
        [0.001, -0.284],  # checkers that are off
    ]
)
_HOME, _BEST_POINTS, _FAR_HOME = 0x7E, 0x1F0, 0x7E << 18


def _shots() -> list[float]:
    """For each set of distances up to 12, the share of rolls that reach one over open points."""
    rolls = [
        (1 << a | 1 << b | 1 << a + b | (1 << 3 * a | 1 << 4 * a) * (a == b)) >> 1
        for a in range(1, 7)
        for b in range(1, 7)
    ]
    return list(np.mean(np.arange(4096)[:, None] & rolls != 0, axis=1))


_SHOTS = np.array(_shots(), np.float32)


def features_of(now: Record, player: int, rolls: float) -> tuple[float, ...]:
    """`rolls` is 1 for the player who is next to roll."""
    own, other, theirs = now.checkers[player], now.checkers[1 - player], now.held[1 - player]
    pips = all_pips = outside = stacked = back = made = 0
    risk = loss = 0.0
    for point in range(1, BAR + 1):
        count = own[point]
        pips, all_pips = pips + point * count, all_pips + point * (count + other[point])
        outside, back = outside + count * (point > 6), back + count * (point > 18)
        stacked, made = stacked + max(0, count - 3), made | (count > 1 and point < BAR) << point
        shots = _SHOTS[theirs >> BAR + 1 - point & 4095] * (count == 1 and point < BAR)
        risk, loss = risk + shots, loss + shots * (BAR - point) / 12
    prime, run = 0, made & -1 << BAR - (63 - leading_zeros(theirs | 1)) & 0x1FFF
    while run:
        prime, run = prime + 1, run & run >> 1
    closed, scale = count_bits(now.blocked[player] & _FAR_HOME), 1 / math.sqrt(all_pips + 8)
    pips -= 2 * now.high * now.second_half * int(1 - rolls)
    return (
        pips * scale,
        (CHECKERS - own[OFF]) * scale,
        outside * scale,
        rolls * scale,
        rolls,
        risk * (1 - rolls),
        loss * (1 - rolls),
        risk * (1 - rolls) * closed,
        risk * rolls,
        count_bits(made & _HOME) ** 2 / 6,
        float(count_bits(made & _BEST_POINTS)),
        min(prime, 6) ** 2 / 6,
        float(made & _FAR_HOME != 0),
        float(own[BAR]),
        own[BAR] * closed**2 / 6,
        float(back),
        float(own[1] + own[2]),
        float(stacked),
        float(own[OFF]),
    )
