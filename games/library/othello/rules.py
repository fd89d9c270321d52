"""Othello, in one word for each player's discs."""

from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record, count_bits
from plywise.games.library.common.bits import BYTES, list_bits, random_bit, signed
from plywise.games.library.common.eight_by_eight import neighbours
from plywise.games.library.common.heuristics import guess, result_of
from plywise.games.protocol import OVER, for_player
from plywise.games.rules.library_rules import LibraryRules

PASS = 64
INNER_COLUMNS, INNER_ROWS = 0x7E * BYTES, 0x00FFFFFFFFFFFF00
INNER = INNER_COLUMNS & INNER_ROWS
CORNERS = signed(0x8100000000000081)
# Log-odds for each of the `features`, on an empty board, a half full one and a full one.
# scripts/fit_othello.py fits them.
WEIGHTS = np.array(
    [
        [
            0.358,
            -0.933,
            -0.62,
            0.295,
            0.021,
            -0.108,
            0.034,
            -0.61,
            -0.052,
            0.242,
            -0.028,
            0.614,
            0.774,
            0.007,
            0.25,
        ],
        [
            1.152,
            -0.632,
            -0.215,
            0.419,
            0.763,
            -0.008,
            -0.045,
            -0.291,
            -0.055,
            0.257,
            -0.281,
            0.123,
            0.179,
            -0.072,
            0.125,
        ],
        [
            -0.28,
            -0.189,
            -0.106,
            0.492,
            0.961,
            -0.328,
            0.246,
            0.145,
            0.048,
            0.225,
            -0.209,
            0.26,
            -0.134,
            0.139,
            0.426,
        ],
    ]
)


def runs(seeds: int, discs: int, step: int) -> tuple[Any, Any]:
    """The unbroken runs of `discs` that start beside `seeds`, upwards and downwards.

    The discs must lack the edges across the run, which also stops a sign that `>>` copies.
    """
    up, down = discs & seeds << step, discs & seeds >> step
    up, down = up | discs & up << step, down | discs & down >> step
    pairs = discs & discs << step
    for _ in range(2):
        up |= pairs & up << 2 * step
        down |= pairs >> step & down >> 2 * step
    return up, down


def ends(own: int, other: int, step: int) -> Any:
    up, down = runs(own, other, step)
    return up << step | down >> step


def mobility(own: int, other: int) -> Any:
    straight = ends(own, other & INNER_COLUMNS, 1) | ends(own, other & INNER_ROWS, 8)
    slanted = ends(own, other & INNER, 7) | ends(own, other & INNER, 9)
    return (straight | slanted) & ~(own | other)


def flanked(disc: int, own: int, other: int, step: int) -> Any:
    up, down = runs(disc, other, step)
    return (up if up << step & own else 0) | (down if down >> step & own else 0)


def after(own: int, other: int, cell: int) -> tuple[Any, Any]:
    """The discs of the next player, and of the one who has moved."""
    disc = 1 << cell
    flips = flanked(disc, own, other & INNER_COLUMNS, 1) | flanked(disc, own, other & INNER_ROWS, 8)
    flips |= flanked(disc, own, other & INNER, 7) | flanked(disc, own, other & INNER, 9)
    return other ^ flips, own | flips | disc


def stable_discs(discs: int) -> Any:
    """The corners, and the discs on the edges that are joined to them. None can be turned."""
    corners = discs & CORNERS
    right, left = runs(corners, discs & INNER_COLUMNS & ~INNER, 1)
    down, up = runs(corners, discs & INNER_ROWS & ~INNER, 8)
    return corners | right | left | down | up


def risky(empty: int) -> Any:
    """The cells beside empty corners."""
    return neighbours(empty & CORNERS)


def features(own: int, other: int, to_move: bool) -> tuple[float, ...]:
    empty, moves = ~(own | other), mobility(own, other)
    return (
        float(count_bits(own & CORNERS)),
        float(count_bits(own & risky(empty) & INNER)),
        float(count_bits(own & risky(empty) & ~INNER)),
        float(count_bits(moves & CORNERS) * to_move),
        np.sqrt(count_bits(moves & ~(risky(empty) & INNER))),
        float(count_bits(own & neighbours(empty))),  # the frontier
        float(count_bits(neighbours(own) & empty & ~risky(empty))),  # where the other may get moves
        float(count_bits(own & ~INNER & neighbours(empty & ~INNER))),  # loose ends on the edges
        float(count_bits(moves & ~mobility(other, own) & ~risky(empty))),  # moves in reserve
        float(count_bits(moves & CORNERS) * (not to_move)),
        float(to_move),
        float(count_bits(stable_discs(own))),
        float(count_bits(own & ~INNER)),
        float(count_bits(own)),
        float(to_move * (2 * (count_bits(empty) & 1) - 1)),  # who is due the last move
    )


class Othello(LibraryRules):
    branching = 60
    always_has_a_move = True

    def start(self) -> dict[str, Any]:
        own, other = 1 << 28 | 1 << 35, 1 << 27 | 1 << 36
        return {"own": own, "other": other, "mobility": mobility(own, other)}

    def legal(self, now: Record, moves: Ints) -> int:
        moves[0] = PASS
        return max(1, list_bits(now.mobility, moves, 0, 0))

    def play(self, now: Record, action: int) -> None:
        own, other = (now.other, now.own) if action == PASS else after(now.own, now.other, action)
        now.own, now.other, now.mobility, now.turn = own, other, mobility(own, other), 1 - now.turn
        if not now.mobility and not mobility(other, own):
            now.value = for_player(result_of(count_bits(own) - count_bits(other)), now.turn)
            now.turn = OVER

    def random_move(self, now: Record, rng: Any) -> Any:
        return random_bit(now.mobility, rng) if now.mobility else PASS

    # Hints.

    def moves_left(self, now: Record) -> int:
        return 2 * count_bits(~(now.own | now.other))  # each disc may follow a pass

    def informed_move(self, now: Record, rng: Any) -> Any:
        """Take a corner, and keep away from the empty ones."""
        danger = risky(~(now.own | now.other)) & ~neighbours(stable_discs(now.own))
        cells = now.mobility & CORNERS or now.mobility & ~danger or now.mobility & ~(danger & INNER)
        return random_bit(cells, rng) if cells else self.random_move(now, rng)

    def log_odds(self, own: int, other: int) -> float:
        """That the player to move wins."""
        phase = count_bits(own | other) / 32
        stage = int(phase > 1)
        ours, theirs, total = features(own, other, True), features(other, own, False), 0.0
        for index in range(len(ours)):
            early, late = WEIGHTS[stage, index], WEIGHTS[stage + 1, index]
            total += (early + (late - early) * (phase - stage)) * (ours[index] - theirs[index])
        return total

    def evaluate(self, now: Record) -> float:
        if not now.mobility:
            return guess(1 - now.turn, self.log_odds(now.other, now.own))
        return guess(now.turn, self.log_odds(now.own, now.other))

    def move_merit(self, now: Record, action: int) -> float:
        if action == PASS:
            return 0.5
        own, other = after(now.own, now.other, action)
        return guess(1, self.log_odds(own, other) + self.log_odds(now.own, now.other))


def twin(parameters: dict[str, Any]) -> Othello | None:
    return None if parameters else Othello()
