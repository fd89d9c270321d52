"""Runs of stones in a bitboard, whose bit `column * (rows + 1) + row` is a cell.

A step of 1 goes up, `rows + 1` to the right, and `rows` and `rows + 2` along the diagonals.
"""


def line_starts(stones: int, step: int, length: int) -> int:
    """The first cells of all runs of `length` stones that lie `step` bits apart."""
    if length == 4:
        pairs = stones & (stones >> step)
        return pairs & (pairs >> step >> step)
    for _ in range(length - 1):
        stones &= stones >> step
    return stones


def line_gaps(stones: int, step: int, length: int) -> int:
    """The cells that would complete a run of `length` stones that lie `step` bits apart."""
    if length == 4:
        before, after = stones << step, stones >> step
        two_before = before & (before << step)
        two_after = after & (after >> step)
        third_or_fourth = two_before & ((two_before << step) | after)
        first_or_second = two_after & ((two_after >> step) | before)
        return third_or_fourth | first_or_second
    whole = -1  # the runs that have a stone in every place so far
    one_short = -1  # the runs that lack at most one
    has_stone = stones
    for _ in range(length):
        one_short = (one_short & has_stone) | whole
        whole &= has_stone
        has_stone >>= step
    covered = 0
    for _ in range(length):
        covered |= one_short
        one_short <<= step
    return covered & ~stones


def has_line(stones: int, rows: int, length: int) -> bool:
    straight = line_starts(stones, 1, length) | line_starts(stones, rows + 1, length)
    slanted = line_starts(stones, rows, length) | line_starts(stones, rows + 2, length)
    return (straight | slanted) != 0
