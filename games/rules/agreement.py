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
from plywise.core.compiler.layout import Layout, as_int64
from plywise.core.errors import GameError, quoted
from plywise.games.protocol import CHANCE, OVER

from .compiled_rules import CompiledRules
from .fields import place_in
from .interpreted import InterpretedRules, copy_of
from .steps import ROUTINES, Answer, answer_from

_LONGEST_GAME = 2000
_FEWEST_POSITIONS = 20  # So many are compared, however slow the game is.
# Hints are tried in every third position, and roll-outs, which are slow, more rarely.
_HINT_STRIDE, _ROLLOUT_STRIDE = 3, 41
_MOST_BITS = 4096  # Only a hash grows larger, and it would soon fill the memory.

# A reading of the rules converts the value of each field before each move.
Reading = Callable[[Any], Any]


class Effort(NamedTuple):
    """How much is compared. A game that is slow in Python runs out of seconds first."""

    positions: int
    seconds: float
    seed: int = 0


class Reached(NamedTuple):
    """A position of a random game in Python."""

    history: tuple[int, ...]
    unlisted: Any  # the position as the last move left it
    now: Any  # the position after `legal` has run too
    listed: Answer


class OptionalCall(NamedTuple):
    """What the routine of an optional method gave in Python."""

    number: int  # It is the index of the position, and also the seed of the call.
    method: str
    answer: Answer


def as_written(value: Any) -> Any:
    """Python's own reading, except that an enormous integer is cut to 64 bits."""
    is_enormous = type(value) is int and value.bit_length() > _MOST_BITS
    return value % 2**64 if is_enormous else value


def with_wrapping(value: Any) -> Any:
    """The reading in which integers wrap around at 64 bits."""
    if type(value) is list:
        return list(map(with_wrapping, value))
    return np.int64(as_int64(value)) if type(value) is int else value


def with_arrays(value: Any) -> Any:
    """The reading in which lists and tuples are NumPy's arrays."""
    with contextlib.suppress(ValueError):
        return np.array(value) if type(value) in (list, tuple) else value
    return value


def random_positions(python: InterpretedRules, reading: Reading, effort: Effort) -> list[Reached]:
    """The positions of random games, in the order in which they were played."""
    rng = random.Random(effort.seed)
    scratch = python.new_scratch()
    deadline = perf_counter() + effort.seconds
    positions: list[Reached] = []
    history: tuple[int, ...] = ()
    now = python.first_position()
    while len(positions) < effort.positions and _has_time(len(positions), deadline):
        fields = vars(now)
        fields |= {name: reading(value) for name, value in fields.items() if name != "turn"}
        unlisted = copy_of(now)
        turn = python.run("list_moves", now, scratch)
        listed = answer_from("list_moves", turn, scratch, scratch)
        positions.append(Reached(history, unlisted, copy_of(now), listed))
        if turn == OVER or len(history) >= _LONGEST_GAME:
            now = python.first_position()
            history = ()
        else:
            weights = listed.probabilities if turn == CHANCE else None
            [action] = rng.choices(listed.moves, weights)
            python.run("advance", now, scratch, action)
            history += (action,)
    return positions


def _has_time(positions_done: int, deadline: float) -> bool:
    return positions_done < _FEWEST_POSITIONS or perf_counter() < deadline


def optional_calls(
    python: InterpretedRules, positions: list[Reached], seconds: float
) -> Iterator[OptionalCall]:
    """Try the game's optional methods in some of the positions in which a player is to move."""
    deadline = perf_counter() + seconds
    methods = sorted(python.offers.keys() & ROUTINES.keys())
    for number, position in enumerate(positions):
        if position.now.turn in (CHANCE, OVER):
            continue
        for method in methods:
            stride = _ROLLOUT_STRIDE if method.endswith("rollout") else _HINT_STRIDE
            if number % stride == 0 and _has_time(number, deadline):
                routine, argument = ROUTINES[method]
                answer = python.answer(routine, position.now, argument, seed=number)
                yield OptionalCall(number, method, answer)


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """Silence warnings, since the comparison itself shows whether an overflow matters."""
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        yield


