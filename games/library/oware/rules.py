"""Oware. A grand slam captures nothing, and a repetition shares out the seeds by rows.

An action is one of the mover's own houses, counted from 0 in the order of sowing:

    5 4 3 2 1 0    player 1
    0 1 2 3 4 5    player 0

- `own` and `other` are the rows of the player to move and of the opponent. Each is a word, with a
  byte for the seeds of each house.
- `own_score` and `other_score` are the seeds that those players have captured.
- `boards`, `bloom_filter`, `digest` and `hashes` remember the positions since the last capture, as
  `common/repetition.py` describes.
"""

import math
from typing import Any

from plywise.core.jit import Ints, Record, count_bits
from plywise.games.library.common.bits import list_bits, random_in_byte
from plywise.games.library.common.heuristics import guess, result_of
from plywise.games.library.common.repetition import (
    REPETITION_FIELDS,
    board_hash,
    forget,
    remember,
    repetition_fields,
    seen,
)
from plywise.games.library.common.sowing import (
    FAR,
    MAX_HOUSES,
    MAX_SEEDS,
    fuller,
    in_house,
    row_of,
    seeds_in,
    sowings,
    total,
)
from plywise.games.protocol import OVER, for_player
from plywise.games.rules.library_rules import LibraryRules

FAILS_AFTER = 1000  # OpenSpiel raises an error in a game of more moves than this.


class Oware(LibraryRules):
    bookkeeping = REPETITION_FIELDS

    def __init__(self, houses: int, seeds: int) -> None:
        self.branching = houses
        self.half = houses * seeds
        self.full_row = row_of([seeds] * houses)
        self.ones = row_of([1] * houses)
        # A house needs more seeds than it has in this row to reach the opponent's.
        self.too_few = row_of([*reversed(range(houses))])
        ring = [*range(houses), *range(FAR, FAR + houses)]
        self.sowings = sowings(houses, ring, 2 * self.half, skip_origin=True)

    def start(self) -> dict[str, Any]:
        rows = dict.fromkeys(["own", "other"], self.full_row)
        return {**rows, "own_score": 0, "other_score": 0, **repetition_fields(FAILS_AFTER + 1)}

    def playable(self, now: Record) -> Any:
        """A bit for each house that may be sown. An opponent without seeds must be fed."""
        return fuller(now.own, 0 if now.other else self.too_few)

    def legal(self, now: Record, moves: Ints) -> int:
        return list_bits(self.playable(now), moves, count=0, first=0)

    def random_move(self, now: Record, rng: Any) -> Any:
        return random_in_byte(self.playable(now), rng)

    def sown(self, own: int, other: int, house: int) -> tuple[int, int, int]:
        """Both rows after a move, and the seeds that it captures."""
        sowing = self.sowings[house & 7, seeds_in(own, house)]
        own += sowing[0]
        other += sowing[1]
        last = sowing[2] - FAR  # This is negative in the mover's own row.
        kept = other
        while last >= 0 and 2 <= seeds_in(kept, last) <= 3:
            kept &= ~in_house(MAX_SEEDS, last)
            last -= 1
        is_grand_slam = kept == 0
        if is_grand_slam:
            return own, other, 0
        return own, kept, total(other - kept)

    def rows_hash(self, now: Record) -> Any:
        """A hash of both rows and the turn. On player 1's turn, the bits of `other` are flipped."""
        return board_hash(now.own, now.other ^ -now.turn)

    def play(self, now: Record, action: int) -> None:
        remember(now, self.rows_hash(now))
        own, other, captured = self.sown(now.own, now.other, action)
        now.turn = 1 - now.turn
        now.own, now.other = other, own
        now.own_score, now.other_score = now.other_score, now.own_score + captured
        if captured:
            forget(now)
        stuck = not self.playable(now) or seen(now, self.rows_hash(now)) or now.boards > FAILS_AFTER
        if stuck or now.other_score > self.half:
            result = result_of(now.own_score + total(now.own) - self.half)
            now.value = for_player(result, now.turn)
            now.turn = OVER

    # Hints.

    def position_hash(self, now: Record) -> Any:
        return board_hash(self.rows_hash(now), now.own_score) ^ now.digest

    def best_capture(self, now: Record) -> tuple[int, int]:
        """The most seeds that a move captures, and its house."""
        playable = self.playable(now)
        most, best = 0, 0
        for house in range(self.branching):
            captured = self.sown(now.own, now.other, house)[2] if playable >> house & 1 else 0
            if captured > most:
                most, best = captured, house
        return most, best

    def promising_moves(self, now: Record, moves: Ints) -> int:
        """A capture that wins the game, if there is one."""
        captured, house = self.best_capture(now)
        if now.own_score + captured <= self.half:
            return 0
        moves[0] = house
        return 1

    def informed_move(self, now: Record, rng: Any) -> Any:
        """Seven times in eight, take the greatest capture if there is one."""
        captured, house = self.best_capture(now)
        return house if captured and self.below(rng, 8) else self.random_move(now, rng)

    def move_merit(self, now: Record, action: int) -> float:
        _, _, captured = self.sown(now.own, now.other, action)
        return min(1.0, 0.45 + 0.07 * captured)

    def strength(self, row: int) -> float:
        """Seeds and moves in hand, less the houses of one or two seeds, which can be captured."""
        filled = count_bits(fuller(row, 0))
        safe = count_bits(fuller(row, 2 * self.ones))
        return float(0.1 * total(row) + 0.3 * filled - 0.4 * (filled - safe))

    def evaluate(self, now: Record) -> float:
        """A lead in seeds counts for more as fewer remain in the houses."""
        lead = now.own_score - now.other_score + 0.8 * self.best_capture(now)[0]
        lead += self.strength(now.own) - self.strength(now.other)
        return guess(now.turn, 1.3 * lead / math.sqrt(total(now.own + now.other)))


def twin(parameters: dict[str, Any]) -> Oware | None:
    houses, seeds = parameters["num_houses_per_player"], parameters["num_seeds_per_house"]
    fits = 1 <= houses <= MAX_HOUSES and 1 <= 2 * houses * seeds <= MAX_SEEDS
    return Oware(houses, seeds) if fits and len(parameters) == 2 else None
