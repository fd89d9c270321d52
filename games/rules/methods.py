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
_EVERYDAY_NAMES = {"cells", "picture", "evaluate"}  # which a user's helper may happen to have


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
        wanted = ", ".join(["self", *PARAMETERS[name]])
        raise GameError(f"{described(method)} must take ({wanted}).") from None
    return method


def described(method: Any) -> str:
    code = getattr(method, "__code__", None)
    where = f" ({Path(code.co_filename).name}, line {code.co_firstlineno})" if code else ""
    return f"{getattr(method, '__name__', 'a method')}(){where}"


def check_definition(rules: Any) -> None:
    name = type(rules).__name__
    for method in ("start", "legal", "play"):
        if getattr(getattr(rules, method), "__qualname__", f"Rules.{method}") == f"Rules.{method}":
            raise GameError(f"{name} lacks {method}({', '.join(['self', *PARAMETERS[method]])}).")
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
    """What `start` gives, after `turn` and `value`."""
    given = in_python(rules.start)
    fault = None
    if not isinstance(given, Mapping) or not all(isinstance(name, str) for name in given):
        fault = f"must return a dict of the position's fields by name, not {quoted(given)}"
    elif not isinstance(turn := given.get("turn", 0), Integral) or turn not in (0, 1, CHANCE, OVER):
        fault = f"gives the turn {quoted(turn)}, not 0, 1, CHANCE or OVER"
    elif not isinstance(value := given.get("value", 0.5), Real) or not 0 <= float(value) <= 1:
        fault = f"gives the value {quoted(value)}, not a number from 0 to 1"
    if fault:
        raise GameError(f"{described(rules.start)} {fault}.")
    return {"turn": 0, "value": 0.5, **given}


def in_python(method: Any, *arguments: Any) -> Any:
    """Call one of the user's methods."""
    try:
        return method(*arguments)
    except Exception as error:
        raise explained(error, {}) from error


def wrong_result(step: str, offers: dict[str, Any]) -> tuple[Any, str] | None:
    """If a line of a step fails, then a method that it calls gives the wrong thing."""
    names, wanted = _RESULTS.get(step, ((), ""))
    fault = f"must return {wanted}." if wanted else "must give now.turn and now.value numbers."
    return next(((offers[name], fault) for name in names if name in offers), None)


_POSITIONS = ("Position", "SimpleNamespace")


def explained(error: Exception, offers: dict[str, Any]) -> Exception:
    """What to raise for an exception in rules that run as Python."""
    if isinstance(error, OutOfTimeError):
        return error
    if text := failure_in("rules", error):
        if isinstance(error, AttributeError) and type(error.obj).__name__ in _POSITIONS:
            text = text.replace(str(error), f"now has no field {error.name}; start() must give it")
        return GameError(text)
    if isinstance(error, GameError):
        return GameError(str(error))
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if found := wrong_result(frame.name, offers):
            return GameError(f"{described(found[0])} {found[1]}")
    return GameError(f"The rules failed with {describe(error)}.")


def rollout_routine(kind: str, offers: dict[str, Any]) -> str:
    """For `random` and `informed`, the best that the game allows. Other names stay."""
    if kind == "informed" and "informed_rollout" in offers:
        return "informed_rollout"
    if kind == "informed" and offers.keys() & {"informed_move", "promising_moves"}:
        return "play_informed"
    if kind in ("random", "informed"):
        return "random_rollout" if "random_rollout" in offers else "play_randomly"
    return kind
