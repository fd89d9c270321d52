"""Sets of up to 64 things, as the bits of a signed word."""

from typing import Any

import numpy as np

from plywise.core.jit import Ints, count_bits, trailing_zeros
from plywise.core.rng import below

BYTES = 0x0101010101010101  # A byte times this is a word that holds it eight times.


def places_of_bits(width: int) -> Any:
    """A table with a row for each number of `width` bits, which begins with their places."""
    table = np.zeros((2**width, width), np.int8)
    for bits in range(2**width):
        places = [place for place in range(width) if bits >> place & 1]
        table[bits, : len(places)] = places
    return table


_NTH_IN_BYTE = places_of_bits(8)


def signed(bits: int) -> int:
    """One of Python's integers as the word with the same lowest 64 bits."""
    return (bits + 2**63) % 2**64 - 2**63


def shifted_down(bits: int, places: int) -> Any:
    """Shift towards the lowest bit. Unlike `>>`, this does not copy the sign."""
    return np.int64(np.uint64(bits) >> np.uint64(places))


def without_lowest(bits: int) -> Any:
    return bits & np.int64(np.uint64(bits) - np.uint64(1))


def byte_totals(bits: Any) -> Any:
    """Each byte becomes the sum of itself and those below it."""
    return np.int64(np.uint64(bits) * np.uint64(BYTES))


def nth_in_byte(byte: int, rank: int) -> Any:
    """As `nth_bit`, but only the lowest byte of each argument counts."""
    return np.int64(_NTH_IN_BYTE[byte & 255, rank & 7])


def nth_bit(bits: int, rank: int) -> Any:
    """The place of the bit that has `rank` bits below it, found without a branch.

    This is broadword selection (Vigna, 2008). It counts the bits of all bytes at once, finds the
    byte that holds the one wanted, and looks the rest up.
    """
    in_pairs = np.int64(np.uint64(bits) - np.uint64(bits >> 1 & 0x55 * BYTES))
    in_nibbles = (in_pairs & 0x33 * BYTES) + (in_pairs >> 2 & 0x33 * BYTES)
    in_bytes = (in_nibbles + (in_nibbles >> 4)) & 0x0F * BYTES
    totals = byte_totals(in_bytes)
    # A byte keeps its 64 through the subtraction if its total is at most `rank`.
    bytes_below = count_bits(((rank + 64) * BYTES - totals) & 64 * BYTES)
    place = 8 * bytes_below
    bits_below = totals << 8 >> place
    return place + nth_in_byte(bits >> place, rank - bits_below)


def random_bit(bits: int, rng: Any) -> Any:
    """The place of one of the bits, drawn uniformly."""
    return nth_bit(bits, below(rng, count_bits(bits)))


def random_in_byte(byte: int, rng: Any) -> Any:
    """As `random_bit`, but quicker where there are only eight bits."""
    return nth_in_byte(byte, below(rng, count_bits(byte)))


def list_bits(bits: int, moves: Ints, count: int, first: int) -> int:
    """Append `first` plus the place of each bit to `count` moves. Returns their new number."""
    while bits:
        moves[count] = first + trailing_zeros(bits)
        count += 1
        bits = without_lowest(bits)
    return count
