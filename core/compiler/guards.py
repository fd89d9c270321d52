"""Users' mistakes in plain words, with their file and line, at compile time and at run time."""

import linecache
import re
import traceback
from pathlib import Path
from typing import Any

from numba import TypingError, types
from numba.core import callconv, ir, lowering

from plywise.core.errors import GameError

_NOISE = re.compile(r"\x1b\[[0-9;]*m|Failed in nopython mode pipeline \(.*?\)")
_ADVICE = "Compiled methods work with numbers, tuples and NumPy arrays."
# Numba's words for the common mistakes, and ours.
_REASONS = {
    r"Field '(\w+)' was not found in record": "now has no field {0}: start() must give it.",
    r"^'(\w+)'$": "now has no field {0}: start() must give it.",
    r"No definition for lowering \w+\.(\w+) =": "{0} is a constant. What changes belongs in now.",
    r"Cannot resolve setattr: \(Record.*\)\.(\w+) =": "now.{0} is no field, or cannot hold that.",
    r"Cannot resolve setattr: .*?\)\.(\w+) =": "{0} is a constant. What changes belongs in now.",
    r"setitem\(readonly array": "that array is a constant. What changes belongs in now.",
    r"Unknown attribute '(\w+)'": "there is no attribute {0} that compiled code can use.",
    r"name '(\w+)' is not defined": "the name {0} is not defined.",
    r"Untyped global name '(\w+)'": "compiled code cannot use {0}. " + _ADVICE,
    r"Cannot unify (.*?) and (.*?) for '([a-zA-Z_]\w*)": "{2} is given values of two kinds.",
    r"Can't unify return type": "it returns values of two kinds.",
    r"\$\w+' cannot be determined": "the kind of a value is unclear. Avoid := here.",
    r"getitem\(.*float\d+\)": "an index must be an integer.",
    r"(\w+ is a \w+; constants are .*)": "{0}",
    r"found for signature:\s+>>> (\w+)\(": "{0} does not take these arguments. " + _ADVICE,
    r"(?i)unsupported (opcode|bytecode|constraint)": "this syntax is not supported.",
}


def place(filename: str, line: int) -> str:
    return f"{Path(filename).name}, line {line}"


def compile_error(function: Any, error: Exception) -> GameError:
    """Why Numba refused `function`."""
    code, text = function.__code__, _NOISE.sub("", str(error)).strip()
    lines = {line for *_, line in code.co_lines()}
    # An error from deep inside Numba has no place, but the statement at work has.
    frames = [frame.f_locals for frame, _ in traceback.walk_tb(error.__traceback__)]
    at_work = [frame.get("constraint") or frame.get("inst") for frame in reversed(frames)]
    mentioned = [getattr(getattr(it, "loc", None), "line", None) for it in (error, *at_work)]
    mentioned += map(int, re.findall(r'File ".*", line (\d+)', text))
    line = next((line for line in mentioned if line and line in lines), code.co_firstlineno)
    reason = text.partition("\n")[0][:200] or type(error).__name__
    for pattern, words in _REASONS.items():
        if found := re.search(pattern, text):
            reason = words.format(*found.groups())
            break
    source = linecache.getline(code.co_filename, line).strip()
    return GameError(
        f"Cannot compile {function.__name__} ({place(code.co_filename, line)}): {reason}"
        + (f" The line is: {source}" if source else "")
    )


class GuardedLower(lowering.Lower):  # type: ignore[misc]
    """Makes whatever the function raises a GameError that says where."""

    def __init__(self, context: Any, *arguments: Any, **options: Any) -> None:
        guarded = type(type(context).__name__, (type(context),), {"call_conv": None})
        context = context.subtarget()
        context.__class__ = guarded
        context.call_conv = _GuardedCalls(context, self)
        self.calls_our_own = False
        super().__init__(context, *arguments, **options)

    def lower_inst(self, statement: Any) -> None:
        value = getattr(statement, "value", None)
        is_call = isinstance(value, ir.Expr) and value.op == "call"
        callee = self.typeof(value.func.name) if is_call else None  # type: ignore[union-attr]
        self.calls_our_own = isinstance(getattr(callee, "target", callee), types.Dispatcher)
        if isinstance(statement, ir.SetAttr):
            self._refuse_rounding(statement)
        super().lower_inst(statement)

    def _refuse_rounding(self, statement: Any) -> None:
        """Python would keep the fraction, and Numba would drop it without a word."""
        field = self.fndesc.calltypes[statement].args[1]
        if (
            isinstance(field, types.Integer)
            and self.typeof(statement.value.name) in types.real_domain
        ):
            name = statement.attr
            fault = (
                f"now.{name} holds integers. For fractions, let it start as a float, such as 0.0."
            )
            raise TypingError(fault, statement.loc)


class _GuardedCalls(callconv.CPUCallConv):  # type: ignore[misc]
    def __init__(self, context: Any, lower: GuardedLower) -> None:
        super().__init__(context)
        self._lower = lower

    def set_static_user_exc(
        self, builder: Any, exc: Any, exc_args: Any = None, loc: Any = None, func_name: Any = None
    ) -> None:
        if not getattr(exc, "__module__", "").startswith("plywise."):
            said = ", ".join(part for part in exc_args or () if isinstance(part, str))
            fault = f"{getattr(exc, '__name__', 'an error')}: {said}".removesuffix(": ")
            where = self._lower.loc
            source = linecache.getline(where.filename, where.line).strip()
            exc_args = (
                f"The rules failed with {fault} ({place(where.filename, where.line)})."
                + (f" The line is: {source}" if source else ""),
            )
            exc = GameError
        super().set_static_user_exc(builder, exc, exc_args)

    def set_dynamic_user_exc(
        self, builder: Any, exc: Any, exc_args: Any, *_: Any, **__: Any
    ) -> None:
        self.set_static_user_exc(builder, exc, exc_args)

    def return_status_propagate(self, builder: Any, status: Any) -> None:
        if self._lower.calls_our_own:
            super().return_status_propagate(builder, status)
        else:  # from inside NumPy or Python, where no line of the user's is known
            self.return_user_exc(builder, None)
