"""Steps on a board of eight by eight cells, whose bit `8 * row + column` is a cell."""

from typing import Any

from .bits import BYTES, shifted_down, signed

NOT_FIRST_COLUMN = signed(0xFE * BYTES)
NOT_LAST_COLUMN = 0x7F * BYTES


def neighbours(cells: int) -> Any:
    """The cells that touch one of `cells`, by a side or a corner."""
    beside = (cells << 1 & NOT_FIRST_COLUMN) | (cells >> 1 & NOT_LAST_COLUMN)
    return beside | (beside | cells) << 8 | shifted_down(beside | cells, 8)
