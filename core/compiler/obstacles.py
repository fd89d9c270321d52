"""From Numba's reasons for refusing users' code to plain words, with a file and a line."""

import linecache
import re
import traceback
from types import CodeType
from typing import Any

from .job import Obstacle
from .unit import Unit

_NOISE = re.compile(r"\x1b\[[0-9;]*m|Failed in nopython mode pipeline \(.*?\)")
_REFUSAL = re.compile(r"plywise refused #(\d+)")
_ADVICE = "Use numbers, tuples, lists of one kind and NumPy arrays."
_CONSTANT = "is a constant when compiled. What changes belongs in a field."
# The first pattern that matches Numba's message gives ours.
_REASONS = {
    r"plywise: (.*)": "{0}",
    r"unusable<this (\w+)>": "this {0} cannot be compiled. Let it hold only numbers, or only "
    "tuples or lists of numbers, or make it a NumPy array.",
    r"unusable<(\w+)>": "{0} cannot be compiled. Write it out with loops, or do it in __init__.",
    r"Cannot resolve setattr: \((?:Node|Move|Leaf).*?\)\.(\w+) =": "{0} is none of the fields.",
    r"Cannot resolve setattr: .*?\)\.(\w+) =": "{0} " + _CONSTANT,
    r"setitem\((?:readonly array|constant)": "that table " + _CONSTANT,
    r"Unknown attribute '(\w+)' of type fields": "there is no field {0}. Give it a first value.",
    r"Unknown attribute '(\w+)' of type fixed list": "{0} would change the length of a field. "
    "Keep an array of fixed size, and a count.",
    r"Unknown attribute '(\w+)' of type constant": "{0} cannot be compiled for a list or dict "
    "that " + _CONSTANT,
    r"Unknown attribute '(\w+)' of type Module.*?'(\w+)": "{1}.{0} cannot be compiled. "
    "Write it out with loops, or do it in __init__.",
    r"NumPy function '([\w.]+)'": "{0} cannot be compiled. Write it out with loops.",
    r"Unknown attribute '(\w+)'": "{0} cannot be compiled here. " + _ADVICE,
    r"name '(\w+)' is not defined": "the name {0} is not defined. Define it, or import it.",
    r"Cannot unify .*? and .*? for '([a-zA-Z]\w*)": "{0} is given values of two kinds. "
    "Use a variable for each.",
    r"Cannot unify|Can't unify return": "this gives values of two kinds. Keep to one.",
    r"Cannot infer the type of|imprecise": "the kind of these items is unclear. Start with one.",
    r"getitem\(.*float\d+\)": "an index must be an integer. Use // or int().",
    r"re-entrant|recursion": "this recursion cannot be compiled. Use a loop, with a list as stack.",
    r"found for signature:\s+>>> (\w+)\(": "{0} cannot be compiled for these values. " + _ADVICE,
    r"(?i)unsupported (opcode|bytecode|constraint)": "this syntax cannot be compiled. "
    "Use plain loops and assignments.",
}


def refusal(function: Any, errors: list[Any], found: list[Obstacle]) -> str:
    """Note why `function` is refused. The text leads its callers' refusals back to this one."""
    failures = Unit.current.failures
    failures.append(found + [one for error in errors for one in obstacles_in(function, error)])
    return f"plywise refused #{len(failures) - 1}"


def obstacles_in(function: Any, error: Exception) -> list[Obstacle]:
    """The obstacles behind an error that Numba raised while it compiled `function`."""
    text = _NOISE.sub("", str(error)).strip()
    if callee := _REFUSAL.search(text):
        return Unit.current.failures[int(callee[1])]
    if "Undecided type" in text:  # This only follows from another error.
        return []
    code = function.__code__
    line = _line_of(error, text, code)
    message = _reason_for(text)
    if source := linecache.getline(code.co_filename, line).strip():
        message += f" The line is: {source}"
    return [Obstacle(code.co_filename, line, message)]


def _line_of(error: Exception, text: str, code: CodeType) -> int:
    """The line of `code` that the error or its text points to, or else the first."""
    # An error from deep inside Numba has no place, but the statement at work has.
    frames = [frame.f_locals for frame, _ in traceback.walk_tb(error.__traceback__)]
    at_work = [frame.get("constraint") or frame.get("inst") for frame in reversed(frames)]
    places: list[Any] = [getattr(it, "loc", None) for it in (error, *at_work)]
    mentioned = [it.line for it in places if getattr(it, "filename", "") == code.co_filename]
    mentioned += map(int, re.findall(r'File ".*", line (\d+)', text))
    own_lines = {line for _, _, line in code.co_lines() if line}
    return next((line for line in mentioned if line in own_lines), code.co_firstlineno)


def _reason_for(text: str) -> str:
    for pattern, words in _REASONS.items():
        if found := re.search(pattern, text):
            return words.format(*found.groups())
    return f"this cannot be compiled. {_ADVICE}"
