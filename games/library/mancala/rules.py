"""Mancala by the rules of Kalah, with six houses of four seeds."""

import math
from typing import Any

from plywise.core.jit import Ints, Record
from plywise.games.library.common.bits import list_bits, random_in_byte
from plywise.games.library.common.heuristics import guess, result_of
from plywise.games.library.common.sowing import FAR, fuller, row_of, seeds_in, sowings, total
from plywise.games.protocol import OVER, for_player
from plywise.games.rules.library_rules import LibraryRules

STORE, SEEDS = 6, 48  # the store follows the houses, in the same word
HOUSES = (1 << 8 * STORE) - 1
SOWINGS = sowings(STORE, [*range(STORE + 1), *range(FAR, FAR + STORE)], SEEDS, skip_origin=False)


def sown(own: int, other: int, house: int) -> tuple[int, int, bool]:
    """Both rows after a move, and whether it earns another."""
    sowing = SOWINGS[house & 7, seeds_in(own, house)]
    own, other, last = own + sowing[0], other + sowing[1], sowing[2]
    facing = STORE - 1 - last & 7
    prey = seeds_in(other, facing) * (last < STORE) * (seeds_in(own, last & 7) == 1)
    own += (prey + 1 << 8 * STORE) - (1 << 8 * (last & 7)) if prey else 0
    return own, other - (prey << 8 * facing), last == STORE


def playable(row: int) -> Any:
    return fuller(row & HOUSES, 0)


class Mancala(LibraryRules):
    branching = STORE
    always_has_a_move = True

    def start(self) -> dict[str, Any]:
        return dict.fromkeys(["own", "other"], row_of([4] * STORE))

    def first_action(self, now: Record) -> int:
        return int(1 + 7 * now.turn)

    def legal(self, now: Record, moves: Ints) -> int:
        return list_bits(playable(now.own), moves, 0, self.first_action(now))

    def play(self, now: Record, action: int) -> None:
        own, other, again = sown(now.own, now.other, action - self.first_action(now))
        now.own, now.other = (own, other) if again else (other, own)
        if own & HOUSES and other & HOUSES:
            now.turn ^= not again
        else:
            now.turn, now.value = OVER, for_player(result_of(total(own) - total(other)), now.turn)

    def random_rollout(self, now: Record, rng: Any) -> float:
        """It stops as soon as a store holds more than half of the seeds."""
        own, other, player = now.own, now.other, now.turn
        while own & HOUSES and other & HOUSES and max(own, other) >> 8 * STORE <= SEEDS // 2:
            own, other, again = sown(own, other, random_in_byte(playable(own), rng))
            own, other = (own, other) if again else (other, own)
            player ^= not again
        return for_player(result_of(total(own) - total(other)), player)

    # Hints.

    def value_bounds(self, now: Record) -> tuple[float, float]:
        first, second = (now.other, now.own) if now.turn else (now.own, now.other)
        least, most = seeds_in(first, STORE), SEEDS - seeds_in(second, STORE)
        return result_of(2 * least - SEEDS), result_of(2 * most - SEEDS)

    def profit(self, own: int, other: int, house: int) -> float:
        """In seeds. Of two extra moves, the one nearer the store keeps the other."""
        after, _, again = sown(own, other, house)
        return seeds_in(after, STORE) - seeds_in(own, STORE) + again * (2.5 + 0.1 * house)

    def best_profit(self, own: int, other: int) -> tuple[float, int]:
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
        """Mostly take a capture or an extra move."""
        profit, house = self.best_profit(now.own, now.other)
        if profit < 2 or self.below(rng, 8) == 0:
            house = random_in_byte(playable(now.own), rng)
        return self.first_action(now) + house

    def evaluate(self, now: Record) -> float:
        own, other = total(now.own & HOUSES), total(now.other & HOUSES)
        lead = seeds_in(now.own, STORE) - seeds_in(now.other, STORE) + 0.25 * (own - other)
        lead += 0.7 * self.best_profit(now.own, now.other)[0]
        return guess(now.turn, 1.5 * lead / math.sqrt(own + other))


def twin(parameters: dict[str, Any]) -> Mancala | None:
    return None if parameters else Mancala()
