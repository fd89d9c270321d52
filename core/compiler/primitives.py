"""What compiled code can do beyond plain Python. `intrinsics` has the machine's version of each."""

import time
from typing import Any

_WORD = 2**64 - 1


class Compiled:
    """A base for named tuples whose methods compiled code can call.

    Fields hold numbers, arrays and other `Compiled` tuples; whatever changes lives in an array.
    """


def count_bits(word: int) -> int:
    return (int(word) & _WORD).bit_count()


def trailing_zeros(word: int) -> int:
    return count_bits(~int(word) & (int(word) - 1))


def leading_zeros(word: int) -> int:
    return 64 - (int(word) & _WORD).bit_length()


def clock() -> float:
    """The seconds of `time.perf_counter`."""
    return time.perf_counter()


def prefetch(array: Any, index: int) -> None:
    """Start to fetch an element into the processor's cache. Any index is harmless."""


def call_at(address: int, one: Any, other: Any, argument: int) -> int:
    """Call a routine on the memory of two arrays. What it raises passes through."""
    raise TypeError("Only compiled code can call by address.")
