"""Telling a fault in a game's rules from a fault in the agent that was using them."""

import inspect
import itertools
import random
import sys
import traceback
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter
from types import FrameType
from typing import Any

import pyspiel

from plywise.core.errors import GameError, PlywiseError
from plywise.games.protocol import OVER, history_of, turn_of
from plywise.games.states.identity import same_position
from plywise.games.states.moves import actions_of, random_action

from .conformance import check_state

# How long to look for legal play that brings about an error again.
_MOST_MOVES, _MOST_SECONDS = 50_000, 0.25
_FROM_NO_MOVES = (IndexError, ValueError, pyspiel.SpielError)  # as choice([]) and max([]) raise


class RulesError(GameError):
    """A fault of the game that legal play from `root` meets."""

    root: Any = None

    def __reduce__(self) -> tuple[Any, ...]:
        return GameError, self.args


def blame(error: Exception, root: Any) -> Exception:
    """What to raise for an `error` met in a search from `root`: a GameError if the game is at
    fault for certain, and otherwise never one.

    plywise plays only legal moves, so an error in rules that it called is the game's. Other code
    may have misused the state, so its error is the game's only if legal play brings it about too.
    """
    frames = _frames(error)
    callers = list(itertools.takewhile(lambda frame: not _in_rules(frame), frames))
    if not any(map(_is_users, callers)):
        fault = _fault_in_own_search(error, root, frames[len(callers) :])
    elif isinstance(error, RulesError) and same_position(error.root, root):
        return error
    else:
        fault = _reproduced(error, root)
    if fault:
        blamed = RulesError(_message(fault))
        blamed.root = root
        return blamed
    if isinstance(error, GameError) and any(map(_is_users, callers)):
        return PlywiseError(str(error))
    return error


def _fault_in_own_search(error: Exception, root: Any, rules: list[FrameType]) -> Exception | None:
    if isinstance(error, GameError) or any(map(_is_users, rules)):
        return error
    if isinstance(error, PlywiseError | MemoryError):
        return None
    # The rules may have returned something unfit, or be written in C++.
    return next(_faults_below(root, [], _MOST_MOVES), None)


def _reproduced(error: Exception, root: Any) -> Exception | None:
    if isinstance(error, RulesError) and isinstance(error.__cause__, Exception):
        error = error.__cause__
    rules = [frame for frame in _frames(error) if _in_rules(frame)]
    if rules or isinstance(error, GameError):
        faults = _faults_below(root, _lines_into(rules, root), _MOST_MOVES)
        return next((fault for fault in faults if _origin(fault) == _origin(error)), None)
    if isinstance(error, _FROM_NO_MOVES):
        faults = _faults_below(root, [], _MOST_MOVES // 50)
        return next((fault for fault in faults if isinstance(fault, GameError)), None)
    return None


def _lines_into(rules: list[FrameType], root: Any) -> list[list[Any]]:
    """Lines from `root` that may lead to where the rules failed, if its states have a history."""
    lines = []
    for frame in rules:
        state, *arguments = _arguments(frame)
        try:
            line = list(state.history())[len(history_of(root) or ()) :]
        except Exception:
            continue
        lines += [line + arguments[:1], line]
    return lines


def _faults_below(root: Any, lines: list[list[Any]], moves: int) -> Iterator[Exception]:
    """What goes wrong in legal play: along each of `lines`, and then in random games."""
    rng, deadline = random.Random(0), perf_counter() + _MOST_SECONDS
    for line in itertools.chain(lines, itertools.repeat([])):
        try:
            state = root.clone()
            for ply in itertools.count():
                moves -= 1
                if moves < 0 or (ply > len(line) and perf_counter() > deadline):
                    return
                check_state(state := state.clone())
                if (turn := turn_of(state)) == OVER:
                    break
                led = ply < len(line) and line[ply] in actions_of(state)
                state.apply_action(int(line[ply]) if led else random_action(state, turn, rng))
        except Exception as fault:
            yield fault
        moves -= 1
        if moves < 0 or (not line and perf_counter() > deadline):
            return


def _message(fault: Exception) -> str:
    places = [(f, line) for f, line in traceback.walk_tb(fault.__traceback__) if _is_users(f)]
    if isinstance(fault, RulesError) or (isinstance(fault, GameError) and not places):
        return str(fault)
    text = f"The game's rules raised {type(fault).__name__}: {fault}".removesuffix(": ")
    # The deepest line in the rules' own package, not in a library that they called.
    ours = [place for place in places if _package(place[0]) == _package(places[0][0])]
    return (
        f"{text} ({Path(ours[-1][0].f_code.co_filename).name}, line {ours[-1][1]})"
        if ours
        else text
    )


def _origin(error: Exception) -> tuple[Any, ...]:
    if isinstance(error, GameError):
        return GameError, str(error)
    frame, line = list(traceback.walk_tb(error.__traceback__))[-1]
    return type(error), frame.f_code.co_filename, line


def _frames(error: Exception) -> list[FrameType]:
    return [frame for frame, _ in traceback.walk_tb(error.__traceback__)]


def _package(frame: FrameType) -> str:
    # A frame of compiled code has no module, and only plywise calls such code.
    return str(frame.f_globals.get("__name__", "plywise")).partition(".")[0]


def _is_users(frame: FrameType) -> bool:
    """Whether a frame is of a game's or an agent's code, and not of plywise or what it runs on."""
    return _package(frame) not in {"plywise", "numpy", "numba", *sys.stdlib_module_names}


def _in_rules(frame: FrameType) -> bool:
    """Whether a frame is of a method of a state."""
    owner = type(next(iter(_arguments(frame)), None))
    name = frame.f_code.co_name
    is_method = hasattr(owner, name) or not frame.f_code.co_argcount  # or else of its decorator
    return hasattr(owner, "apply_action") and (is_method or "<locals>" in frame.f_code.co_qualname)


def _arguments(frame: FrameType) -> list[Any]:
    names, rest, _, values = inspect.getargvalues(frame)
    more = values.get(rest or "")
    return [*map(values.get, names), *(more if isinstance(more, tuple) else ())]
