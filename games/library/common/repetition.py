"""The boards since the last capture, for games that end when one comes again.

They are kept as 64-bit hashes, so two are mistaken for each other once in 10**19 comparisons.
"""

from typing import Any

import numpy as np

from plywise.core.jit import Record
from plywise.core.rng import GOLDEN, mix

REPETITION_FIELDS = ("boards", "bloom_filter", "digest", "hashes")


def board_hash(one: int, other: int) -> Any:
    return np.int64(mix(mix(np.uint64(one) + np.uint64(GOLDEN)) ^ np.uint64(other)))


def repetition_fields(room: int) -> dict[str, Any]:
    """`bloom_filter` spares most searches of `hashes`, and `digest` stands for them all."""
    return {"boards": 0, "bloom_filter": 0, "digest": 0, "hashes": np.zeros(room, np.int64)}


def forget(now: Record) -> None:
    now.boards = now.bloom_filter = now.digest = 0


def remember(now: Record, board: int) -> None:
    now.hashes[now.boards] = board
    now.boards += 1
    now.bloom_filter |= 1 << (board & 63)
    now.digest = np.int64(np.uint64(now.digest) + np.uint64(board))


def seen(now: Record, board: int) -> int:
    """How often."""
    found = 0
    if now.bloom_filter >> (board & 63) & 1:
        for index in range(now.boards):
            found += now.hashes[index] == board
    return found
