"""A module's variables, class attributes and default arguments, carried to a fresh import of it.

They differ from the file's if a script has set them, or if the file has been edited since.
"""

import ast
import contextlib
import itertools
import logging
import pickle
from collections.abc import Iterator
from types import BuiltinFunctionType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from .modules import namespaces

_log = logging.getLogger("plywise")
_SCALARS = (type(None), bool, int, float, complex, str, bytes)
# A value is not sent if it passes one of these limits.
_MOST_PARTS = 100_000
_MOST_LEVELS = 20
_MOST_BYTES = 2**23  # This is for an array, or for a function with all that it refers to.


class _Opaque(NamedTuple):
    """Stands for a value that is not plain data. A function, a class or a module is `pickled`."""

    description: str
    pickled: bytes = b""


def values_of(module: ModuleType) -> bytes:
    """A pickle of the module's values by their paths, such as `DEPTH` or `Bot.width`."""
    return pickle.dumps({path: _packed(value) for path, _, _, value in _variables(module)})


def restore(module: ModuleType, source: bytes, values: bytes) -> None:
    """Give `module` the values from `values_of`: all that differ, or none and a warning.

    One may be the flag that says another has been loaded, so a part would be worse than none.
    """
    changes = _changes(module, source, pickle.loads(values))
    if all(_was_sent(value) for _, _, value in changes.values()):
        for owner, name, value in changes.values():
            setattr(owner, name, pickle.loads(value.pickled) if type(value) is _Opaque else value)
    elif public := [path for path in changes if not path.startswith("_")]:
        _log.warning(
            "Workers use what the file of %s gives %s, since this program's values cannot be sent. "
            "Pass them to the agent as options.",
            module.__name__,
            ", ".join(public),
        )


def _changes(
    module: ModuleType, source: bytes, wanted: dict[str, Any]
) -> dict[str, tuple[Any, str, Any]]:
    """By path, the owner, the name and the wanted value of each variable that differs."""
    changes = {}
    for path, owner, name, value in _variables(module):
        if path in wanted and _comparable(wanted[path]) != _comparable(_carried(value)):
            changes[path] = owner, name, wanted[path]
    if changes:
        # A number or a text from a call may belong to its process, as a temporary folder does.
        for path in _computed(ast.parse(source).body):
            if path in changes and type(wanted[path]) in _SCALARS:
                del changes[path]
    return changes


def _was_sent(value: Any) -> bool:
    return type(value) is not _Opaque or bool(value.pickled)


def _variables(module: ModuleType) -> Iterator[tuple[str, Any, str, Any]]:
    """The path, the owner, the name and the value of each variable."""
    for path, owner in namespaces(module):
        names = [
            name for name in vars(owner) if isinstance(name, str) and not name.startswith("__")
        ]
        yield from ((path + name, owner, name, vars(owner)[name]) for name in names)
        if isinstance(owner, FunctionType):
            for name in ("__defaults__", "__kwdefaults__"):
                yield path + name, owner, name, getattr(owner, name)


def _carried(value: Any) -> Any:
    """The value itself if it is plain data, and otherwise an `_Opaque` that describes it."""
    parts = list(itertools.islice(_parts(value), _MOST_PARTS + 1))
    if len(parts) <= _MOST_PARTS and all(parts):
        return value
    if type(value) is ModuleType:
        return _Opaque(value.__name__)
    named = value if _is_code(value) else type(value)
    return _Opaque(f"{named.__module__}.{named.__qualname__}")


def _packed(value: Any) -> Any:
    """What `_carried` gives, with the pickle of a function, a class or a module if it has one."""
    carried = _carried(value)
    if _is_code(value):
        with contextlib.suppress(Exception):
            pickled = cloudpickle.dumps(value)
            if len(pickled) <= _MOST_BYTES:
                return carried._replace(pickled=pickled)
    return carried


def _is_code(value: Any) -> bool:
    kind = type(value)
    return kind is ModuleType or issubclass(kind, type | FunctionType | BuiltinFunctionType)


def _parts(value: Any, depth: int = 0) -> Iterator[bool]:
    """For each part, whether it is plain data."""
    kind = type(value)
    if kind in (tuple, list, set, frozenset, dict) and depth < _MOST_LEVELS:
        yield True
        parts = itertools.chain(value, value.values()) if kind is dict else value
        for part in parts:
            yield from _parts(part, depth + 1)
    elif kind is np.ndarray or issubclass(kind, np.generic):
        yield not value.dtype.hasobject and value.nbytes <= _MOST_BYTES
    else:
        yield kind in _SCALARS


def _comparable(value: Any) -> Any:
    """A form of a carried value on which `==` tells whether two have the same type and content."""
    kind = type(value)
    if kind is _Opaque:
        return kind, value.description
    if kind in (tuple, list, dict):
        return kind, tuple(map(_comparable, value.items() if kind is dict else value))
    if kind in (set, frozenset):
        return kind, frozenset(map(_comparable, value))
    if isinstance(value, np.ndarray | np.generic):
        return value.dtype, value.shape, value.tobytes()
    if kind in (float, complex):
        return kind, repr(value)  # As a text, NaN equals itself.
    return kind, value


def _computed(statements: list[Any], path: str = "") -> Iterator[str]:
    """The paths of the variables that get the result of a call."""
    for node in statements:
        if isinstance(node, ast.ClassDef):
            yield from _computed(node.body, f"{path}{node.name}.")
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            parts = list(ast.walk(node))
            if any(isinstance(part, ast.Call) for part in parts):
                names = (part for part in parts if isinstance(part, ast.Name))
                yield from (path + name.id for name in names if isinstance(name.ctx, ast.Store))
        elif not isinstance(node, ast.FunctionDef):
            yield from _computed(list(ast.iter_child_nodes(node)), path)
