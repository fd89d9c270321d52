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

MAX_INPUTS, MAX_CLASSES = 8192, 12_000  # the second is of all inputs, less their usual classes
_POSITIONS, _SLOW_POSITIONS, _SURVEY_BYTES, _MOVES = 30_000, 5000, 2**26, 400
_FEW, _MANY, _COARSE = 32, 128, 8  # classes
_SMALL = 2**20  # a number below this may be a count or a place
_SCRAMBLED = 0.42  # the share of its bits that a hash flips when it changes is near a half
_NUMERIC = 0.35  # a number flips its lowest bit more often than this, unlike a bitboard


class Input(NamedTuple):
    item: Item
    shift: int
    bits: int  # 0 for the whole number
    edges: Floats  # the least number of each class but the first
    usual: int  # the commonest class, which needs no row


class _Survey(NamedTuple):
    plies: Ints  # of each position, in games that follow each other
    before: Ints  # with `after`: pairs of nearby positions in which the same side is to move
    after: Ints


def choose_inputs(searchable: Searchable) -> list[Input]:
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
    rng, plies, pairs = random.Random(0), [], []
    wanted = _POSITIONS if searchable.compiled else _SLOW_POSITIONS
    start = searchable.game.new_initial_state()
    while len(snapshots) < wanted:
        latest: dict[int, int] = {}
        for ply, state in enumerate(play_randomly(start.clone(), rng, _MOVES)):
            if (turn := turn_of(state)) == OVER and ply == 0:
                raise GameError("This game is over before its first move.")
            if turn != OVER:
                pairs += [(latest[turn], len(snapshots))] if turn in latest else []
                latest[turn] = len(snapshots)
                snapshots.append(observer.snapshot(state))
                plies.append(ply)
        wanted = min(wanted, _SURVEY_BYTES // getattr(snapshots[0], "nbytes", 1))
    before, after = np.array(pairs, np.int64).reshape(-1, 2).T
    return snapshots, _Survey(np.array(plies), before, after)


def _inputs_of(table: Table, survey: _Survey) -> Iterator[Input]:
    varied = table.numbers[:, (table.numbers != table.numbers[0]).any(axis=0)]
    if not 0 < varied.shape[1] <= MAX_INPUTS or _is_log(varied, survey):
        return
    values = np.unique(varied)
    if varied.dtype.kind == "f" or len(values) <= _FEW:
        yield from _as_numbers(table, values, survey)
        return
    words = _unsigned(varied)
    changes = (words[survey.before] ^ words[survey.after]).ravel()
    changes, used = changes[changes != 0][:: 1 + changes.size // 10**6], _used_bits(words)
    rates = np.array([np.mean(changes >> bit & 1) if len(changes) else 0.0 for bit in used])
    is_small = np.abs(values[values != ABSENT].astype(float)).max() < _SMALL
    if len(used) > 10 and rates.mean() > _SCRAMBLED:
        return  # a hash
    if is_small and (rates[0] > _NUMERIC or values[0] < 0 or _is_counter(varied, survey)):
        if varied.shape[1] <= _FEW:  # many numbers of many values are indices into each other
            yield from _as_numbers(table, values, survey)
        return
    # Bytes that stay small are counts, and other words are sets of cells.
    has_counts = used[-1] >= 24 and (used % 8 < 6).all() and rates[0] > _NUMERIC
    yield from _in_parts(table, int(used[-1]) + 1, 8 if has_counts else 1)


def _in_parts(table: Table, width: int, bits: int) -> Iterator[Input]:
    for item, column in zip(table.items, _unsigned(table.numbers).T, strict=True):
        for shift in range(0, width, bits):
            part = column >> shift & 2**bits - 1
            yield _input(item, part, np.unique([0, 1, *np.unique(part)]), shift, bits)


def _as_numbers(table: Table, shared: Any, survey: _Survey) -> Iterator[Input]:
    """The cells of a board share their classes, even those that were seldom taken."""
    shares = len(shared) <= _FEW and len(table.items) * len(shared) <= MAX_CLASSES
    for item, column in zip(table.items, table.numbers.T, strict=True):
        values = shared if shares else np.unique(column)
        is_coarse = item.is_float or _is_counter(column[:, None], survey)
        if len(values) > (_FEW if is_coarse else _MANY):
            levels = np.arange(count := _COARSE if is_coarse else _FEW) / count
            values = np.unique(np.quantile(column.astype(float), levels, method="lower"))
        if len(values) > 1:
            yield _input(item, column, values)


def _input(item: Item, column: Any, values: Any, shift: int = 0, bits: int = 0) -> Input:
    values = values.astype(float)
    edges = np.unique(values[np.isfinite(values)])[1:]
    classes = np.searchsorted(edges, column.astype(float), side="right")
    return Input(item, shift, bits, edges, int(np.bincount(classes).argmax()))


def _unsigned(numbers: Any) -> Any:
    return numbers.astype(f"u{numbers.itemsize}").astype(np.uint64)


def _used_bits(words: Any) -> Any:
    varying = np.bitwise_or.reduce(words, axis=None) & ~np.bitwise_and.reduce(words, axis=None)
    return np.array([bit for bit in range(64) if int(varying) >> bit & 1], np.uint64)


def _is_counter(numbers: Any, survey: _Survey) -> bool:
    """Whether they nearly always move by the same step, as a count of the moves does."""
    steps = numbers[survey.after].astype(float) - numbers[survey.before].astype(float)
    usual = np.median(steps) if steps.size else 0
    return bool(usual and np.mean(steps == usual) > 0.8)


def _is_log(numbers: Any, survey: _Survey) -> bool:
    """Whether each is written at a fixed move of the game, as in a list of the moves so far."""
    if numbers.shape[1] <= _COARSE:
        return False
    plies = survey.plies[1:, None]
    changed = (numbers[1:] != numbers[:-1]) & (plies > 0)
    first, last = np.where(changed, plies, _MOVES).min(axis=0), (changed * plies).max(axis=0)
    return bool((last <= first).all() and len(np.unique(first)) > _COARSE)
