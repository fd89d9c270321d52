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
# An empty list of moves leads to these errors, as in choice([]) and max([]).
_FROM_NO_MOVES = (IndexError, ValueError, pyspiel.SpielError)
_MOST_MOVES_FOR_NO_MOVES = 1000  # Those errors are mostly the agent's own, so the look is brief.


class RulesError(GameError):
    """A fault of the game that legal play from `root` meets."""

    root: Any = None

    def __reduce__(self) -> tuple[Any, ...]:
        return GameError, self.args


def blame(error: Exception, root: Any) -> Exception:
    """What to raise for an `error` that was met in a search from `root`.

    That is a GameError if the game is at fault for certain, and otherwise never one.
    plywise plays only legal moves, so an error in rules that it called is the game's. Other code
    may have misused the state, so its error is the game's only if legal play brings it about too.
    """
    frames = _frames(error)
    callers = list(itertools.takewhile(lambda frame: not _in_rules(frame), frames))
    called_by_user = any(map(_is_users, callers))
    if not called_by_user:
        fault = _fault_in_own_search(error, root, frames[len(callers) :])
    elif isinstance(error, RulesError) and same_position(error.root, root):
        return error
    else:
        fault = _reproduced(error, root)
    if fault:
        blamed = RulesError(_message(fault))
        blamed.root = root
        return blamed
    if isinstance(error, GameError) and called_by_user:
        return PlywiseError(str(error))
    return error


def _fault_in_own_search(error: Exception, root: Any, rules: list[FrameType]) -> Exception | None:
    """The game's fault, if any, behind an error in plywise's own search."""
    if isinstance(error, GameError) or any(map(_is_users, rules)):
        return error
    if isinstance(error, PlywiseError | MemoryError):
        return None
    # The rules may have returned something unfit, or be written in C++.
    return next(_faults_below(root, [], _MOST_MOVES), None)


def _reproduced(error: Exception, root: Any) -> Exception | None:
    """The same fault as legal play from `root` meets it, or None if it is not found."""
    if isinstance(error, RulesError) and isinstance(error.__cause__, Exception):
        error = error.__cause__
    rules = [frame for frame in _frames(error) if _in_rules(frame)]
    if rules or isinstance(error, GameError):
        faults = _faults_below(root, _lines_into(rules, root), _MOST_MOVES)
        return next((fault for fault in faults if _origin(fault) == _origin(error)), None)
    if isinstance(error, _FROM_NO_MOVES):
        faults = _faults_below(root, [], _MOST_MOVES_FOR_NO_MOVES)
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
        # The method's first argument may be the action that failed.
        lines += [line + arguments[:1], line]
    return lines


def _faults_below(root: Any, lines: list[list[Any]], most_moves: int) -> Iterator[Exception]:
    """What goes wrong in legal play: along each of `lines`, and then in random games.

    The clock limits only the random moves, so it never cuts a given line short.
    """
    rng = random.Random(0)
    deadline = perf_counter() + _MOST_SECONDS
    moves_left = most_moves
    for line in itertools.chain(lines, itertools.repeat([])):
        try:
            state = root.clone()
            for ply in itertools.count():
                moves_left -= 1
                if moves_left < 0 or (ply > len(line) and perf_counter() > deadline):
                    return
                state = state.clone()  # The fault may lie in clone().
                check_state(state)
                if (turn := turn_of(state)) == OVER:
                    break
                follows_line = ply < len(line) and line[ply] in actions_of(state)
                action = int(line[ply]) if follows_line else random_action(state, turn, rng)
                state.apply_action(action)
        except Exception as fault:
            yield fault
        moves_left -= 1  # A game that fails before its first move must count too.
        if moves_left < 0 or (not line and perf_counter() > deadline):
            return


def _message(fault: Exception) -> str:
    walk = traceback.walk_tb(fault.__traceback__)
    places = [(frame, line) for frame, line in walk if _is_users(frame)]
    if isinstance(fault, RulesError) or (isinstance(fault, GameError) and not places):
        return str(fault)
    text = f"The game's rules raised {type(fault).__name__}: {fault}".removesuffix(": ")
    if not places:
        return text
    # Name the deepest line in the rules' own package, not one in a library that they called.
    package = _package(places[0][0])
    frame, line = next(place for place in reversed(places) if _package(place[0]) == package)
    return f"{text} ({Path(frame.f_code.co_filename).name}, line {line})"


def _origin(error: Exception) -> tuple[Any, ...]:
    """What two errors share if they are the same fault."""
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
    code = frame.f_code
    is_method = hasattr(owner, code.co_name)
    # A decorator's wrapper has another name than its method. It is a local function, or has *args.
    is_wrapper = code.co_argcount == 0 or "<locals>" in code.co_qualname
    return hasattr(owner, "apply_action") and (is_method or is_wrapper)


def _arguments(frame: FrameType) -> list[Any]:
    """The values of a frame's parameters, followed by those of its *args."""
    names, rest, _, values = inspect.getargvalues(frame)
    more = values.get(rest or "")
    return [*map(values.get, names), *(more if isinstance(more, tuple) else ())]
