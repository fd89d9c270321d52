"""The inputs of a network, chosen from how a position's numbers behave in random games.

An input is a number, or some bits of one, that falls into one of a few classes. The network has a
row of weights for each class.
"""

import random
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from plywise.core.compiler.layout import ABSENT
from plywise.core.errors import GameError
from plywise.core.jit import Floats, Ints
from plywise.games.cursors.searchable import Searchable
from plywise.games.protocol import OVER, turn_of
from plywise.games.states.moves import play_randomly

from .observers import Item, Observer, Table, observer_of

MAX_INPUTS = 8192
MAX_CLASSES = 12_000  # This counts the classes of all inputs, less their usual ones.

# The survey plays random games until it has enough positions, or they take too much memory.
_POSITIONS, _SLOW_POSITIONS = 30_000, 5000  # for compiled games, and for others
_SURVEY_BYTES = 2**26
_MOVES = 400  # of one game, at most
_MOST_CHANGES = 10**6  # About this many changes of a field are enough to tell its kind.

_FEW, _MANY, _COARSE = 32, 128, 8  # numbers of classes
_SMALL = 2**20  # A number below this may be a count or a place.
_SCRAMBLED = 0.42  # When a hash changes, it flips more than this share of its bits.
_HASH_BITS = 10  # A hash uses more bits than this.
_NUMERIC = 0.35  # A number flips its lowest bit more often than this, unlike a bitboard.
_STEADY = 0.8  # A counter moves by its usual step more often than this.


class Input(NamedTuple):
    item: Item
    shift: int
    bits: int  # 0 for the whole number
    edges: Floats  # the least number of each class but the first
    usual: int  # the commonest class, which needs no row


class _Survey(NamedTuple):
    """Where the positions of some random games stand in those games, which follow one another."""

    plies: Ints  # [positions]
    before: Ints  # [pairs] the index of a position
    after: Ints  # [pairs] the index of the next position in which the same side is to move


def choose_inputs(searchable: Searchable) -> list[Input]:
    """The inputs of all fields that fit within the limits, from the smallest field up."""
    observer = observer_of(searchable)
    snapshots, survey = _survey(searchable, observer)
    fields = [list(_inputs_of(table, survey)) for table in observer.tables(snapshots)]
    inputs: list[Input] = []
    for field in sorted(fields, key=classes_in):
        if len(inputs + field) <= MAX_INPUTS and classes_in(inputs + field) <= MAX_CLASSES:
            inputs += field
    if not inputs:
        raise GameError(
            "A network finds nothing to learn from in this game: its positions hold only hashes "
            f"and logs, or a board of more than {MAX_INPUTS:,} cells or {MAX_CLASSES:,} "
            "kinds of piece on a cell in all. Keep the board in a field of small numbers."
        )
    return inputs


def classes_in(inputs: list[Input]) -> int:
    return sum(len(one.edges) for one in inputs)


