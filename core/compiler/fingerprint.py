"""A digest of all that a function's machine code depends on, found by following its names.

Nothing is listed by hand, so no edit can hide behind the cache: the walk takes in the bytecode,
each global and closure that it names, and each attribute of an object that any of it names.
"""

import enum
import hashlib
import inspect
import sys
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = {*sys.stdlib_module_names, "numba", "numpy", "scipy"} - {"__main__"}
_MISSING = object()
_ATOMS = (type(None), bool, int, float, complex, str, bytes, range, slice, np.generic, type(...))


def from_a_library(thing: Any) -> bool:
    """Whether `thing` is Python's or NumPy's own, and so Numba's business and not ours."""
    if isinstance(thing, ModuleType):
        home = thing.__name__
    else:
        home = (thing if isinstance(thing, type | FunctionType) else type(thing)).__module__
    return (home or "").partition(".")[0] in _LIBRARIES and home != "types"


class Fingerprint:
    """With `lines`, moving code within its file counts as a change too."""

    def __init__(self, *roots: Any, lines: bool = False) -> None:
        self._hash, self._lines = hashlib.sha256(), lines
        self._seen: dict[int, tuple[int, Any]] = {}
        self._names: dict[str, None] = {}
        self._owners: list[tuple[Any, set[str]]] = []  # each with the names tried on it
        self._lookups: list[tuple[Any, str, Any]] = []
        self._add(roots)
        while any(len(tried) < len(self._names) for _, tried in self._owners):
            for number, (owner, tried) in enumerate(self._owners):
                for name in [name for name in self._names if name not in tried]:
                    tried.add(name)
                    self._add_attribute(number, owner, name)
        self.digest = self._hash.hexdigest()[:32]

    def outdated(self) -> bool:
        """Whether any name that was followed now stands for something else."""
        return any(space.get(name) is not found for space, name, found in self._lookups)

    def _note(self, *facts: Any) -> None:
        self._hash.update(ascii(facts).encode())

    def _add(self, thing: Any) -> None:
        thing = getattr(thing, "py_func", thing) if callable(thing) else thing
        if isinstance(thing, enum.Enum):
            self._add((type(thing), thing.value))
        elif isinstance(thing, _ATOMS):
            self._note(type(thing).__name__, thing)
        elif isinstance(thing, np.dtype):
            self._note(thing)
        elif isinstance(thing, np.ndarray):
            self._note(thing.dtype, thing.shape)
            self._hash.update(thing.tobytes())
        elif isinstance(thing, tuple | list | set | frozenset):
            self._note(len(thing))
            self._add(type(thing))
            for item in thing if isinstance(thing, tuple | list) else sorted(thing, key=repr):
                self._add(item)
        elif isinstance(thing, MethodType):
            self._add((thing.__func__, thing.__self__))
        elif isinstance(thing, staticmethod | classmethod):
            self._add(thing.__func__)
        elif id(thing) in self._seen:
            self._note("again", self._seen[id(thing)][0])
        else:
            self._seen[id(thing)] = len(self._seen), thing
            self._add_new(thing)

    def _add_new(self, thing: Any) -> None:
        if from_a_library(thing):
            self._note(getattr(thing, "__module__", ""), getattr(thing, "__name__", type(thing)))
        elif isinstance(thing, FunctionType):
            self._add_function(thing)
        else:
            self._note(getattr(thing, "__qualname__", ""), getattr(thing, "_fields", ()))
            self._owners.append((thing, set()))

    def _add_function(self, function: FunctionType) -> None:
        for name in self._add_code(function.__code__):
            if name in function.__globals__:
                self._follow(function.__globals__, name)
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        self._add((cells, function.__defaults__, list((function.__kwdefaults__ or {}).items())))

    def _add_code(self, code: CodeType) -> list[str]:
        """Returns the names that the code and its inner functions use."""
        names = list(code.co_names)
        self._note(code.co_code, names, code.co_varnames, code.co_argcount, code.co_exceptiontable)
        if self._lines:
            self._note(code.co_filename, code.co_firstlineno, code.co_linetable)
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                names += self._add_code(constant)
            else:
                self._add(constant)
        self._names |= dict.fromkeys(names)
        return names

    def _add_attribute(self, number: int, owner: Any, name: str) -> None:
        """Every definition along the bases, since `super()` can reach them all."""
        is_class = isinstance(owner, type)
        bases = (owner if is_class else type(owner)).__mro__
        for holder in bases[:-1] if is_class else [owner, *bases[:-1]]:
            found = getattr(holder, "__dict__", {}).get(name, _MISSING)
            if found is _MISSING:
                continue
            self._note(number, name)
            computed = inspect.isdatadescriptor(found) or inspect.ismethoddescriptor(found)
            if computed and not is_class and not isinstance(found, staticmethod | classmethod):
                self._add(getattr(owner, name, None))
            else:
                self._follow(vars(holder), name)

    def _follow(self, space: Any, name: str) -> None:
        self._lookups.append((space, name, space[name]))
        self._note(name)
        self._add(space[name])
