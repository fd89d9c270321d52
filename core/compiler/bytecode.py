"""Changes to a function that need no source, for what Numba refuses."""

import dis
from collections.abc import Callable
from types import FunctionType
from typing import Any, NamedTuple

_NOP, _EXTENDED_ARG, _LOAD_GLOBAL = (dis.opmap[n] for n in ("NOP", "EXTENDED_ARG", "LOAD_GLOBAL"))
_LOAD_GLOBAL_CACHE = bytes(8)  # Python keeps this room after the instruction.
_INSTRUCTION_BYTES = 2  # One byte is the operation, and the other its argument.


class SuperAttribute(NamedTuple):
    """Stands for `super().name` in a method of `cls`."""

    cls: type
    name: str


def with_plain_parameters(function: Any, constant: Callable[[Any], Any]) -> Any:
    """A copy with no keyword-only parameters, and with the `constant` of each default."""
    code = function.__code__
    named = function.__kwdefaults__ or {}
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
        # In both LOAD_SUPER_ATTR and LOAD_GLOBAL, the lowest bit says that a call follows.
        call_bit = (attribute.arg or 0) & 1
        load = _load_global((len(names) - 1) << 1 | call_bit)
        start, stop = _start_of(first), _start_of(following)
        unused = (stop - start - len(load)) // _INSTRUCTION_BYTES
        content[start:stop] = load + bytes([_NOP, 0]) * unused
    code = code.replace(co_code=bytes(content), co_names=tuple(names))
    patched = FunctionType(code, space, None, function.__defaults__, function.__closure__)
    patched.__kwdefaults__, patched.__qualname__ = function.__kwdefaults__, function.__qualname__
    return patched


def _load_global(argument: int) -> bytes:
    """The bytes of a LOAD_GLOBAL. An argument that needs a second byte takes a prefix."""
    high, low = divmod(argument, 256)
    prefix = [_EXTENDED_ARG, high] if high else []
    return bytes([*prefix, _LOAD_GLOBAL, low]) + _LOAD_GLOBAL_CACHE


def _start_of(step: dis.Instruction) -> int:
    """Where an instruction begins, with its prefix if it has one."""
    has_prefix = (step.arg or 0) > 255
    return step.offset - _INSTRUCTION_BYTES if has_prefix else step.offset
