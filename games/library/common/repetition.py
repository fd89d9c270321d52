"""The positions since the last capture, for games that end when one comes again.

They are kept as 64-bit hashes, so two are mistaken for each other once in 10**19 comparisons.
A game's position gains these fields:

- `boards` is the number of positions that are remembered, and `hashes` begins with their hashes.
- `bloom_filter` has bit `hash & 63` set for each of them, which spares most searches of `hashes`.
- `digest` is the sum of the hashes, and stands for them all in the game's `position_hash`.
"""

from typing import Any

import numpy as np

from plywise.core.jit import Record
from plywise.core.rng import GOLDEN, mix

REPETITION_FIELDS = ("boards", "bloom_filter", "digest", "hashes")


def board_hash(one: int, other: int) -> Any:
    """A hash of two words."""
    return np.int64(mix(mix(np.uint64(one) + np.uint64(GOLDEN)) ^ np.uint64(other)))


def repetition_fields(room: int) -> dict[str, Any]:
    """The fields' first values, with room for so many positions."""
    return {"boards": 0, "bloom_filter": 0, "digest": 0, "hashes": np.zeros(room, np.int64)}


def forget(now: Record) -> None:
    now.boards = now.bloom_filter = now.digest = 0


def remember(now: Record, key: int) -> None:
    now.hashes[now.boards] = key
    now.boards += 1
    now.bloom_filter |= 1 << (key & 63)
    now.digest = np.int64(np.uint64(now.digest) + np.uint64(key))


def seen(now: Record, key: int) -> int:
    """How often the position with this hash has been remembered."""
    found = 0
    if now.bloom_filter >> (key & 63) & 1:
        for index in range(now.boards):
            if now.hashes[index] == key:
                found += 1
    return found
