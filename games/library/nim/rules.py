"""Nim: take any number of objects from one pile.

The action that takes `taken` objects from a pile is `(taken - 1) * piles + pile`.

- `sizes[pile]` is the number of objects in a pile.
- `objects` is the number in all piles together.
"""

from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record
from plywise.games.protocol import OVER, for_player
from plywise.games.rules.library_rules import LibraryRules

MAX_PILES, MAX_OBJECTS = 1000, 20_000


class Nim(LibraryRules):
    always_has_a_move = True

    def __init__(self, sizes: list[int], *, last_loses: bool) -> None:
        self.sizes = sizes
        self.piles = len(sizes)
        self.last_loses = last_loses
        self.branching = sum(sizes)

    def start(self) -> dict[str, Any]:
        return {"sizes": np.array(self.sizes, np.int16), "objects": self.branching}

    def action(self, pile: int, taken: int) -> int:
        return (taken - 1) * self.piles + pile

    def legal(self, now: Record, moves: Ints) -> int:
        count = 0
        for pile in range(self.piles):
            for taken in range(1, now.sizes[pile] + 1):
                moves[count] = self.action(pile, taken)
                count += 1
        return count

    def play(self, now: Record, action: int) -> None:
        pile = action % self.piles
        taken = action // self.piles + 1
        now.sizes[pile] -= taken
        now.objects -= taken
        if now.objects == 0:
            now.value = for_player(0.0 if self.last_loses else 1.0, now.turn)
            now.turn = OVER
        else:
            now.turn = 1 - now.turn

    def random_move(self, now: Record, rng: Any) -> int:
        """There is a move for each object, so draw an object and find its pile."""
        left = self.below(rng, now.objects)
        action = 0
        for pile in range(self.piles):
            if left >= 0:
                action = self.action(pile, taken=left + 1)
            left -= now.sizes[pile]
        return action

    # Hints: Bouton's theory.

    def summary(self, now: Record) -> tuple[int, int]:
        """The nim-sum, and the number of piles with more than one object."""
        nim_sum = large = 0
        for pile in range(self.piles):
            nim_sum ^= now.sizes[pile]
            if now.sizes[pile] > 1:
                large += 1
        return nim_sum, large

    def promising_moves(self, now: Record, moves: Ints) -> int:
        """The winning moves, which leave a nim-sum of 0 except at the end of a misère game."""
        nim_sum, large = self.summary(now)
        count = 0
        for pile in range(self.piles):
            size = now.sizes[pile]
            kept = nim_sum ^ size
            other_large = large - 1 if size > 1 else large
            if self.last_loses and other_large == 0:
                kept ^= 1  # Only single objects remain, and their number must be odd.
            if kept < size:
                moves[count] = self.action(pile, taken=size - kept)
                count += 1
        return count

    def value_bounds(self, now: Record) -> tuple[float, float]:
        nim_sum, large = self.summary(now)
        is_reversed = self.last_loses and large == 0
        mover_wins = nim_sum == 0 if is_reversed else nim_sum != 0
        value = for_player(1.0 if mover_wins else 0.0, now.turn)
        return value, value

    def moves_left(self, now: Record) -> int:
        return int(now.objects)


def twin(parameters: dict[str, Any]) -> Nim | None:
    sizes = [int(size) for size in str(parameters["pile_sizes"]).split(";")]
    fits = min(sizes) >= 0 and len(sizes) <= MAX_PILES and 1 <= sum(sizes) <= MAX_OBJECTS
    covered = fits and len(parameters) == 2
    return Nim(sizes, last_loses=parameters["is_misere"]) if covered else None
