"""The record through which the tree and the routines of a rule tell each other of a simulation."""

from typing import Any

import numpy as np

from plywise.core.jit import LANES, Record, Records, bytes_at, floats_at
from plywise.games.protocol import CHANCE

from .columns import COLUMN_TYPES, Columns

MOST_SCORES = 4096  # More children than this are scored one at a time.
MOST_TIES = 1023  # Further children with the highest score are left out of the draw.
_SLOTS, _MOST_MARKED = 2048, 1500
_PRIME = 2039  # the largest below _SLOTS

_FIELDS = [
    ("variables", "i8"),  # the address of the rule's own
    *((name, "i8") for name in COLUMN_TYPES),  # addresses
    ("size", "i8"),  # the length of those arrays
    ("longest", "i8"),  # the most moves on a path
    ("value", "f8"),  # the result that is being backed up
    ("rng", "u8", (1,)),
    ("scores", "f8", (MOST_SCORES + LANES,)),
    ("ties", "u4", (MOST_TIES + 1,)),
    # A hash table of the simulation's moves. A slot is in use if it has the current stamp.
    ("stamp", "i8"),
    ("marked", "i8"),
    ("stamps", "i8", (_SLOTS,)),
    ("keys", "i8", (_SLOTS,)),
]
# Routines are compiled for this type, but the path goes on past its end, and the line follows.
EXCHANGE = np.dtype([*_FIELDS, ("path", "i8", (1,))])


class Exchange:
    """`head` is what routines are given. It points into arrays that must outlive this object."""

    def __init__(self, columns: Any, longest: int) -> None:
        size = len(columns.means)
        self.whole: Records = np.zeros(1, [*_FIELDS, ("path", "i8", (2 * longest + 1,))])
        self.head: Records = self.whole.view(np.uint8)[: EXCHANGE.itemsize].view(EXCHANGE)
        self.path, self.line = np.split(self.whole["path"][0], [longest + 1])
        self.whole["size"], self.whole["longest"], self.whole["stamp"] = size, longest, 1
        for name in COLUMN_TYPES:
            self.whole[name] = getattr(columns, name).ctypes.data


def columns_of(exchange: Record) -> Columns:
    size = exchange["size"]
    return Columns(
        floats_at(exchange["means"], size),
        floats_at(exchange["inverse_roots"], size),
        bytes_at(exchange["statuses"], size),
    )


def forget_moves(exchange: Record) -> None:
    exchange["stamp"] += 1
    exchange["marked"] = 0


def mark_move(exchange: Record, player: int, action: int) -> None:
    """Note that a player has made a move in this simulation."""
    if player != CHANCE and exchange["marked"] < _MOST_MARKED:
        key = _key_of(player, action)
        slot = _slot_for(exchange, key)
        exchange["stamps"][slot] = exchange["stamp"]
        exchange["keys"][slot] = key
        exchange["marked"] += 1


def is_marked(exchange: Record, player: int, action: int) -> bool:
    slot = _slot_for(exchange, _key_of(player, action))
    return bool(exchange["stamps"][slot] == exchange["stamp"])


def _key_of(player: int, action: int) -> int:
    return 2 * (action % 2**61) + player


def _slot_for(exchange: Record, key: int) -> int:
    """The slot that has this key, or else the free one where it belongs."""
    slot = key % _PRIME
    while exchange["stamps"][slot] == exchange["stamp"] and exchange["keys"][slot] != key:
        slot = (slot + 1) % _SLOTS
    return slot
