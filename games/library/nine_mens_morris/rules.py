"""Nine men's morris. Taking a man after a mill is an action of its own, and three men may fly.

Actions use OpenSpiel's numbers of the points. To place a man or to take one is the point's number,
and to move one is `24 * (1 + source) + target`. The fields are sets of points, whose bits are in
another order: a byte for each of the three rings, going clockwise from a corner.

    numbers                       bits
     0 ------- 1 ------- 2         0 ------- 1 ------- 2
     |   3 --- 4 --- 5   |         |   8 --- 9 -- 10   |
     |   |  6  7  8  |   |         |   | 16 17 18  |   |
     9  10 11    12 13  14         7  15 23    19 11   3
     |   | 15 16 17  |   |         |   | 22 21 20  |   |
     |  18 -- 19 -- 20   |         |  14 -- 13 -- 12   |
    21 ------ 22 ------ 23         6 ------- 5 ------- 4

    own      the mover's men
    other    the other player's men
    options  the mover's slides, as `_slides` has them, or else the points to place on, to fly to
             or to take from
    turns    the number of turns played; a mill and its capture are one turn
    takes    1 if the mover has closed a mill and must take a man, and otherwise 0
"""

from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record, count_bits, trailing_zeros
from plywise.games.library.common.bits import random_bit, without_lowest
from plywise.games.library.common.branchless import only_if
from plywise.games.library.common.fitted import Fitted
from plywise.games.protocol import OVER

POINTS = 24
MEN = 9
FLYING = 3  # A player with just this many men may fly.
MOST_TURNS = 200
ALL = 0xFFFFFF
MIDDLES = 0xAAAAAA  # the points in the middle of a ring's side
FIRSTS = 0x010101  # the first point of each ring
CROSSINGS = 0x00AA00  # the points with four neighbours
# This is OpenSpiel's number of each bit.
NUMBERS = np.array(
    [[0, 1, 2, 14, 23, 22, 21, 9], [3, 4, 5, 13, 20, 19, 18, 10], [6, 7, 8, 12, 17, 16, 15, 11]]
).ravel()
# Each row has the log-odds with nine men each and with three each, from scripts/fit_hints.py.
WEIGHTS = np.array(
    [
        [1.243, 0.096],  # men, with one that is about to be taken as gone
        [1.315, 0.581],  # having just three
        [0.082, 0.033],  # slides
        [-1.355, 2.74],  # one over the slides, for men that do not fly
        [-0.011, 0.022],  # men in mills
        [0.14, -0.113],  # points that would close a mill
        [1.036, 0.399],  # a mill that the mover can close now
        [0.093, 0.219],  # a mill that the waiting player could close
        [0.567, 0.043],  # a second such mill
        [1.07, -0.317],  # a mill that could be closed from another mill
        [0.006, 0.046],  # men on crossings
        [0.127, -0.018],  # the move
    ]
)


def _onward(points: int) -> int:
    """The next points clockwise on the same rings."""
    return (points << 1 & ALL & ~FIRSTS) | (points >> 7 & FIRSTS)


def _back(points: int) -> int:
    """The next points anticlockwise on the same rings."""
    return (points >> 1 & 0x7F * FIRSTS) | (points & FIRSTS) << 7


def _neighbours(points: int) -> int:
    on_other_rings = (points << 8 | points >> 8) & MIDDLES
    return _onward(points) | _back(points) | on_other_rings


def _closing(men: int) -> int:
    """The points whose two partners in some mill are among `men`."""
    onward, back = _onward(men), _back(men)
    middles = men & MIDDLES
    at_corner = _onward(middles & onward) | _back(middles & back)
    between_corners = onward & back
    across_rings = (men << 8 | men >> 16) & (men << 16 | men >> 8)
    return at_corner | ((between_corners | across_rings) & MIDDLES)


def _slides(men: int, empty: int) -> int:
    """A bit for each step: 24 clockwise, 24 anticlockwise, and 16 outwards or inwards in turn."""
    clockwise = men & _back(empty)
    anticlockwise = men & _onward(empty)
    inwards = men & (empty >> 8) & MIDDLES
    outwards = (men >> 8) & empty & MIDDLES
    return clockwise | anticlockwise << 24 | (inwards | outwards >> 1) << 48


def _move_action(source: int, target: int) -> int:
    """The action that moves a man from one bit to another."""
    return int(POINTS * (1 + NUMBERS[source]) + NUMBERS[target])


