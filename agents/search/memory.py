"""Memory for trees.

The first touch of a page can take long enough to miss a deadline. So pages are touched early, and
the blocks of the last few trees are handed on to new ones.
"""

import collections
import contextlib
import math
import weakref
from collections.abc import Mapping
from typing import Any

import numpy as np

from plywise.core.errors import SpecError

_MEGABYTE, _HUGE_PAGE, _CACHE_LINE = 2**20, 2**21, 64  # bytes
_LARGE = 16 * _MEGABYTE
_spare_blocks: collections.deque[memoryview] = collections.deque(maxlen=4)


def allocate(size: int, dtypes: Mapping[str, np.dtype[Any]]) -> dict[str, Any]:
    """For each name, an array of `size` elements with arbitrary content. They share one block."""
    lengths = {
        name: _round_up(size * dtype.itemsize, _CACHE_LINE) for name, dtype in dtypes.items()
    }
    length = sum(lengths.values())
    if length > _LARGE:
        # Trees with the same cap can then hand on their blocks, whatever their nodes are.
        length = _round_up(length, _MEGABYTE)
    block = _take_block(length)
    whole = np.frombuffer(block, np.uint8)
    weakref.finalize(whole, _spare_blocks.append, block)
    arrays, start = {}, 0
    for name, dtype in dtypes.items():
        arrays[name] = whole[start : start + size * dtype.itemsize].view(dtype)
        start += lengths[name]
    return arrays


def touch(array: Any) -> None:
    """Have the system map an unused array's huge pages now, while no clock is running."""
    array.view(np.uint8)[::_HUGE_PAGE] = 0


def _round_up(length: int, unit: int) -> int:
    return math.ceil(length / unit) * unit


def _take_block(length: int) -> memoryview:
    for _ in range(len(_spare_blocks)):
        with contextlib.suppress(IndexError):  # Another thread may have taken the last one.
            spare = _spare_blocks.pop()
            if len(spare) == length:
                return spare
            _spare_blocks.appendleft(spare)
    try:
        block = np.empty(length + _CACHE_LINE, np.uint8)
    except MemoryError:
        raise SpecError(
            f"This machine cannot reserve {length // _MEGABYTE:,} MB. Lower `memory`."
        ) from None
    start = -block.ctypes.data % _CACHE_LINE
    return block[start : start + length].data
