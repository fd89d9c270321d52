"""Games of sowing. A player's row is a word, with a byte for the seeds of each house."""

from typing import Any

import numpy as np

from plywise.core.jit import Ints

from .bits import BYTES, byte_totals

MAX_HOUSES, MAX_SEEDS = 8, 127
FAR = 8  # the number of the other player's first house
_GATHER = 0x0102040810204080  # A product with this has the lowest bit of each byte in its top byte.


def row_of(seeds: list[int]) -> int:
    return int.from_bytes(bytes(seeds), "little")


def in_house(seeds: int, house: int) -> int:
    """A row that has `seeds` in one house, and none in the others."""
    return seeds << 8 * house


def seeds_in(row: int, house: int) -> int:
    return row >> 8 * house & MAX_SEEDS


def total(row: int) -> Any:
    """The number of seeds in a row."""
    return byte_totals(row) >> 56


def fuller(row: int, limits: int) -> Any:
    """A bit for each house that has more seeds than the same house of `limits`."""
    # A byte of the sum reaches 128 exactly if the house is over its limit.
    sums = np.uint64(row) + np.uint64(MAX_SEEDS * BYTES - limits)
    flags = sums >> np.uint64(7) & np.uint64(BYTES)
    return np.int64(flags * np.uint64(_GATHER) >> np.uint64(56))


def sowings(houses: int, ring: list[int], most_seeds: int, *, skip_origin: bool) -> Ints:
    """A table of what it does to sow round the houses in `ring`.

    Entry `[house, seeds]` holds what is added to the mover's row, what is added to the other row,
    and the house that gets the last seed.
    """
    table = np.zeros((houses, most_seeds + 1, 3), np.int64)
    for house in range(houses):
        lap = ring[house + 1 :] + ring[:house]
        if not skip_origin:
            lap.append(house)
        added = [0, 0]
        for seeds in range(1, most_seeds + 1):
            last = lap[(seeds - 1) % len(lap)]
            side, house_in_row = divmod(last, FAR)
            added[side] += in_house(1, house_in_row)
            table[house, seeds] = added[0] - in_house(seeds, house), added[1], last
    return table
