"""Nine men's morris. Taking a man after a mill is an action of its own, and three men may fly.

A set of points has a byte for each of the three rings, whose bits go clockwise from a corner.
"""

from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record, count_bits, trailing_zeros
from plywise.games.library.common.bits import random_bit, without_lowest
from plywise.games.library.common.fitted import Fitted
from plywise.games.protocol import OVER

POINTS, MEN, FLYING, MOST_TURNS = 24, 9, 3, 200
ALL, MIDDLES, FIRSTS = 0xFFFFFF, 0xAAAAAA, 0x010101
# OpenSpiel's number of each bit.
NUMBERS = np.array(
    [[0, 1, 2, 14, 23, 22, 21, 9], [3, 4, 5, 13, 20, 19, 18, 10], [6, 7, 8, 12, 17, 16, 15, 11]]
).ravel()
# Log-odds with all men on the board or in hand and with three each, from scripts/fit_hints.py.
WEIGHTS = np.array(
    [
        [1.243, 0.096],  # men, with one that is about to be taken as gone
        [1.315, 0.581],  # having just three
        [0.082, 0.033],  # slides
        [-1.355, 2.74],  # one over the slides, for men that do not fly
        [-0.011, 0.022],  # men in mills
        [0.14, -0.113],  # points that would close a mill
        [1.036, 0.399],  # a mill that the mover can close now
        [0.093, 0.219],  # one that the other player could
        [0.567, 0.043],  # and a second one
        [1.07, -0.317],  # one that could be closed from another mill
        [0.006, 0.046],  # men on crossings
        [0.127, -0.018],  # the move
    ]
)


def _onward(points: int) -> int:
    return points << 1 & ALL & ~FIRSTS | points >> 7 & FIRSTS


def _back(points: int) -> int:
    return points >> 1 & 0x7F * FIRSTS | (points & FIRSTS) << 7


def _across(points: int) -> int:
    """The neighbours on other rings."""
    return (points << 8 | points >> 8) & MIDDLES


def _closing(men: int) -> int:
    """The points whose two partners in some mill are among `men`."""
    onward, back, sides = _onward(men), _back(men), men & MIDDLES
    corners = _onward(sides & onward) | _back(sides & back)
    return corners | (onward & back | (men << 8 | men >> 16) & (men << 16 | men >> 8)) & MIDDLES


def _slides(men: int, empty: int) -> int:
    """A bit for each step: 24 clockwise, 24 back, and 16 inwards or outwards in turn."""
    inwards, outwards = men & empty >> 8 & MIDDLES, men >> 8 & empty & MIDDLES
    return men & _back(empty) | (men & _onward(empty)) << 24 | (inwards | outwards >> 1) << 48


