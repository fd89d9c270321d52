"""Changes to a function that need no source, for what Numba refuses."""

import dis
from collections.abc import Callable
from types import FunctionType
from typing import Any, NamedTuple

_NOP, _EXTENDED_ARG, _LOAD_GLOBAL = (dis.opmap[n] for n in ("NOP", "EXTENDED_ARG", "LOAD_GLOBAL"))
_LOAD_GLOBAL_CACHE = bytes(8)


class SuperAttribute(NamedTuple):
    cls: type
    name: str


def with_plain_parameters(function: Any, constant: Callable[[Any], Any]) -> Any:
    """A copy with no keyword-only parameters, and with the `constant` of each default."""
    code, named = function.__code__, function.__kwdefaults__ or {}
    count = code.co_argcount + code.co_kwonlyargcount
    defaults = [*(function.__defaults__ or ())]
    defaults += [named.get(name) for name in code.co_varnames[code.co_argcount : count]]
    code = code.replace(co_argcount=count, co_kwonlyargcount=0)
    given = tuple(map(constant, defaults)) or None
    copy = FunctionType(code, function.__globals__, None, given, function.__closure__)
    copy.__qualname__, copy.__module__ = function.__qualname__, function.__module__
    return copy


def without_super_instructions(function: Any) -> Any:
    """From Python 3.12, `super().name` is one instruction. Here it becomes a global."""
    code = function.__code__
    steps = [step for step in dis.get_instructions(code) if step.opcode != _EXTENDED_ARG]
    places = [place for place, step in enumerate(steps) if step.opname == "LOAD_SUPER_ATTR"]
    if not places:
        return function
    cells = zip(code.co_freevars, function.__closure__ or (), strict=True)
    space = function.__globals__ | {name: cell.cell_contents for name, cell in cells}
    names, content = list(code.co_names), bytearray(code.co_code)
    for place in places:
        first, cls, _, attribute, following = steps[place - 3 : place + 2]
        if first.argval != "super" or cls.argval not in space:
            continue
        names.append(f"super {place}")
        space[names[-1]] = SuperAttribute(space[cls.argval], attribute.argval)
        # In both instructions, the lowest bit says that a call follows.
        high, low = divmod(2 * len(names) - 2 + (attribute.arg or 0) % 2, 256)
        load = bytes([_EXTENDED_ARG, high] * (high > 0) + [_LOAD_GLOBAL, low]) + _LOAD_GLOBAL_CACHE
        start = first.offset - 2 * ((first.arg or 0) > 255)
        stop = following.offset - 2 * ((following.arg or 0) > 255)
        content[start:stop] = load + bytes([_NOP, 0]) * ((stop - start - len(load)) // 2)
    code = code.replace(co_code=bytes(content), co_names=tuple(names))
    patched = FunctionType(code, space, None, function.__defaults__, function.__closure__)
    patched.__kwdefaults__, patched.__qualname__ = function.__kwdefaults__, function.__qualname__
    return patched
