"""Nim: take any number of objects from one pile."""

from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record
from plywise.games.protocol import OVER, for_player
from plywise.games.rules.library_rules import LibraryRules

MAX_PILES, MAX_OBJECTS = 1000, 20_000


class Nim(LibraryRules):
    always_has_a_move = True

    def __init__(self, sizes: list[int], last_loses: bool) -> None:
        self.sizes, self.piles, self.last_loses = sizes, len(sizes), last_loses
        self.branching = sum(sizes)

    def start(self) -> dict[str, Any]:
        return {"sizes": np.array(self.sizes, np.int16), "objects": self.branching}

    def legal(self, now: Record, moves: Ints) -> int:
        count = 0
        for pile in range(self.piles):
            for more in range(now.sizes[pile]):  # than one
                moves[count] = more * self.piles + pile
                count += 1
        return count

    def play(self, now: Record, action: int) -> None:
        more, pile = divmod(action, self.piles)
        now.sizes[pile] -= more + 1
        now.objects -= more + 1
        if now.objects == 0:
            now.turn, now.value = OVER, for_player(not self.last_loses, now.turn)
        else:
            now.turn = 1 - now.turn

    def random_move(self, now: Record, rng: Any) -> int:
        left, action = self.below(rng, now.objects), 0
        for pile in range(self.piles):
            action = left * self.piles + pile if left >= 0 else action
            left -= now.sizes[pile]
        return action

    # Hints: Bouton's theory.

    def summary(self, now: Record) -> tuple[int, int]:
        """The nim-sum, and the number of piles with more than one thing."""
        nim_sum = large = 0
        for pile in range(self.piles):
            nim_sum ^= now.sizes[pile]
            large += now.sizes[pile] > 1
        return nim_sum, large

    def promising_moves(self, now: Record, moves: Ints) -> int:
        nim_sum, large = self.summary(now)
        count = 0
        for pile in range(self.piles):
            size = now.sizes[pile]
            kept = nim_sum ^ size
            if self.last_loses and large == (size > 1):
                kept ^= 1  # only single objects remain, and their number must be odd
            if kept < size:
                moves[count] = (size - kept - 1) * self.piles + pile
                count += 1
        return count

    def value_bounds(self, now: Record) -> tuple[float, float]:
        nim_sum, large = self.summary(now)
        value = for_player((nim_sum != 0) != (self.last_loses and large == 0), now.turn)
        return value, value

    def moves_left(self, now: Record) -> int:
        return int(now.objects)


def twin(parameters: dict[str, Any]) -> Nim | None:
    sizes = [int(size) for size in str(parameters["pile_sizes"]).split(";")]
    fits = min(sizes) >= 0 and len(sizes) <= MAX_PILES and 1 <= sum(sizes) <= MAX_OBJECTS
    return Nim(sizes, parameters["is_misere"]) if fits and len(parameters) == 2 else None