def _survey(searchable: Searchable, observer: Observer) -> tuple[list[Any], _Survey]:
    snapshots: list[Any] = []
    plies = []
    pairs = []
    rng = random.Random(0)
    wanted = _POSITIONS if searchable.compiled else _SLOW_POSITIONS
    start = searchable.game.new_initial_state()
    while len(snapshots) < wanted:
        latest: dict[int, int] = {}  # the index of this game's last position, by turn
        for ply, state in enumerate(play_randomly(start.clone(), rng, _MOVES)):
            turn = turn_of(state)
            if turn == OVER and ply == 0:
                raise GameError("This game is over before its first move.")
            if turn != OVER:
                if turn in latest:
                    pairs.append((latest[turn], len(snapshots)))
                latest[turn] = len(snapshots)
                snapshots.append(observer.snapshot(state))
                plies.append(ply)
        wanted = min(wanted, _SURVEY_BYTES // getattr(snapshots[0], "nbytes", 1))
    before, after = np.array(pairs, np.int64).reshape(-1, 2).T
    return snapshots, _Survey(np.array(plies), before, after)


def _inputs_of(table: Table, survey: _Survey) -> Iterator[Input]:
    """A field's inputs, by whether it seems to hold numbers, packed counts or sets of cells.

    Logs, hashes and tables of indices tell a network nothing, and give no inputs.
    """
    varied = table.numbers[:, (table.numbers != table.numbers[0]).any(axis=0)]
    if not 0 < varied.shape[1] <= MAX_INPUTS or _is_log(varied, survey):
        return
    values = np.unique(varied)
    if varied.dtype.kind == "f" or len(values) <= _FEW:
        yield from _as_numbers(table, values, survey)
        return
    words = _unsigned(varied)
    used = _used_bits(words)
    rates = _flip_rates(words, used, survey)
    is_small = np.abs(values[values != ABSENT].astype(float)).max() < _SMALL
    is_hash = len(used) > _HASH_BITS and rates.mean() > _SCRAMBLED
    if is_hash:
        return
    flips_like_a_number = rates[0] > _NUMERIC
    if is_small and (flips_like_a_number or values[0] < 0 or _is_counter(varied, survey)):
        # Many numbers that each take many values are indices into one another.
        if varied.shape[1] <= _FEW:
            yield from _as_numbers(table, values, survey)
        return
    # Four or more bytes that all stay below 64 are counts. Other words are sets of cells.
    has_counts = used[-1] >= 24 and (used % 8 < 6).all() and flips_like_a_number
    yield from _in_parts(table, width=int(used[-1]) + 1, bits=8 if has_counts else 1)


def _flip_rates(words: Any, bits: Any, survey: _Survey) -> Floats:
    """For each of `bits`, the share of the words' changes that flip it."""
    changes = (words[survey.before] ^ words[survey.after]).ravel()
    stride = 1 + changes.size // _MOST_CHANGES
    changes = changes[changes != 0][::stride]
    if not len(changes):
        return np.zeros(len(bits))
    return np.array([np.mean((changes >> bit) & 1) for bit in bits])


def _in_parts(table: Table, width: int, bits: int) -> Iterator[Input]:
    """An input for each group of `bits` bits among the lowest `width` of each word."""
    mask = 2**bits - 1
    for item, column in zip(table.items, _unsigned(table.numbers).T, strict=True):
        for shift in range(0, width, bits):
            part = (column >> shift) & mask
            yield _input(item, part, np.unique([0, 1, *np.unique(part)]), shift, bits)


def _as_numbers(table: Table, all_values: Any, survey: _Survey) -> Iterator[Input]:
    """An input for each number, with a class for each value, or for each quantile if they abound.

    The cells of a board share their classes, even those that were seldom taken.
    """
    share_classes = len(all_values) <= _FEW and len(table.items) * len(all_values) <= MAX_CLASSES
    for item, column in zip(table.items, table.numbers.T, strict=True):
        values = all_values if share_classes else np.unique(column)
        is_coarse = item.is_float or _is_counter(column[:, None], survey)
        most_values, quantiles = (_FEW, _COARSE) if is_coarse else (_MANY, _FEW)
        if len(values) > most_values:
            levels = np.arange(quantiles) / quantiles
            values = np.unique(np.quantile(column.astype(float), levels, method="lower"))
        if len(values) > 1:
            yield _input(item, column, values)


def _input(item: Item, column: Any, values: Any, shift: int = 0, bits: int = 0) -> Input:
    """The input whose classes start at `values`. `column` has what it was in the survey."""
    values = values.astype(float)
    edges = np.unique(values[np.isfinite(values)])[1:]
    classes = np.searchsorted(edges, column.astype(float), side="right")
    return Input(item, shift, bits, edges, usual=int(np.bincount(classes).argmax()))


def _unsigned(numbers: Any) -> Any:
    return numbers.astype(f"u{numbers.itemsize}").astype(np.uint64)


def _used_bits(words: Any) -> Any:
    """The places of the bits that are set in some words and clear in others."""
    varying = np.bitwise_or.reduce(words, axis=None) & ~np.bitwise_and.reduce(words, axis=None)
    return np.array([bit for bit in range(64) if int(varying) >> bit & 1], np.uint64)


def _is_counter(numbers: Any, survey: _Survey) -> bool:
    """Whether the numbers nearly always move by the same step, as a count of the moves does."""
    steps = numbers[survey.after].astype(float) - numbers[survey.before].astype(float)
    usual = np.median(steps) if steps.size else 0
    return bool(usual and np.mean(steps == usual) > _STEADY)


def _is_log(numbers: Any, survey: _Survey) -> bool:
    """Whether each number is written at a fixed ply, as in a list of the moves so far."""
    if numbers.shape[1] <= _COARSE:
        return False
    plies = survey.plies[1:, None]
    changed = (numbers[1:] != numbers[:-1]) & (plies > 0)
    first = np.where(changed, plies, _MOVES).min(axis=0)
    last = np.where(changed, plies, 0).max(axis=0)
    return bool((last <= first).all() and len(np.unique(first)) > _COARSE)