def _slide_actions() -> Any:
    """The action for each bit of `_slides`."""
    steps = [(bit, bit // 8 * 8 + (bit + way) % 8) for way in (1, -1) for bit in range(POINTS)]
    for outer in range(1, 16, 2):
        steps += [(outer + 8, outer), (outer, outer + 8)]
    return np.array([_move_action(source, target) for source, target in steps])


def _action_ends() -> Any:
    """The source and the target of each action, as sets. The source may be empty."""
    points = (1 << np.argsort(NUMBERS)).tolist()
    return np.array([(source, target) for source in (0, *points) for target in points], np.int32)


_SLIDES = _slide_actions()
_ENDS = _action_ends()


def _append_points(points: int, moves: Ints, count: int, *, offset: int) -> int:
    """Append `offset` plus each point's number to `count` moves, and return their new number."""
    while points:
        moves[count] = offset + NUMBERS[trailing_zeros(points)]
        points = without_lowest(points)
        count += 1
    return count


def _list_slides(slides: int, moves: Ints) -> int:
    count = 0
    while slides:
        moves[count] = _SLIDES[trailing_zeros(slides)]
        slides = without_lowest(slides)
        count += 1
    return count


class NineMensMorris(Fitted):
    branching = FLYING * POINTS
    weights = WEIGHTS

    def start(self) -> dict[str, Any]:
        return {"own": 0, "other": 0, "options": ALL, "turns": 0, "takes": 0}

    def is_moving(self, now: Record) -> bool:
        """Whether the mover must slide or fly, and not place or take a man."""
        return bool(now.turns >= 2 * MEN and not now.takes)

    def legal(self, now: Record, moves: Ints) -> int:
        if not self.is_moving(now):
            return _append_points(now.options, moves, 0, offset=0)
        if count_bits(now.own) != FLYING:
            return _list_slides(now.options, moves)
        count = 0
        sources = now.own
        while sources:
            offset = POINTS * (1 + NUMBERS[trailing_zeros(sources)])
            count = _append_points(now.options, moves, count, offset=offset)
            sources &= sources - 1
        return count

    def random_move(self, now: Record, rng: Any) -> int:
        bit = random_bit(now.options, rng)
        if not self.is_moving(now):
            return int(NUMBERS[bit])
        if count_bits(now.own) > FLYING:
            return int(_SLIDES[bit])
        return _move_action(random_bit(now.own, rng), bit)

    def play(self, now: Record, action: int) -> None:
        own, other = now.own, now.other
        target = _ENDS[action, 1]
        if now.takes:
            other ^= target
        else:
            own ^= _ENDS[action, 0] | target
            closes_mill = _closing(own) & target
            if closes_mill:
                outside_mills = other & ~_closing(other)
                now.own = own
                now.takes = 1
                now.options = outside_mills or other
                return
        now.own, now.other = other, own
        now.takes = 0
        now.turn = 1 - now.turn
        now.turns += 1
        empty = ALL ^ own ^ other
        men = count_bits(other) + self.in_hand(now.turns)
        must_slide = now.turns >= 2 * MEN and men > FLYING
        now.options = _slides(other, empty) if must_slide else empty
        if men < FLYING or not now.options:
            now.value = float(now.turn)  # The player who is to move loses.
            now.turn = OVER
        elif now.turns >= MOST_TURNS:
            now.turn = OVER

    def in_hand(self, turns: int) -> int:
        """The men in the hand of the player who moves after so many turns."""
        return max(0, MEN - (turns >> 1))

    # Hints

    def closable(self, own: int, gaps: int, mills: int) -> tuple[int, int]:
        """The gaps where a slide closes a mill, and those where a slide out of a mill does."""
        closable = running = 0
        sources = own & _neighbours(gaps)
        while sources:
            man = sources & -sources
            sources ^= man
            reached = _neighbours(man) & _closing(own ^ man) & gaps
            closable |= reached
            if man & mills:
                running |= reached
        return closable, running

    def features_of(
        self, own: int, other: int, in_hand: int, *, moves_next: bool
    ) -> tuple[float, ...]:
        """A player's features, in the order of WEIGHTS."""
        empty = ALL ^ own ^ other
        men = count_bits(own) + in_hand
        slides = count_bits(_slides(own, empty))
        gaps = _closing(own) & empty  # the points that would close a mill
        mills = _closing(own) & own
        goes_anywhere = in_hand > 0 or men == FLYING
        closable, running = gaps, 0
        if gaps and not goes_anywhere:
            closable, running = self.closable(own, gaps, mills)
        threats = count_bits(closable)
        return (
            float(men),
            float(men == FLYING),
            float(only_if(slides, men > FLYING)),
            float(only_if(1, men > FLYING)) / (1 + slides + 2 * in_hand),
            float(count_bits(mills)),
            float(count_bits(gaps)),
            float(only_if(threats > 0, moves_next)),
            float(only_if(threats > 0, not moves_next)),
            float(only_if(threats > 1, not moves_next)),
            float(running != 0),
            float(count_bits(own & CROSSINGS)),
            float(moves_next),
        )

    def features(self, now: Record) -> Any:
        """After a mill, judge as if the man most likely to close a mill had been taken already."""
        other = now.other
        takes = now.takes != 0
        own_next_turn = now.turns
        if takes:
            gaps = _closing(other) & ~(other | now.own)
            victims = (now.options & _neighbours(gaps)) or now.options
            other ^= victims & -victims
            own_next_turn += 2
        return (
            self.features_of(now.own, other, self.in_hand(own_next_turn), moves_next=not takes),
            self.features_of(other, now.own, self.in_hand(now.turns + 1), moves_next=takes),
        )

    def stage(self, now: Record) -> float:
        men = count_bits(now.own | now.other) + max(0, 2 * MEN - now.turns)
        return (2 * MEN - men) / (2 * MEN - 2 * FLYING)

    def share(self, now: Record) -> float:
        return float(min(1.0, (MOST_TURNS - now.turns) / 20))


def twin(parameters: dict[str, Any]) -> NineMensMorris | None:
    return None if parameters else NineMensMorris()
