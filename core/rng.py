"""Random numbers for compiled code: SplitMix64, whose state is an array of one word."""

import hashlib
import math
import secrets
from typing import Any

import numpy as np
from numpy.typing import NDArray

Rng = NDArray[np.uint64]

GOLDEN = 0x9E3779B97F4A7C15
WORD = 0xFFFFFFFFFFFFFFFF


def derive_seed(*parts: object) -> int:
    """A seed that depends on all `parts`. It has 48 bits, so any JSON reader keeps it exact."""
    return int.from_bytes(hashlib.blake2b(ascii(parts).encode(), digest_size=6).digest())


def seed_or_fresh(seed: int | None) -> int:
    """`seed`, or one from the operating system."""
    return secrets.randbits(48) if seed is None else seed


def new_rng(seed: int = 0) -> Rng:
    """A generator's state."""
    return np.array([mix(seed & WORD)], np.uint64)


def mix(word: Any) -> Any:
    """Scramble an unsigned 64-bit word. The masks let Python's integers give the same result."""
    word = ((word ^ (word >> 30)) * 0xBF58476D1CE4E5B9) & WORD
    word = ((word ^ (word >> 27)) * 0x94D049BB133111EB) & WORD
    return word ^ (word >> 31)


def next_word(rng: Rng) -> Any:
    word = rng[0] = (int(rng[0]) + GOLDEN) & WORD
    return mix(word)


def below(rng: Rng, bound: int) -> Any:
    """An integer in [0, bound), uniform to one part in 2**32 / bound."""
    return np.int64(next_word(rng) >> 32) * bound >> 32


def uniform(rng: Rng) -> float:
    """A number in [0, 1)."""
    return float(np.int64(next_word(rng) >> 11)) * 2.0**-53


def draw_index(rng: Rng, probabilities: Any, count: int) -> int:
    """An index below `count`, drawn with the first `count` probabilities, which sum to 1."""
    index, left = 0, uniform(rng) - probabilities[0]
    while left >= 0 and index + 1 < count:
        index += 1
        left -= probabilities[index]
    return index


def normal(rng: Rng) -> float:
    """A standard normal number, by Box and Muller's transform."""
    radius = math.sqrt(-2.0 * math.log(1.0 - uniform(rng)))
    return radius * math.cos(2.0 * math.pi * uniform(rng))
