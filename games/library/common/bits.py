"""Sets of up to 64 things, as the bits of a signed word."""

from typing import Any

import numpy as np

from plywise.core.jit import Ints, count_bits, trailing_zeros
from plywise.core.rng import below

BYTES = 0x0101010101010101  # the lowest bit of each
_NTH_IN_BYTE = np.array(
    [([bit for bit in range(8) if byte >> bit & 1] + [0] * 8)[:8] for byte in range(256)], np.int8
)


def signed(bits: int) -> int:
    """One of Python's integers as the word with the same lowest 64 bits."""
    return (bits + 2**63) % 2**64 - 2**63


def shifted_down(bits: int, places: int) -> Any:
    """Unlike `>>`, this does not copy the sign."""
    return np.int64(np.uint64(bits) >> np.uint64(places))


def without_lowest(bits: int) -> Any:
    return bits & np.int64(np.uint64(bits) - np.uint64(1))


def byte_totals(bits: Any) -> Any:
    """Each byte becomes the sum of itself and those below it."""
    return np.int64(np.uint64(bits) * np.uint64(BYTES))


def nth_in_byte(byte: int, rank: int) -> Any:
    return np.int64(_NTH_IN_BYTE[byte & 255, rank & 7])


def nth_bit(bits: int, rank: int) -> Any:
    """The place of the bit that has `rank` bits below it, found without a branch."""
    counts = np.int64(np.uint64(bits) - np.uint64(bits >> 1 & 0x55 * BYTES))
    counts = (counts & 0x33 * BYTES) + (counts >> 2 & 0x33 * BYTES)
    totals = byte_totals(counts + (counts >> 4) & 0x0F * BYTES)
    place = 8 * count_bits(((rank + 64) * BYTES - totals) & 64 * BYTES)
    return place + nth_in_byte(bits >> place, rank - (totals << 8 >> place))


def random_bit(bits: int, rng: Any) -> Any:
    return nth_bit(bits, below(rng, count_bits(bits)))


def random_in_byte(byte: int, rng: Any) -> Any:
    return nth_in_byte(byte, below(rng, count_bits(byte)))


def list_bits(bits: int, moves: Ints, count: int, first: int) -> int:
    """Append `first` plus the place of each bit to `count` moves. Returns their new number."""
    while bits:
        moves[count] = first + trailing_zeros(bits)
        bits, count = without_lowest(bits), count + 1
    return count
