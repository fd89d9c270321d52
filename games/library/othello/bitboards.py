"""Othello's moves and flips, on bitboards whose bit `8 * row + column` is a cell.

A step of 1 goes along a row, 8 along a column, and 7 and 9 along the diagonals.
"""

from typing import Any

from plywise.games.library.common.bits import BYTES, signed

INNER_COLUMNS = 0x7E * BYTES
INNER_ROWS = 0x00FFFFFFFFFFFF00
INNER = INNER_COLUMNS & INNER_ROWS
CORNERS = signed(0x8100000000000081)


def runs(seeds: int, discs: int, step: int) -> tuple[Any, Any]:
    """The unbroken runs of `discs` that start beside `seeds`, towards higher and lower bits.

    `discs` must leave out the edges that the step would cross. That keeps a run from wrapping
    around, and also drops the sign that `>>` copies.
    """
    up = discs & (seeds << step)
    down = discs & (seeds >> step)
    up |= discs & (up << step)
    down |= discs & (down >> step)
    # A run has at most six discs, and the last four are found two at a time.
    pairs = discs & (discs << step)
    for _ in range(2):
        up |= pairs & (up << 2 * step)
        down |= (pairs >> step) & (down >> 2 * step)
    return up, down


def ends(own: int, other: int, step: int) -> Any:
    """The cells one step on from each disc in a run of `other` that starts beside `own`."""
    up, down = runs(own, other, step)
    return up << step | down >> step


def mobility(own: int, other: int) -> Any:
    """The cells where the player who has `own` may put a disc."""
    straight = ends(own, other & INNER_COLUMNS, 1) | ends(own, other & INNER_ROWS, 8)
    slanted = ends(own, other & INNER, 7) | ends(own, other & INNER, 9)
    return (straight | slanted) & ~(own | other)


def flanked(disc: int, own: int, other: int, step: int) -> Any:
    """The discs that a new one flips in one line: the runs from it that end at one of `own`."""
    up, down = runs(disc, other, step)
    flipped_up = up if (up << step) & own else 0
    flipped_down = down if (down >> step) & own else 0
    return flipped_up | flipped_down


def after(own: int, other: int, cell: int) -> tuple[Any, Any]:
    """The discs of the next player, and of the one who has moved."""
    disc = 1 << cell
    flips = flanked(disc, own, other & INNER_COLUMNS, 1) | flanked(disc, own, other & INNER_ROWS, 8)
    flips |= flanked(disc, own, other & INNER, 7) | flanked(disc, own, other & INNER, 9)
    return other ^ flips, own | flips | disc
