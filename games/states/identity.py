"""Whether two states are the same position. Equal histories or drawings do not show that."""

import collections
import operator
import types
from collections.abc import Callable
from typing import Any

import numpy as np
import pyspiel

from plywise.games.protocol import OVER, history_of, picture_of, turn_of

from .efg import is_efg
from .moves import actions_of
from .native import is_in_python
from .parameters import parameters_of

_ATOMS = (int, float, complex, str, bytes, bytearray, range, np.number, np.bool_, np.dtype)
_MOST_PARTS = 20_000  # A state with more is not worth the time that comparing takes.


def same_position(one: Any, other: Any) -> bool:
    """True only if it is certain: by `position_key()`, or else by all that the states hold."""
    if type(one) is not type(other) or turn_of(one) != turn_of(other):
        return False
    if hasattr(one, "position_key"):
        return _equal_content(one.position_key(), other.position_key())
    if isinstance(one, pyspiel.State) and not is_in_python(one):
        # C++ hides the content. It follows from the game, the set-up and the moves, and a set-up
        # shows in the serialised form or else in the drawing.
        return (
            _same_native_game(one.get_game(), other.get_game())
            and one.serialize() == other.serialize()
            and look_alike(one, other)
        )
    return _equal_content(one, other)


def look_alike(one: Any, other: Any) -> bool:
    """Whether the State protocol shows no difference. There may still be one."""
    return appearance(one) == appearance(other)


def appearance(state: Any) -> tuple[Any, ...]:
    """All that the State protocol shows of a state."""
    turn = turn_of(state)
    future = list(state.returns()) if turn == OVER else actions_of(state)
    return turn, future, history_of(state), picture_of(state)


def moves_between(
    earlier: Any, state: Any, same: Callable[[Any, Any], bool] = same_position
) -> list[int] | None:
    """The moves that lead from `earlier` to `state`, or None if that cannot be shown."""
    before, now = history_of(earlier), history_of(state)
    if before is None or now is None or now[: len(before)] != before:
        return None
    moves = []
    replayed = earlier.clone()
    for action in now[len(before) :]:
        if replayed.is_terminal() or action not in actions_of(replayed):
            return None
        moves.append(int(action))
        replayed.apply_action(moves[-1])
    return moves if same(replayed, state) else None


def _same_native_game(one: Any, other: Any) -> bool:
    if one is other:
        return True
    # The parameters of a game from EFG text say nothing of it.
    return not is_efg(one) and parameters_of(one) == parameters_of(other)


def _equal_content(one: Any, other: Any) -> bool:
    """Whether two objects are equal part by part, as far as that can be known."""
    pending = [(one, other)]
    parts_left = _MOST_PARTS
    seen = {}  # This holds the pairs too, so that their ids are not used again.
    while pending:
        a, b = pair = pending.pop()
        if a is b or (id(a), id(b)) in seen:
            continue
        if isinstance(a, _ATOMS) and isinstance(b, _ATOMS):
            if a != b:
                return False
            continue
        seen[id(a), id(b)] = pair
        ours, theirs = _parts(a), _parts(b)
        if type(a) is not type(b) or ours is None or theirs is None or len(ours) != len(theirs):
            return False
        if not all(map(operator.is_, ours, theirs)):
            pending += zip(ours, theirs, strict=True)
            parts_left -= len(ours)
            if parts_left < 0:
                return False
    return True


def _parts(thing: Any) -> Any:
    """Everything that `thing` holds, in order, or None if that cannot be known."""
    if type(thing) in (list, tuple, collections.deque):
        return thing
    if type(thing) is dict:
        return [*thing, *thing.values()]
    if type(thing) in (set, frozenset):
        return sorted(thing, key=hash)
    if type(thing) is np.ndarray:
        return thing.dtype, thing.shape, thing.tobytes()
    if isinstance(thing, pyspiel.State):
        if is_in_python(thing):
            return thing.get_game(), thing.history(), vars(thing)
        return str(thing.get_game()), thing.serialize(), str(thing)
    if isinstance(thing, pyspiel.Game):
        return str(thing), getattr(thing, "__dict__", None)
    return _reduced(thing)


def _reduced(thing: Any) -> Any:
    """An object's parts as pickle sees them, and its attributes, some of which pickle may skip."""
    if type(thing) is object or isinstance(thing, type | types.FunctionType | types.ModuleType):
        return None  # These are equal only to themselves.
    try:
        reduced = thing.__reduce_ex__(4)
    except Exception:
        return None
    if isinstance(reduced, str):
        return None
    # The tuple has a constructor, its arguments, a state, a list's items and a dict's items.
    arguments_and_state = reduced[1:3]
    items = [list(part or ()) for part in reduced[3:5]]
    attributes = getattr(thing, "__dict__", None)
    return *arguments_and_state, *items, attributes
