"""Seeded random games in Python, and whether the compiled rules play them in the same way."""

import contextlib
import math
import random
import warnings
from collections.abc import Callable, Iterator
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from plywise.core.compiler.job import Obstacle
from plywise.core.compiler.layout import Layout
from plywise.core.errors import GameError, quoted
from plywise.games.protocol import CHANCE, OVER

from .compiled_rules import CompiledRules
from .fields import place_in
from .interpreted import InterpretedRules, copy_of
from .steps import ROUTINES, Answer, answer_from

_LONGEST_GAME = 2000
_HINT_STRIDE, _ROLLOUT_STRIDE = 3, 41  # positions between those in which such methods are tried

Reading = Callable[[Any], Any]  # what a field's value is taken for, before each move


class Effort(NamedTuple):
    positions: int
    seconds: float  # for games that are slow in Python
    seed: int = 0


class Position(NamedTuple):
    history: tuple[int, ...]
    unlisted: Any  # as the move left it
    now: Any  # after `legal` too
    listed: Answer


def as_written(value: Any) -> Any:
    """Only a hash grows so large, and it would soon fill the memory."""
    return value % 2**64 if type(value) is int and value.bit_length() > 4096 else value


def with_wrapping(value: Any) -> Any:
    if type(value) is list:
        return list(map(with_wrapping, value))
    return np.int64((value + 2**63) % 2**64 - 2**63) if type(value) is int else value


def with_arrays(value: Any) -> Any:
    with contextlib.suppress(ValueError):
        return np.array(value) if type(value) in (list, tuple) else value
    return value


def random_positions(python: InterpretedRules, reading: Reading, effort: Effort) -> list[Position]:
    rng, scratch = random.Random(effort.seed), python.new_scratch()
    until, positions = perf_counter() + effort.seconds, list[Position]()
    now, history = python.first_position(), tuple[int, ...]()
    while len(positions) < effort.positions and (len(positions) < 20 or perf_counter() < until):
        fields = vars(now)
        fields |= {name: reading(value) for name, value in fields.items() if name != "turn"}
        unlisted = copy_of(now)
        turn = python.run("list_moves", now, scratch)
        listed = answer_from("list_moves", turn, scratch, scratch)
        positions.append(Position(history, unlisted, copy_of(now), listed))
        if turn == OVER or len(history) >= _LONGEST_GAME:
            now, history = python.first_position(), ()
        else:
            [action] = rng.choices(listed.moves, listed.probabilities if turn == CHANCE else None)
            python.run("advance", now, scratch, action)
            history += (action,)
    return positions


def optional_calls(
    python: InterpretedRules, positions: list[Position], seconds: float
) -> Iterator[tuple[int, str, Answer]]:
    """The number of a position, the name of an optional method, and its routine's answer there."""
    until = perf_counter() + seconds
    for number, (_, _, now, _) in enumerate(positions):
        for method in sorted(python.offers.keys() & ROUTINES.keys()):
            stride = _ROLLOUT_STRIDE if method.endswith("rollout") else _HINT_STRIDE
            if number % stride == 0 and now.turn >= 0 and (number < 20 or perf_counter() < until):
                routine, argument = ROUTINES[method]
                yield number, method, python.answer(routine, now, argument, number)


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """The comparison itself shows whether an overflow matters."""
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        yield


def legal_changes(layout: Layout, positions: list[Position]) -> bool:
    going = (position for position in positions if position.now.turn != OVER)
    return any(
        not np.array_equal(layout.packed(vars(before)), layout.packed(vars(after)))
        for _, before, after, _ in going
    )


def first_difference(
    compiled: CompiledRules, positions: list[Position], calls: list[tuple[int, str, Answer]]
) -> Obstacle | None:
    """Each game goes on from the compiled rules' own position, so no difference is lost."""
    reached, method, history = list[Any](), "play", tuple[int, ...]()
    try:
        for history, unlisted, now, listed in positions:
            method = "play"
            if history:
                compiled.run("advance", words := reached[-1].copy(), history[-1])
            else:
                words = compiled.layout.packed(vars(unlisted))
            if not compiled.always_lists:
                _same_fields(compiled, words, unlisted)
            method = "legal"
            _same_answers(compiled.answer("list_moves", words), listed)
            if compiled.always_lists and history:  # a search may or may not list them again
                _same_fields(compiled, words, now)
            compiled.run("list_moves", words)
            _same_fields(compiled, words, now)
            reached.append(words)
        for number, method, wanted in calls:
            (routine, argument), history = ROUTINES[method], positions[number].history
            _same_answers(compiled.answer(routine, reached[number], argument, number), wanted, True)
    except (_DifferenceError, GameError) as error:
        found = error if isinstance(error, _DifferenceError) else f"only Python goes on: {error}"
        where = f"after the actions {list(history)}" if history else "in the first position"
        return difference_in(compiled.offers[method], f"{where}, {found}")
    return None


def difference_in(method: Any, difference: str) -> Obstacle:
    return Obstacle(
        *place_in(method),
        f"{getattr(method, '__name__', 'this')}() does not do the same when compiled: {difference} "
        "Look for an overflow of a small integer, an array under two names, or the order of a set.",
    )


class _DifferenceError(Exception):
    def __init__(self, what: str, compiled: Any, python: Any) -> None:
        super().__init__(f"{what} is {quoted(compiled)}, and in Python {quoted(python)}.")


def _same_fields(compiled: CompiledRules, words: Any, now: Any) -> None:
    layout, wanted = compiled.layout, vars(now)
    if not np.array_equal(words, packed := layout.packed(wanted)):
        ours, theirs = layout.unpacked(words), layout.unpacked(packed)
        for name in layout.fields:
            found = _plain(ours[name])
            if not _close(found, _plain(theirs[name])):
                raise _DifferenceError(f"now.{name}", found, _plain(wanted[name]))


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


_LISTED_PARTS = {
    "turn": "the turn or hash",
    "moves": "the list of moves",
    "probabilities": "the list of weights",
    "value": "the value",
}
_OTHER_PARTS = {
    "merits": "the list of merits",
    "bounds": "the range",
    "moves_left": "the length",
    "action": "the move",
}


def _same_answers(ours: Answer, theirs: Answer, whole: bool = False) -> None:
    parts = _LISTED_PARTS | _OTHER_PARTS if whole else _LISTED_PARTS
    for part, what in parts.items():
        found, wanted = getattr(ours, part), getattr(theirs, part)
        if not _close(found, wanted):
            raise _DifferenceError(what, found, wanted)


def _close(one: Any, other: Any) -> bool:
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        return one == other or (len(one) == len(other) and all(map(_close, one, other)))
    if isinstance(one, float) and isinstance(other, float):
        both_nan = math.isnan(one) and math.isnan(other)
        return both_nan or math.isclose(one, other, rel_tol=1e-6, abs_tol=1e-9)
    return bool(one == other)
