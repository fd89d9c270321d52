"""A value network with one hidden layer, whose sums are updated from position to position.

As in NNUE, a position costs only the inputs in which it differs from the last one. They are found
by comparing the two positions' words, so the game need not say what a move changes.
"""

import functools
from typing import Any

import numpy as np

from plywise.core.compiler.job import Mode
from plywise.core.jit import (
    Record,
    Records,
    Routines,
    add_in_any_order,
    call_routine,
    trailing_zeros,
)
from plywise.games.cursors.searchable import Searchable

from .inputs import MAX_CLASSES, MAX_INPUTS, Input, classes_in
from .observers import observer_of

HIDDEN = 256
TURNS = 3  # chance and the two players, in this order
MOVE_CLASSES = 48  # of the number of legal moves
# The rows of weights. An input's usual class has the first, which stays zero.
BIASES = 1
OUTPUTS = BIASES + TURNS
MOVES = OUTPUTS + TURNS
CLASSES = MOVES + TURNS * MOVE_CLASSES
MAX_ROWS = CLASSES + MAX_CLASSES

# The weights in use are rounded to 16 bits, which doubles the speed and keeps the sums exact.
SCALE = 512
_TO_ODDS = np.float32(-1 / SCALE**3)
_SURE = 0.99  # No guess may be as good as a win.
_BIT, _UNSIGNED, _SIGNED, _SINGLE, _DOUBLE = range(5)
ZERO, ONE = np.int16(0), np.int16(SCALE)

_HEAD = np.dtype([("value", "f8")])  # all that an evaluator reads of a network's memory
NO_NETWORK = np.zeros(1, _HEAD)
# Where an input lies in its word, and where its classes begin in `edges` and `rows`.
_INPUT = np.dtype(
    [("mask", "u8"), ("first", "u4"), ("edges", "u2"), ("shift", "u1"), ("kind", "u1")]
)
# A word of the position that inputs lie in, with the input that each of its bits belongs to.
_WORD = np.dtype([("index", "i8"), ("mask", "u8"), ("inputs", "u2", 64)])
# What the network last saw at one turn.
_SEEN = np.dtype(
    [("sums", "i2", HIDDEN), ("words", "u8", MAX_INPUTS), ("rows", "u2", MAX_INPUTS + 160)]
)
_MEMORY = np.dtype(
    [
        *_HEAD.descr,
        ("moves_row", "i8"),
        ("input_count", "i8"),
        ("word_count", "i8"),
        ("has_sums", "i8", 4),  # There is one for each turn, and a fourth fills the cache line.
        ("seen", _SEEN, TURNS),
        ("inputs", _INPUT, MAX_INPUTS),
        ("words", _WORD, MAX_INPUTS),
        ("edges", "f8", MAX_INPUTS + MAX_CLASSES),  # with `rows`, for each class of each input
        ("rows", "u2", MAX_INPUTS + MAX_CLASSES),
        ("weights", "i2", (MAX_ROWS, HIDDEN)),
    ]
)
_POSITION = np.dtype([("words", "u8", 2**17)])


def clipped(total: Any) -> Any:
    level = np.int16(total) if np.int16(total) > ZERO else ZERO
    return np.float32(level if level < ONE else ONE)


def output(memory: Record, sums: Any, row: Any, turn: int) -> float:
    """Player 0's value, from the hidden units' `sums` plus one more row of weights.

    Each unit cuts its sum off at 0 and 1, and gives the square of that.
    """
    total, outputs = np.float32(0), np.uint64(OUTPUTS + turn)
    for unit in range(HIDDEN):
        level = clipped(sums[unit] + memory.weights[row, unit])
        total = add_in_any_order(total, level * level * np.float32(memory.weights[outputs, unit]))
    return float(0.5 + _SURE * (1 / (1 + np.exp(total * _TO_ODDS)) - 0.5))


def request_for(turn: int, moves: int) -> int:
    """Packs what a network needs beside the position into a routine's one argument.

    `moves` is the number of a player's legal moves in games that list them anyway, and else 0.
    """
    return 4 * moves + (turn + 1)


class _Steps:
    def evaluate(self, position: Record, memory: Record, request: int) -> int:
        """Put player 0's value in the memory."""
        turn, moves = request & 3, request >> 2  # Here chance's turn is 0, and the players' follow.
        seen = memory.seen[turn]
        if not memory.has_sums[turn]:
            _add_up(memory, turn)
        for place in range(memory.word_count):
            word = memory.words[place]
            now = position.words[np.uint64(word.index)]
            changed = (now ^ seen.words[place]) & word.mask
            if changed:
                seen.words[place] = now
                _update(memory, seen, word, now, changed)
        row = memory.moves_row = MOVES + turn * MOVE_CLASSES + _class_of_moves(moves)
        memory.value = output(memory, seen.sums, np.uint64(row), turn)
        return 0


