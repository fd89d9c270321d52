"""The one Numba policy: how source is compiled, dispatched and cached.

Compiled code is ordinary Python in one of three forms:

- a function marked `inline`, which compiled code may call and Python runs as it stands;
- a function marked `kernel`, which is compiled when Python calls it;
- a method of a named tuple that derives from `Compiled`.

`join` runs one loop over such objects: compiled if all of them are, interpreted otherwise.
Compiled code never allocates, so it runs without reference counts.
"""

import contextlib
import functools
import hashlib
import inspect
import logging
import os
import re
import tempfile
from collections.abc import Callable, Hashable
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
import numpy as np
from filelock import FileLock
from numba.cpython.unsafe import numbers
from numba.extending import (
    intrinsic,
    models,
    overload_method,
    register_jitable,
    register_model,
    typeof_impl,
)
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
# Compiled code reads a record's fields as attributes, which the type checker cannot follow.
Records = Any
Record = Any

Function = TypeVar("Function", bound=Callable[..., Any])

_log = logging.getLogger("plywise.compile")
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INLINE = {**_OPTIONS, "forceinline": True}
_PLAIN = (np.ndarray, int, float, np.generic)
_EXAMPLES = {int: 0, float: 0.0, bool: False, Ints: np.zeros(1, np.int64), Floats: np.zeros(1)}
_entry_points: dict[Hashable, Callable[..., Any]] = {}
_bound_methods: dict[Hashable, dict[str, Callable[..., Any]]] = {}
_method_arities: dict[str, int] = {}


def inline(function: Function) -> Function:
    """Let compiled code call `function`."""
    return cast(Function, register_jitable(**_INLINE)(function))


trailing_zeros: Callable[[int], int] = numbers.trailing_zeros
leading_zeros: Callable[[int], int] = numbers.leading_zeros


def _population_count(context: Any, word: Any) -> Any:
    return word(word), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


count_bits: Callable[[int], int] = intrinsic(_population_count)


def kernel(function: Function) -> Function:
    """Compile `function` for the types it is called with."""

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        return _entry_point(function, arguments)(*arguments)

    return cast(Function, call)


class Compiled:
    """A base for named tuples whose methods compiled code can call.

    Fields hold numbers, arrays and other `Compiled` tuples; whatever changes lives in an array.
    Methods that share a name must share their parameters, in all such classes, and no field may
    have the name of any of their methods.
    """

    def __init_subclass__(cls) -> None:
        typeof_impl.register(cls)(_type_of_compiled)
        for name, method in _methods(cls).items():
            if name not in _method_arities:
                _method_arities[name] = method.__code__.co_argcount
                _register_method(name, method)
            elif _method_arities[name] != method.__code__.co_argcount:
                raise TypeError(f"{cls.__name__}.{name} differs from others of that name.")


class _CompiledType(numba.types.NamedTuple):  # type: ignore[misc]
    """A type of our own, or our methods would hide the fields of every user's named tuples."""


register_model(_CompiledType)(models.TupleModel)


def _type_of_compiled(part: Any, context: Any) -> _CompiledType:
    return _CompiledType([numba.typeof(field) for field in part], type(part))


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
        _bound_methods[key] = {
            name: _entry_point(method, (part, *_examples(method)))
            for name, method in _methods(type(part)).items()
            if name in names or not (names or name.startswith("_"))
        }
    methods = {name: functools.partial(call, part) for name, call in _bound_methods[key].items()}
    return SimpleNamespace(**cast(Any, part)._asdict(), **methods)


def join(loop: Callable[..., Any], *parts: Any) -> Callable[..., Any]:
    """Fix the first arguments of `loop`, and compile as much as they allow, now."""
    key = loop, _type_key(parts)
    if key not in _entry_points:
        if not is_compiled(parts):
            return functools.partial(loop, *map(bind, parts))
        arguments = (*parts, *_examples(loop, skip=len(parts)))
        _entry_points[key] = _entry_point(loop, arguments, nogil=True)
    return functools.partial(_entry_points[key], *parts)


def scalars(**fields: Any) -> Records:
    """Named numbers that compiled code can change, as an array of one record."""
    layout = tuple(zip(fields, map(type, fields.values()), strict=True))
    return np.array([tuple(fields.values())], _aligned(layout))


@functools.cache
def _aligned(layout: tuple[tuple[str, Any], ...]) -> np.dtype[Any]:
    return np.dtype(list(layout), align=True)


def _methods(cls: Any) -> dict[str, Callable[..., Any]]:
    return {
        name: member
        for name, member in inspect.getmembers(cls, inspect.isfunction)
        if not name.startswith("__") and member.__module__ != "collections"
    }


@functools.cache
def _examples(function: Callable[..., Any], skip: int = 1) -> list[Any]:
    parameters = list(inspect.signature(function).parameters.values())[skip:]
    return [_EXAMPLES[parameter.annotation] for parameter in parameters]


def _register_method(name: str, example: Callable[..., Any]) -> None:
    # Unlike a function passed as an argument, dispatch on a tuple's class survives the disk cache.
    @functools.wraps(example)
    def find(self: Any, *arguments: Any) -> Any:
        return getattr(self.instance_class, name, None)

    options = {**_INLINE, "no_cpython_wrapper": True}
    overload_method(_CompiledType, name, jit_options=options, strict=False)(find)


def _type_key(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.c_contiguous
    if isinstance(value, tuple):
        return type(value), *map(_type_key, value)
    return type(value)


def _entry_point(
    function: Callable[..., Any], arguments: tuple[Any, ...], nogil: bool = False
) -> Callable[..., Any]:
    key = function, nogil, _type_key(arguments)
    if key not in _entry_points:
        dispatcher = numba.njit(function, nogil=nogil, **_OPTIONS)
        signature = tuple(map(numba.typeof, arguments))
        with _disk_cache(dispatcher), numba.core.event.install_listener("numba:compile", _Notice()):
            _entry_points[key] = dispatcher.compile(signature)
    return _entry_points[key]


class _Notice(numba.core.event.Listener):  # type: ignore[misc]
    """Logs a compilation that the cache could not spare."""

    given = False

    def on_start(self, event: Any) -> None:
        if not self.given:
            self.given = True
            types = [getattr(argument, "instance_class", None) for argument in event.data["args"]]
            names = " with ".join(cls.__name__ for cls in types if cls) or "array routines"
            words = " ".join(re.findall("[A-Za-z][a-z]*", names)).lower()
            _log.info("Compiling for first use: %s", words)

    def on_end(self, event: Any) -> None:
        pass


def _disk_cache(dispatcher: Any) -> contextlib.AbstractContextManager[Any]:
    """Turn the cache on, and return a lock: Numba's index is not safe for two writers."""
    folder = _cache_folder()
    if folder is None:
        return contextlib.nullcontext()
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher.enable_caching()
    finally:
        numba.config.CACHE_DIR = users_folder
    return FileLock(folder / f"{dispatcher.py_func.__qualname__}.lock")


@functools.cache
def _cache_folder() -> Path | None:
    """A writable folder named after all compiled source, since Numba overlooks edits to callees."""
    packages = Path(__file__).resolve().parent.parent
    digest = hashlib.sha256(numba.__version__.encode())
    for path in sorted(
        p for top in ("core", "games", "agents") for p in (packages / top).rglob("*.py")
    ):
        digest.update(path.read_bytes())
    try:
        home = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        base = os.environ.get("NUMBA_CACHE_DIR") or home
        folder = Path(base) / "plywise" / digest.hexdigest()[:16]
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return None
    return folder