def legal_changes(layout: Layout, positions: list[Reached]) -> bool:
    """Whether `legal` changes the fields of any position in which the game goes on."""
    for position in positions:
        if position.now.turn != OVER:
            before = layout.packed(vars(position.unlisted))
            after = layout.packed(vars(position.now))
            if not np.array_equal(before, after):
                return True
    return False


def first_difference(
    compiled: CompiledRules, positions: list[Reached], calls: list[OptionalCall]
) -> Obstacle | None:
    """Repeat Python's games and calls with the compiled rules.

    Each game goes on from the compiled rules' own position, so no difference is lost.
    """
    compiled_positions: list[Any] = []
    # These two say where the comparison is, for the message.
    method = "play"
    history: tuple[int, ...] = ()
    try:
        for position in positions:
            method, history = "play", position.history
            if history:
                words = compiled_positions[-1].copy()
                compiled.run("advance", words, history[-1])
            else:
                words = compiled.layout.packed(vars(position.unlisted))
            if not compiled.always_lists:
                _compare_fields(compiled, words, position.unlisted)
            method = "legal"
            _compare_listing(compiled, words, position)
            compiled_positions.append(words)
        for call in calls:
            method, history = call.method, positions[call.number].history
            routine, argument = ROUTINES[method]
            words = compiled_positions[call.number]
            answer = compiled.answer(routine, words, argument, seed=call.number)
            _compare_answers(answer, call.answer, _ALL_PARTS)
    except _DifferenceError as error:
        found = str(error)
    except GameError as error:
        found = f"only Python goes on: {error}"
    else:
        return None
    where = f"after the actions {list(history)}" if history else "in the first position"
    return difference_in(compiled.offers[method], f"{where}, {found}")


def _compare_listing(compiled: CompiledRules, words: Any, position: Reached) -> None:
    """List the moves in `words`, and compare both them and the fields with Python's."""
    _compare_answers(compiled.answer("list_moves", words), position.listed, _LISTED_PARTS)
    if compiled.always_lists and position.history:
        # The move has listed them already, and a search may or may not list them again.
        _compare_fields(compiled, words, position.now)
    compiled.run("list_moves", words)
    _compare_fields(compiled, words, position.now)


def difference_in(method: Any, difference: str) -> Obstacle:
    return Obstacle(
        *place_in(method),
        f"{getattr(method, '__name__', 'this')}() does not do the same when compiled: {difference} "
        "Look for an overflow of a small integer, an array under two names, or the order of a set.",
    )


class _DifferenceError(Exception):
    def __init__(self, what: str, compiled: Any, python: Any) -> None:
        super().__init__(f"{what} is {quoted(compiled)}, and in Python {quoted(python)}.")


def _compare_fields(compiled: CompiledRules, words: Any, now: Any) -> None:
    layout, wanted = compiled.layout, vars(now)
    packed = layout.packed(wanted)
    if np.array_equal(words, packed):
        return
    ours, theirs = layout.unpacked(words), layout.unpacked(packed)
    for name in layout.fields:
        found = _plain(ours[name])
        if not _close(found, _plain(theirs[name])):
            raise _DifferenceError(f"now.{name}", found, _plain(wanted[name]))


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


# The parts of an `Answer`, and what messages call them.
_LISTED_PARTS = {
    "turn": "the turn or hash",
    "moves": "the list of moves",
    "probabilities": "the list of weights",
    "value": "the value",
}
_ALL_PARTS = {
    **_LISTED_PARTS,
    "merits": "the list of merits",
    "bounds": "the range",
    "moves_left": "the length",
    "action": "the move",
}


def _compare_answers(ours: Answer, theirs: Answer, parts: dict[str, str]) -> None:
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