def _class_of_moves(moves: int) -> int:
    """Each number up to 31 has a class of its own, and from there on eight share one."""
    return moves if moves < 32 else min(32 + (moves - 32) // 8, MOVE_CLASSES - 1)


def _update(memory: Record, seen: Record, word: Record, now: Any, changed: Any) -> None:
    """Bring the sums up to date for each input that has one of the `changed` bits of a word."""
    while changed:
        index = word.inputs[np.uint64(trailing_zeros(changed))]
        one = memory.inputs[index]
        changed &= ~one.mask
        old, new = seen.rows[index], memory.rows[_class_of(memory, one, now)]
        seen.rows[index] = new
        for unit in range(HIDDEN):
            seen.sums[unit] += memory.weights[new, unit] - memory.weights[old, unit]


def _class_of(memory: Record, one: Record, word: Any) -> Any:
    """The place in `memory.rows` of the class that an input's number falls into."""
    bits = (word & one.mask) >> np.uint64(one.shift)
    if one.kind == _BIT:
        return np.uint64(one.first) + bits
    number = float(bits)
    if one.kind == _SIGNED:
        sign = (one.mask >> np.uint64(one.shift) >> np.uint64(1)) + np.uint64(1)
        number = float(np.int64((bits ^ sign) - sign))
    elif one.kind == _SINGLE:
        number = float(np.uint32(bits).view(np.float32))
    elif one.kind == _DOUBLE:
        number = float(np.uint64(bits).view(np.float64))
    found = first = np.uint64(one.first)
    # This counts the edges up to the number. A binary search would mispredict its branches.
    for edge in range(1, one.edges + 1):
        if number >= memory.edges[first + np.uint64(edge)]:
            found += np.uint64(1)
    return found


def _add_up(memory: Record, turn: int) -> None:
    """Compute the sums from nothing, as is needed after the weights have changed."""
    seen = memory.seen[turn]
    for unit in range(HIDDEN):
        seen.sums[unit] = memory.weights[BIASES + turn, unit]
    for index in range(memory.input_count):
        row = seen.rows[index]
        if row != 0:
            for unit in range(HIDDEN):
                seen.sums[unit] += memory.weights[row, unit]
    memory.has_sums[turn] = True


@functools.cache
def _routines() -> Routines:
    return Routines(_Steps(), (_POSITION, _MEMORY), Mode(subject="network"))


def aligned_zeros(shape: Any, dtype: Any) -> Any:
    """An array that starts with a cache line. Pages that are never touched take no memory."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    room = np.zeros(size + 64, np.uint8)
    return room[-room.ctypes.data % 64 :][:size].view(dtype).reshape(shape)


def first_weights(inputs: list[Input], rng: np.random.Generator) -> Any:
    weights = np.zeros((CLASSES + classes_in(inputs), HIDDEN), np.float32)
    weights[BIASES:OUTPUTS] = 0.1
    weights[OUTPUTS:MOVES] = rng.normal(0, 0.15, (TURNS, HIDDEN))
    weights[CLASSES:] = rng.normal(0, 0.02, weights[CLASSES:].shape)
    return weights


def _kind_of(one: Input, dtype: np.dtype[Any]) -> int:
    """How an input's bits are read as a number."""
    if one.bits:
        is_flag = one.bits == 1 and one.edges.tolist() == [1]
        return _BIT if is_flag else _UNSIGNED
    if dtype.kind == "f":
        return _SINGLE if dtype.itemsize == 4 else _DOUBLE
    return _SIGNED if dtype.kind == "i" else _UNSIGNED


class Network:
    """One thread's copy. Compiled code calls `address` with a position's words and `head`."""

    def __init__(self, searchable: Searchable, inputs: list[Input], weights: Any) -> None:
        self.searchable, self.inputs = searchable, inputs
        self.observer, self.address = observer_of(searchable), _routines().address("evaluate")
        self.memory: Records = aligned_zeros(1, _MEMORY)
        self.head: Records = self.memory.view(np.uint8)[: _HEAD.itemsize].view(_HEAD)
        self.weights = aligned_zeros(weights.shape, np.float32)
        self._lay_out(self.memory[0])
        self.set_weights(weights)

    def set_weights(self, weights: Any) -> None:
        self.weights[:] = weights
        self.memory["weights"][0, : len(weights)] = np.rint(self.weights * SCALE)
        self.memory["has_sums"] = False

    def value(self, state: Any, turn: int, moves: int) -> float:
        """Player 0's value of a state, for callers in Python."""
        call_routine(self.address, self.observer.words(state), self.head, request_for(turn, moves))
        return float(self.head.item(0)[0])

    def classes_of(self, state: Any) -> Any:
        """The numbers of the classes that its inputs fall into, but for the usual ones."""
        self.value(state, 0, 0)
        rows = self.memory["seen"]["rows"][0, 1, : len(self.inputs)]
        return rows[rows != 0] - CLASSES

    def __reduce__(self) -> tuple[Any, ...]:
        return Network, (self.searchable, self.inputs, self.weights.copy())

    def _lay_out(self, memory: Any) -> None:
        """Write down where each input lies. Raises LookupError for one that positions lack."""
        places: dict[int, int] = {}
        first, row = 0, CLASSES
        for index, one in enumerate(self.inputs):
            offset, dtype = self.observer.place(one.item)
            shift, bits = 8 * (offset % 8) + one.shift, one.bits or 8 * dtype.itemsize
            if one.shift + bits > 8 * dtype.itemsize:
                raise LookupError(one.item)
            mask, count = (2**bits - 1) << shift, len(one.edges)
            memory["inputs"][index] = mask, first, count, shift, _kind_of(one, dtype)
            word = memory["words"][places.setdefault(offset // 8, len(places))]
            word["index"], word["mask"] = offset // 8, int(word["mask"]) | mask
            word["inputs"][shift : shift + bits] = index
            # The usual class gets row 0, which stays zero, and each other class a row of its own.
            rows = [*range(row, row + one.usual), 0, *range(row + one.usual, row + count)]
            memory["edges"][first + 1 : first + 1 + count] = one.edges
            memory["rows"][first : first + 1 + count] = rows
            memory["seen"]["rows"][:, index] = rows[np.searchsorted(one.edges, 0, side="right")]
            first, row = first + 1 + count, row + count
        memory["input_count"], memory["word_count"] = len(self.inputs), len(places)