def _action_tables() -> tuple[Any, Any]:
    """The action for each bit of `_slides`, and the source and the target of each action."""
    steps = [(bit, bit // 8 * 8 + (bit + way) % 8) for way in (1, -1) for bit in range(POINTS)]
    steps += [(bit, bit + 8) if bit % 2 else (bit + 9, bit + 1) for bit in range(16)]
    actions = [POINTS * (1 + NUMBERS[source]) + NUMBERS[target] for source, target in steps]
    bits = (1 << np.argsort(NUMBERS)).tolist()
    return np.array(actions), np.array([(a, b) for a in (0, *bits) for b in bits], np.int32)


_SLIDES, _ENDS = _action_tables()


class NineMensMorris(Fitted):
    """`own` are the mover's men. `options` are their slides, or else the points to choose from."""

    branching = FLYING * POINTS
    weights = WEIGHTS

    def start(self) -> dict[str, Any]:
        return {"own": 0, "other": 0, "options": ALL, "turns": 0, "takes": 0}

    def is_moving(self, now: Record) -> bool:
        return bool(now.turns >= 2 * MEN and not now.takes)

    def legal(self, now: Record, moves: Ints) -> int:
        moving, count = self.is_moving(now), 0
        flies = moving and count_bits(now.own) == FLYING
        sources = now.own if flies else 1
        while sources:
            first, options = POINTS * (1 + NUMBERS[trailing_zeros(sources)]) * flies, now.options
            while options:
                bit = trailing_zeros(options)
                moves[count] = _SLIDES[bit] if moving and not flies else first + NUMBERS[bit]
                options, count = without_lowest(options), count + 1
            sources &= sources - 1
        return count

    def random_move(self, now: Record, rng: Any) -> int:
        bit = random_bit(now.options, rng)
        if not self.is_moving(now):
            return int(NUMBERS[bit])
        if count_bits(now.own) > FLYING:
            return int(_SLIDES[bit])
        return int(POINTS * (1 + NUMBERS[random_bit(now.own, rng)]) + NUMBERS[bit])

    def play(self, now: Record, action: int) -> None:
        own, other, target = now.own, now.other, _ENDS[action, 1]
        if now.takes:
            other ^= target
        else:
            own ^= _ENDS[action, 0] | target
            if _closing(own) & target:
                now.own, now.takes, now.options = own, 1, other & ~_closing(other) or other
                return
        now.own, now.other, now.takes = other, own, 0
        now.turn, now.turns = 1 - now.turn, now.turns + 1
        empty, men = ALL ^ own ^ other, count_bits(other) + self.in_hand(now.turns)
        now.options = _slides(other, empty) if now.turns >= 2 * MEN and men > FLYING else empty
        if men < FLYING or not now.options:
            now.turn, now.value = OVER, float(now.turn)
        elif now.turns >= MOST_TURNS:
            now.turn = OVER

    def in_hand(self, turns: int) -> int:
        """Of the player who moves after so many turns."""
        return max(0, MEN - (turns >> 1))

    # Hints

    def features_of(self, own: int, other: int, in_hand: int, mover: int) -> tuple[float, ...]:
        empty, men = ALL ^ own ^ other, count_bits(own) + in_hand
        free, slides = in_hand > 0 or men == FLYING, count_bits(_slides(own, empty))
        gaps, mills, closable, running = _closing(own) & empty, _closing(own) & own, 0, 0
        sources = 0 if free or not gaps else own
        while sources:
            man = sources & -sources
            reached = (_onward(man) | _back(man) | _across(man)) & _closing(own ^ man) & empty
            closable, running = closable | reached, running | reached * (man & mills != 0)
            sources ^= man
        threats = count_bits(gaps if free else closable)
        return (
            float(men),
            float(men == FLYING),
            float(slides * (men > FLYING)),
            (men > FLYING) / (1 + slides + 2 * in_hand),
            float(count_bits(mills)),
            float(count_bits(gaps)),
            float(mover * (threats > 0)),
            float((1 - mover) * (threats > 0)),
            float((1 - mover) * (threats > 1)),
            float(running != 0),
            float(count_bits(own & 0xAA00)),
            float(mover),
        )

    def features(self, now: Record) -> Any:
        """After a mill, as if the man most likely to close a mill had been taken already."""
        other, takes = now.other, now.takes
        if takes:
            gaps = _closing(other) & ~(other | now.own)
            victims = now.options & (_onward(gaps) | _back(gaps) | _across(gaps)) or now.options
            other ^= victims & -victims
        return (
            self.features_of(now.own, other, self.in_hand(now.turns + 2 * takes), 1 - takes),
            self.features_of(other, now.own, self.in_hand(now.turns + 1), takes),
        )

    def stage(self, now: Record) -> float:
        men = count_bits(now.own | now.other) + max(0, 2 * MEN - now.turns)
        return (2 * MEN - men) / (2 * MEN - 2 * FLYING)

    def share(self, now: Record) -> float:
        return float(min(1.0, (MOST_TURNS - now.turns) / 20))


def twin(parameters: dict[str, Any]) -> NineMensMorris | None:
    return None if parameters else NineMensMorris()
