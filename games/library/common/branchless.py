"""Everyday steps, written so that the compiler needs no branch for them.

An index that may be negative costs a test, since Python counts such an index from the end. That is
why the games mask numbers that are already in range, as in `house & 7`.
"""

from typing import Any

from plywise.core.jit import Ints, Record


def mover(now: Record) -> int:
    """The player to move. The mask tells the compiler that the turn is 0 or 1."""
    return int(now.turn & 1)


def append_if(moves: Ints, count: int, action: int, condition: bool) -> int:
    """Append `action` to `count` moves if `condition` holds, and return their new number.

    The action is written in either case, so `moves` needs one place to spare.
    """
    moves[count] = action
    return count + 1 if condition else count


def only_if(amount: Any, condition: Any) -> Any:
    """`amount if condition else 0`, for where a branch has been measured to cost too much."""
    return amount * condition
