"""Memory for trees. The first touch of a page can take long enough to miss a deadline, so
pages are touched early, and the blocks of the last few trees are handed on to new ones.
"""

import collections
import contextlib
import math
import weakref
from typing import Any

import numpy as np

from plywise.core.errors import SpecError
from plywise.core.jit import Records

_HUGE_PAGE, _CACHE_LINE = 2**21, 64
_spare: collections.deque[memoryview] = collections.deque(maxlen=4)


def allocate(size: int, node: np.dtype[Any]) -> Records:
    """An array of `size` nodes with arbitrary content."""
    megabytes = size * node.itemsize / 2**20
    # Whole megabytes, so that trees with one cap can share blocks whatever their nodes.
    length = math.ceil(megabytes) * 2**20 if megabytes > 16 else size * node.itemsize
    nodes = np.frombuffer(block := _block(length), node, size)
    weakref.finalize(nodes, _spare.append, block)
    return nodes


def touch(nodes: Records, megabytes: int) -> None:
    """Fault in the first huge pages of unused nodes now, while no clock is running."""
    nodes.view(np.uint8)[: megabytes << 20 : _HUGE_PAGE] = 0


def _block(length: int) -> memoryview:
    for _ in range(len(_spare)):
        with contextlib.suppress(IndexError):  # another thread took it
            spare = _spare.pop()
            if len(spare) == length:
                return spare
            _spare.appendleft(spare)
    try:
        block = np.empty(length + _CACHE_LINE, np.uint8)
        return block[-block.ctypes.data % _CACHE_LINE :][:length].data
    except MemoryError:
        raise SpecError(
            f"This machine cannot reserve {length >> 20:,} MB. Lower `memory`."
        ) from None
