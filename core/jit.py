"""The one Numba policy: what is compiled, and how Python calls it.

Compiled code is ordinary Python, and whatever plain function or method it calls is compiled with
it. There are three ways in:

- a function marked `kernel`, which is compiled when Python calls it;
- `bind` and `join`, for the methods of named tuples that derive from `Compiled`;
- `Routines`, for the methods of any object, which other compiled code calls by address.

Kernels never allocate, so they run without reference counts.
"""

import functools
import inspect
from collections.abc import Callable, Hashable
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from .compiler.fingerprint import Fingerprint
from .compiler.job import Job, Mode
from .compiler.loading import load_or_compile
from .compiler.notices import compiling_for as compiling_for
from .compiler.primitives import LANES as LANES
from .compiler.primitives import Compiled as Compiled
from .compiler.primitives import SequenceView as SequenceView
from .compiler.primitives import View as View
from .compiler.primitives import add_in_any_order as add_in_any_order
from .compiler.primitives import bytes_at as bytes_at
from .compiler.primitives import call_at as call_at
from .compiler.primitives import clock as clock
from .compiler.primitives import count_bits as count_bits
from .compiler.primitives import floats_at as floats_at
from .compiler.primitives import index_of_highest as index_of_highest
from .compiler.primitives import leading_zeros as leading_zeros
from .compiler.primitives import prefetch as prefetch
from .compiler.primitives import record_at as record_at
from .compiler.primitives import trailing_zeros as trailing_zeros
from .compiler.primitives import variables_at as variables_at

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
# Compiled code reads a record's fields as attributes, which the type checker cannot follow.
Records = Any
Record = Any

Function = TypeVar("Function", bound=Callable[..., Any])

_PLAIN = (np.ndarray, int, float, np.generic)
_EXAMPLES = {int: 0, float: 0.0, bool: False, Ints: np.zeros(1, np.int64), Floats: np.zeros(1)}
_entry_points: dict[Hashable, Callable[..., Any]] = {}
_bound_methods: dict[Hashable, dict[str, Callable[..., Any]]] = {}


def kernel(function: Function) -> Function:
    """Compile `function` for the types it is called with."""

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        return _entry_point(function, arguments)(*arguments)

    return cast(Function, call)


def is_compiled(part: object) -> bool:
    """Whether compiled code can take `part`: it holds no Python game or function."""
    if isinstance(part, tuple):
        return all(map(is_compiled, part))
    return isinstance(part, _PLAIN)


def bind(part: Any, *names: str) -> Any:
    """A stand-in for `part` whose public methods run compiled when Python calls them.

    Those in `names`, or else all, are compiled now for the types in their annotations. Later calls
    check no types.
    """
    key = _type_key(part), names
    if key not in _bound_methods:
        if not (isinstance(part, Compiled) and is_compiled(part)):
            return part
        declared = _public_methods(type(part))
        _bound_methods[key] = {
            name: _entry_point(declared[name], (part, *_examples(declared[name])))
            for name in names or declared
        }
    methods = {name: functools.partial(call, part) for name, call in _bound_methods[key].items()}
    return SimpleNamespace(**part.as_dict(), **methods)


def join(loop: Callable[..., Any], *parts: Any) -> Callable[..., Any]:
    """Fix the first arguments of `loop`. It is compiled now, or interpreted if a part is Python."""
    key = loop, _type_key(parts)
    if key not in _entry_points:
        if not is_compiled(parts):
            return functools.partial(loop, *map(bind, parts))
        arguments = (*parts, *_examples(loop, skip=len(parts)))
        _entry_points[key] = _entry_point(loop, arguments, nogil=True)
    return functools.partial(_entry_points[key], *parts)


class Routines:
    """The methods of `owner`, compiled for `call_at`, with all that they read of it as constants.

    Each takes a record of each of the two `layouts` and an integer, and returns an integer.
    """

    def __init__(self, owner: Any, layouts: tuple[Any, Any], mode: Mode) -> None:
        self._owner, self._layouts, self._mode = owner, layouts, mode
        self._addresses: dict[str, int] = {}
        self._source: Fingerprint | None = None

    def address(self, name: str, unrolled: bool = False) -> int:
        """An `unrolled` routine takes longer to compile, and scans a small board more quickly."""
        if name not in self._addresses:
            source = self._current_source()
            method, arguments = getattr(type(self._owner), name), (self._owner, *self._layouts, 0)
            job = Job(method, arguments, self._mode, routines=source, unrolled=unrolled)
            variant = f"_{name}_unrolled" if unrolled else f"_{name}"
            self._addresses[name] = load_or_compile(source, variant, job)
        return self._addresses[name]

    def _current_source(self) -> Fingerprint:
        """Routines with the same fingerprint share their callees. Users' constants may change."""
        if self._source is None or self._mode.python:
            layouts = [getattr(layout, "fields", layout) for layout in self._layouts]
            latest = fingerprint_of(self._owner, *layouts, self._mode, lines=self._mode.guarded)
            if self._source is None or self._source.digest != latest.digest:
                self._source = latest
        return self._source


def fingerprint_of(owner: Any, *more: Any, lines: bool = True) -> Fingerprint:
    """Of all that the public methods of `owner` read."""
    return Fingerprint(list(_public_methods(type(owner)).values()), owner, *more, lines=lines)


@kernel
def call_routine(address: int, one: Any, other: Any, argument: int) -> int:
    """`call_at`, for Python."""
    return call_at(address, one, other, argument)


def scalars(**fields: Any) -> Records:
    """Named numbers that compiled code can change, as an array of one record."""
    layout = tuple(zip(fields, map(type, fields.values()), strict=True))
    return np.array([tuple(fields.values())], _aligned(layout))


@functools.cache
def _aligned(layout: tuple[tuple[str, Any], ...]) -> np.dtype[Any]:
    return np.dtype(list(layout), align=True)


def _public_methods(cls: Any) -> dict[str, Callable[..., Any]]:
    """A class's public methods, without those that every `Compiled` has."""
    return {
        name: member
        for name, member in inspect.getmembers(cls, inspect.isfunction)
        if not name.startswith("_") and not hasattr(Compiled, name)
    }


@functools.cache
def _examples(function: Callable[..., Any], skip: int = 1) -> list[Any]:
    """An argument of the annotated type for each parameter. A `Compiled` tuple gives its own."""
    parameters = list(inspect.signature(function).parameters.values())[skip:]
    kinds = [parameter.annotation for parameter in parameters]
    return [_EXAMPLES[kind] if kind in _EXAMPLES else kind.example() for kind in kinds]


def _type_key(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.c_contiguous
    if isinstance(value, tuple):
        return type(value), *map(_type_key, value)
    return type(value)


def _entry_point(
    function: Callable[..., Any], arguments: tuple[Any, ...], nogil: bool = False
) -> Callable[..., Any]:
    types = _type_key(arguments)
    if (function, nogil, types) not in _entry_points:
        job = Job(function, arguments, nogil=nogil)
        source = Fingerprint(function, types, nogil)
        _entry_points[function, nogil, types] = load_or_compile(source, "", job)
    return _entry_points[function, nogil, types]
