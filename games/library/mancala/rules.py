"""Mancala by the rules of Kalah, with six houses of four seeds.

An action is the house that is sown. Player 0 has the lower row, and the store on the right:

           13 12 11 10  9  8
    store                     store
            1  2  3  4  5  6

The fields `own` and `other` are the rows of the player to move and of the opponent. Each is a word,
whose bytes 0 to 5 count the seeds of its houses in the order of sowing, and byte 6 those in store.
"""

import math
from typing import Any

from plywise.core.jit import Ints, Record
from plywise.games.library.common.bits import list_bits, random_in_byte
from plywise.games.library.common.branchless import only_if
from plywise.games.library.common.heuristics import guess, result_of
from plywise.games.library.common.sowing import (
    FAR,
    fuller,
    in_house,
    row_of,
    seeds_in,
    sowings,
    total,
)
from plywise.games.protocol import OVER, for_player
from plywise.games.rules.library_rules import LibraryRules

STORE = 6  # the store's byte, and so also the number of houses in a row
SEEDS = 48
HOUSES = (1 << 8 * STORE) - 1  # a mask for a row without its store
_RING = [*range(STORE), STORE, *range(FAR, FAR + STORE)]  # Sowing skips the other's store.
SOWINGS = sowings(STORE, _RING, SEEDS, skip_origin=False)


def sown(own: int, other: int, house: int) -> tuple[int, int, bool]:
    """Both rows after a move, and whether it earns another."""
    sowing = SOWINGS[house & 7, seeds_in(own, house)]
    own += sowing[0]
    other += sowing[1]
    last = sowing[2]
    # A last seed that is alone in one's own house takes those that face it, and all go to the
    # store. The masks keep the shifts in range wherever that seed falls.
    landing, facing = last & 7, (STORE - 1 - last) & 7
    in_own_house = last < STORE
    is_alone = seeds_in(own, landing) == 1
    prey = only_if(only_if(seeds_in(other, facing), in_own_house), is_alone)
    own += only_if(in_house(prey + 1, STORE) - in_house(1, landing), prey > 0)
    other -= in_house(prey, facing)
    return own, other, last == STORE


def playable(row: int) -> Any:
    """A bit for each house that has seeds."""
    return fuller(row & HOUSES, 0)


def fuller_store(own: int, other: int) -> int:
    """The seeds in the fuller store. A store is its row's highest byte."""
    return max(own, other) >> 8 * STORE


class Mancala(LibraryRules):
    branching = STORE
    always_has_a_move = True

    def start(self) -> dict[str, Any]:
        return dict.fromkeys(["own", "other"], row_of([4] * STORE))

    def first_action(self, now: Record) -> int:
        """The action that sows the mover's house 0."""
        return int(1 + 7 * now.turn)

    def legal(self, now: Record, moves: Ints) -> int:
        return list_bits(playable(now.own), moves, count=0, first=self.first_action(now))

    def play(self, now: Record, action: int) -> None:
        own, other, again = sown(now.own, now.other, action - self.first_action(now))
        now.own, now.other = (own, other) if again else (other, own)
        if own & HOUSES and other & HOUSES:
            now.turn = now.turn if again else 1 - now.turn
        else:
            now.value = for_player(result_of(total(own) - total(other)), now.turn)
            now.turn = OVER

    def random_rollout(self, now: Record, rng: Any) -> float:
        """Play until a row is empty, or a store holds more than half of the seeds."""
        own, other, player = now.own, now.other, now.turn
        while own & HOUSES and other & HOUSES and fuller_store(own, other) <= SEEDS // 2:
            own, other, again = sown(own, other, random_in_byte(playable(own), rng))
            own, other = (own, other) if again else (other, own)
            player ^= 0 if again else 1
        return for_player(result_of(total(own) - total(other)), player)

    # Hints.

    def value_bounds(self, now: Record) -> tuple[float, float]:
        first, second = (now.other, now.own) if now.turn else (now.own, now.other)
        least, most = seeds_in(first, STORE), SEEDS - seeds_in(second, STORE)
        return result_of(2 * least - SEEDS), result_of(2 * most - SEEDS)

    def profit(self, own: int, other: int, house: int) -> float:
        """The seeds that a move stores, with a bonus if it earns another move.

        Of two such moves the one nearer the store is better, since it leaves the other as it is.
        """
        after, _, again = sown(own, other, house)
        bonus: float = only_if(2.5 + 0.1 * house, again)
        return seeds_in(after, STORE) - seeds_in(own, STORE) + bonus

    def best_profit(self, own: int, other: int) -> tuple[float, int]:
        """The greatest profit of any move, and its house."""
        most, best = 0.0, 0
        for house in range(STORE):
            profit = self.profit(own, other, house) if seeds_in(own, house) else 0.0
            if profit > most:
                most, best = profit, house
        return most, best

    def move_merit(self, now: Record, action: int) -> float:
        profit = self.profit(now.own, now.other, action - self.first_action(now))
        return min(1.0, 0.4 + 0.07 * profit)

    def informed_move(self, now: Record, rng: Any) -> Any:
        """Seven times in eight, take a capture or an extra move if there is one."""
        profit, house = self.best_profit(now.own, now.other)
        if profit < 2 or self.below(rng, 8) == 0:
            house = random_in_byte(playable(now.own), rng)
        return self.first_action(now) + house

    def evaluate(self, now: Record) -> float:
        """A lead in seeds counts for more as fewer remain in the houses."""
        own, other = total(now.own & HOUSES), total(now.other & HOUSES)
        lead = seeds_in(now.own, STORE) - seeds_in(now.other, STORE) + 0.25 * (own - other)
        lead += 0.7 * self.best_profit(now.own, now.other)[0]
        return guess(now.turn, 1.5 * lead / math.sqrt(own + other))


def twin(parameters: dict[str, Any]) -> Mancala | None:
    return None if parameters else Mancala()
