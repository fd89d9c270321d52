"""Games of sowing. A player's row is a word, with a byte for the seeds of each house."""

from typing import Any

import numpy as np

from plywise.core.jit import Ints

from .bits import BYTES, byte_totals

MAX_HOUSES, MAX_SEEDS = 8, 127
FAR = 8  # the number of the other player's first house


def row_of(seeds: list[int]) -> int:
    return int.from_bytes(bytes(seeds), "little")


def sowings(houses: int, ring: list[int], most_seeds: int, skip_origin: bool) -> Ints:
    """By house and seeds: what sowing round `ring` adds to each row, and the last house."""
    table = np.zeros((houses, most_seeds + 1, 3), np.int64)
    for house in range(houses):
        path, added = ring[house + 1 :] + ring[: house + (not skip_origin)], [0, 0]
        for seeds in range(1, most_seeds + 1):
            last = path[(seeds - 1) % len(path)]
            added[last // FAR] += 1 << 8 * (last % FAR)
            table[house, seeds] = added[0] - (seeds << 8 * house), added[1], last
    return table


def seeds_in(row: int, house: int) -> int:
    return row >> 8 * house & MAX_SEEDS


def total(row: int) -> Any:
    return byte_totals(row) >> 56


def fuller(row: int, limits: int) -> Any:
    """A bit for each house that has more seeds than the same house of `limits`."""
    flags = (np.uint64(row) + np.uint64(MAX_SEEDS * BYTES - limits)) >> np.uint64(7)
    return np.int64((flags & np.uint64(BYTES)) * np.uint64(0x0102040810204080) >> np.uint64(56))
