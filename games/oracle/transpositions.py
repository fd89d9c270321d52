"""Which lines of play lead to the same position, and so may share a leaf."""

from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np

from plywise.core.errors import TreeError
from plywise.core.jit import Ints, is_compiled, join
from plywise.games.protocol import turn_of


def has_position_key(state: Any) -> bool:
    return hasattr(state, "position_key")


def require_position_key(state: Any) -> None:
    if not has_position_key(state):
        raise TreeError(
            "Merging transpositions needs a game whose states have a position_key(). A drawing of "
            "the board will not do, since it can omit such things as repetitions or ko."
        )


def transpositions_of(
    cursor: Any, root: Any, lines: Ints, lengths: Ints, deadline: float, *, all_fields: bool
) -> tuple[Ints, Ints]:
    """The first line to each position, and each line's position, numbered as they first appear.

    With `all_fields`, compiled positions must also agree in what the game's own hash leaves out.
    """
    require_position_key(root)
    keys = np.arange(len(lines))
    if is_compiled(cursor):
        position_hasher(cursor, lines, lengths, keys)(all_fields)
    else:
        _number_states(root, lines, lengths, keys, deadline)
    _, firsts, positions = np.unique(keys, return_index=True, return_inverse=True)
    ordered = np.sort(firsts)
    return ordered, ordered.searchsorted(firsts)[positions]


def position_hasher(cursor: Any, lines: Ints, lengths: Ints, keys: Ints) -> Callable[[bool], None]:
    """The compiled loop that fills `keys`. Its argument is `all_fields`."""
    return join(_hash_positions, cursor, lines, lengths, keys)


def _hash_positions(cursor: Any, lines: Ints, lengths: Ints, keys: Ints, all_fields: bool) -> None:
    for line in range(len(keys)):
        cursor.follow(lines[line], lengths[line])
        keys[line] = cursor.key_of_all_fields() if all_fields else cursor.key()


def _number_states(root: Any, lines: Ints, lengths: Ints, keys: Ints, deadline: float) -> None:
    """Lines that are reached after the deadline stay apart."""
    firsts: dict[Any, int] = {}
    for line in range(len(keys)):
        if perf_counter() > deadline:
            break
        state = root.clone()
        for action in lines[line, : lengths[line]].tolist():
            state.apply_action(action)
        keys[line] = firsts.setdefault((turn_of(state), state.position_key()), line)
