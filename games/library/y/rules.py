"""Y: join all three sides of a triangle."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from plywise.games.library.common.connection import MAX_TRIANGLE, WHOLE_RING, Triangle


class Y(Triangle):
    def __init__(self, size: int) -> None:
        y, x = np.indices((size, size))
        sides = (x == 0) + 2 * (y == 0) + 4 * (x + y == size - 1)
        super().__init__(x + y < size, [sides, sides], np.arange(8) == 7, False, [0] * size)
        self.rim[:] = WHOLE_RING & ~self.inside


def twin(parameters: Mapping[str, Any]) -> Y | None:
    size = parameters["board_size"]
    known = parameters.keys() <= {"board_size", "ansi_color_output"}
    return Y(size) if known and 1 <= size <= MAX_TRIANGLE else None
