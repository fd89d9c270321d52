"""The methods that a `Rules` class may have, and what is said when one is unfit."""

import inspect
import traceback
from collections.abc import Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from plywise.core.errors import GameError, OutOfTimeError, quoted
from plywise.core.users_code import describe, failure_in
from plywise.games.protocol import CHANCE, OVER

MAX_BRANCHING = 1_000_000
# The parameters of each method, after self.
PARAMETERS = {
    "start": (),
    "legal": ("now", "moves"),
    "play": ("now", "action"),
    "chance_odds": ("now", "action"),
    "move_name": ("now", "action"),
    "move_merit": ("now", "action"),
    "promising_moves": ("now", "moves"),
    **dict.fromkeys(["random_move", "informed_move"], ("now", "rng")),
    **dict.fromkeys(["random_rollout", "informed_rollout"], ("now", "rng")),
    **dict.fromkeys(["value_bounds", "moves_left", "evaluate", "position_hash"], ("now",)),
    **dict.fromkeys(["picture", "cells"], ("now",)),
}
# The methods whose results each step uses, and what it needs of them.
_RESULTS = {
    "advance": (["play"], ""),
    "list_moves": (["legal"], "the number of moves that it has written"),
    "list_promising": (["promising_moves"], "the number of moves that it has written"),
    "_weigh_outcomes": (["chance_odds"], "a number"),
    "rate_moves": (["move_merit"], "a number"),
    "_quick_choice": (["random_move"], "an action, or None"),
    "_advised_choice": (["informed_move"], "an action, or None"),
    "bound": (["value_bounds", "moves_left"], "two numbers as bounds, and a number of moves"),
    "hash_position": (["position_hash"], "an integer"),
    **{name: ([name], "a number") for name in ("random_rollout", "informed_rollout", "evaluate")},
}
# A user's own helper may happen to have one of these names, with other parameters.
_EVERYDAY_NAMES = {"cells", "picture", "evaluate"}
_POSITION_CLASSES = ("Position", "SimpleNamespace")  # what `now` can be in Python


def offered(rules: Any, name: str) -> Any:
    """The method of the contract called `name`, or None if the game lacks it."""
    method = getattr(rules, name, None)
    if not callable(method):
        return None
    try:
        inspect.signature(method).bind(*PARAMETERS[name])
    except TypeError:
        if name in _EVERYDAY_NAMES:
            return None
        raise GameError(f"{described(method)} must take ({_parameters_of(name)}).") from None
    return method


def _parameters_of(name: str) -> str:
    return ", ".join(["self", *PARAMETERS[name]])


def described(method: Any) -> str:
    """A method's name, file and line, for a message."""
    code = getattr(method, "__code__", None)
    where = f" ({Path(code.co_filename).name}, line {code.co_firstlineno})" if code else ""
    return f"{getattr(method, '__name__', 'a method')}(){where}"


def check_definition(rules: Any) -> None:
    """Raise GameError unless the rules have the three required methods and a `branching`."""
    name = type(rules).__name__
    for method in ("start", "legal", "play"):
        written_as = getattr(getattr(rules, method), "__qualname__", None)
        if written_as in (None, f"Rules.{method}"):
            raise GameError(f"{name} lacks {method}({_parameters_of(method)}).")
    branching = getattr(rules, "branching", None)
    if not isinstance(branching, Integral) or not 1 <= int(branching) <= MAX_BRANCHING:
        raise GameError(
            f"{name} must set self.branching, the most legal moves in any position, to a whole "
            f"number from 1 to {MAX_BRANCHING:,}, not {quoted(branching)}."
        )


def is_trusted(rules: Any) -> bool:
    """The library's own rules are written for the compiler, and tested against OpenSpiel."""
    return type(rules).__module__.startswith("plywise.")


def first_fields(rules: Any) -> dict[str, Any]:
    """The first position: `turn` and `value`, and then the other fields that `start` gives."""
    given = in_python(rules.start)
    if fault := _fault_in_start(given):
        raise GameError(f"{described(rules.start)} {fault}.")
    return {"turn": 0, "value": 0.5, **given}


def _fault_in_start(given: Any) -> str | None:
    if not isinstance(given, Mapping) or not all(isinstance(name, str) for name in given):
        return f"must return a dict of the position's fields by name, not {quoted(given)}"
    turn = given.get("turn", 0)
    if not isinstance(turn, Integral) or turn not in (0, 1, CHANCE, OVER):
        return f"gives the turn {quoted(turn)}, not 0, 1, CHANCE or OVER"
    value = given.get("value", 0.5)
    if not isinstance(value, Real) or not 0 <= float(value) <= 1:
        return f"gives the value {quoted(value)}, not a number from 0 to 1"
    return None


def in_python(method: Any, *arguments: Any) -> Any:
    """Call one of the user's methods."""
    try:
        return method(*arguments)
    except Exception as error:
        raise explained(error, {}) from error


def wrong_result(step: str, offers: dict[str, Any]) -> tuple[Any, str] | None:
    """The user's method that is to blame if a line of our `step` fails, and what it must do."""
    names, wanted = _RESULTS.get(step, ((), ""))
    fault = f"must return {wanted}." if wanted else "must give now.turn and now.value numbers."
    return next(((offers[name], fault) for name in names if name in offers), None)


def explained(error: Exception, offers: dict[str, Any]) -> Exception:
    """What to raise for an exception in rules that run as Python."""
    if isinstance(error, OutOfTimeError):
        return error
    if text := failure_in("rules", error):
        if isinstance(error, AttributeError) and type(error.obj).__name__ in _POSITION_CLASSES:
            text = text.replace(str(error), f"now has no field {error.name}; start() must give it")
        return GameError(text)
    if isinstance(error, GameError):
        return GameError(str(error))
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if found := wrong_result(frame.name, offers):
            method, fault = found
            return GameError(f"{described(method)} {fault}")
    return GameError(f"The rules failed with {describe(error)}.")


def rollout_routine(kind: str, offers: dict[str, Any]) -> str:
    """The game's best routine for `random` or `informed` roll-outs. Other kinds name their own."""
    if kind == "informed" and "informed_rollout" in offers:
        return "informed_rollout"
    if kind == "informed" and offers.keys() & {"informed_move", "promising_moves"}:
        return "play_informed"
    if kind in ("random", "informed"):
        return "random_rollout" if "random_rollout" in offers else "play_randomly"
    return kind
