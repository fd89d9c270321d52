"""A digest of all that a function's machine code depends on, found by following its names.

Nothing is listed by hand, so no edit can hide behind the cache: the walk takes in the bytecode,
each global and closure that it names, and each attribute of an object that any of it names.
"""

import collections
import contextlib
import dis
import enum
import functools
import hashlib
import inspect
import sys
import sysconfig
from collections.abc import Mapping
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

_NUMERIC = {"numba", "numpy", "scipy"}
_NATIVE = {"numba", "ctypes", "_ctypes", "_cffi_backend"}  # whose objects hide machine code
_MISSING = object()
_ATOMS = (type(None), bool, int, float, complex, str, bytes, range, slice, np.generic, type(...))
_MOST_OBJECTS = 2000  # beyond these, the walk has strayed into some large library
_IMPLICIT = ("__len__", "__getitem__", "item")  # what compiled code calls without naming it
_STORE_ATTR = dis.opmap["STORE_ATTR"]


def home_of(thing: Any) -> str:
    """The package that a module, a class, a function or an object's class is from."""
    if isinstance(thing, ModuleType):
        return thing.__name__.partition(".")[0]
    module = (thing if isinstance(thing, type | FunctionType) else type(thing)).__module__
    return (module or "").partition(".")[0]


def from_a_library(thing: Any) -> bool:
    """Whether `thing` is Python's or NumPy's own, and so Numba's business and not ours."""
    return home_of(thing) in _NUMERIC or _is_standard(home_of(thing))


@functools.cache
def _is_standard(name: str) -> bool:
    """A user's module may have the name of one of Python's."""
    file = getattr(sys.modules.get(name), "__file__", None)
    own = not file or file.startswith((sysconfig.get_path("stdlib"), sys.base_exec_prefix))
    return name in sys.stdlib_module_names and name not in ("__main__", "types") and own


def is_native(thing: Any) -> bool:
    return home_of(thing) in _NATIVE and not isinstance(thing, type | FunctionType | ModuleType)


def unwrapped(thing: Any) -> Any:
    """The function inside Numba's decorator or one of Python's caches."""
    if isinstance(thing, functools._lru_cache_wrapper):  # noqa: SLF001 - it has no public name
        return thing.__wrapped__
    return thing.py_func if home_of(thing) == "numba" and hasattr(thing, "py_func") else thing


def declared_types(thing: Any) -> tuple[list[Any], dict[str, Any]]:
    """The signatures and the types of variables that Numba's decorator was given, if any."""
    if home_of(thing) != "numba" or not hasattr(thing, "py_func"):
        return [], {}
    fixed = not thing._can_compile  # noqa: SLF001 - Numba has no other way to tell
    return (list(thing.nopython_signatures) if fixed else []), dict(thing.locals)


class Fingerprint:
    """With `lines`, moving code within its file counts as a change too.

    If it is not `complete`, some part could not be looked into, and the code must not be cached.
    """

    def __init__(self, *roots: Any, lines: bool = False) -> None:
        self._hash, self._lines = hashlib.sha256(), lines
        self._seen: dict[int, tuple[int, Any]] = {}
        self.names = dict.fromkeys(_IMPLICIT)  # of the globals and attributes that the code uses
        self._owners: list[list[Any]] = []  # each with the number of names tried on it
        self.complete = True
        self.assigned: set[str] = set()  # the attributes that the code assigns to
        self.has_words = False  # whether users' code has an integer that needs the 64th bit
        self.symbols: list[Any] = []  # the strings and the members of Enums that it can produce
        self._in_ours = False
        try:
            self._add(roots)
            while any(tried < len(self.names) for _, tried in self._owners):
                for number, entry in enumerate(self._owners):
                    names, entry[1] = list(self.names)[entry[1] :], len(self.names)
                    for name in names:
                        self._add_attribute(number, entry[0], name)
        except RecursionError:
            self.complete = False
        self.digest = self._hash.hexdigest()[:32]

    def _note(self, *facts: Any) -> None:
        self._hash.update(ascii(facts).encode())

    def _add(self, thing: Any) -> None:
        if isinstance(thing, enum.Enum):
            self._add((type(thing), thing.value))
            self.symbols += type(thing)
        elif isinstance(thing, _ATOMS):
            self._note(type(thing).__name__, hex(thing) if type(thing) is int else thing)
            self.symbols += [thing, *thing[:100]] if type(thing) is str else []
            self.has_words |= type(thing) is int and thing >= 2**63 and not self._in_ours
        elif isinstance(thing, np.dtype):
            self._note(thing)
        elif isinstance(thing, np.ndarray):
            self._note(thing.dtype, thing.shape, thing.flags.f_contiguous)
            self._hash.update(b"" if thing.dtype.hasobject else thing.tobytes())
        elif isinstance(thing, Mapping):
            self._add((type(thing), list(thing), list(thing.values())))
            self._add(getattr(thing, "default_factory", None))
        elif isinstance(thing, tuple | list | set | frozenset | collections.deque | bytearray):
            self._add_items(thing)
        elif isinstance(thing, MethodType):
            self._add((thing.__func__, thing.__self__))
        elif isinstance(thing, staticmethod | classmethod):
            self._add(thing.__func__)
        elif isinstance(thing, property):
            self._add((thing.fget, thing.fset))
        elif unwrapped(thing) is not thing:
            self._note(declared_types(thing))
            self._add(unwrapped(thing))
        elif id(thing) in self._seen:
            self._note("again", self._seen[id(thing)][0])
        else:
            self._seen[id(thing)] = len(self._seen), thing
            self._add_new(thing)

    def _add_items(self, items: Any) -> None:
        self._note(len(items), type(items).__name__)
        if type(items).__module__ != "builtins":
            self._add(type(items))
        kinds = set(map(type, items))
        if kinds == {int} and max(map(abs, items)) < 2**63:  # most of a large table
            self._note(list(items))
            return
        # The order of a set of strings changes from run to run, in Python too.
        for item in (
            sorted(items) if kinds == {str} and isinstance(items, frozenset | set) else items
        ):
            self._add(item)

    def _add_new(self, thing: Any) -> None:
        if len(self._seen) > _MOST_OBJECTS:
            raise RecursionError
        if from_a_library(thing) or is_native(thing):
            self._note(getattr(thing, "__module__", ""), getattr(thing, "__name__", type(thing)))
            self.complete &= not is_native(thing)
        elif isinstance(thing, FunctionType):
            self._add_function(thing)
        else:
            kind = thing if isinstance(thing, type) else type(thing)
            members = getattr(kind, "_fields", ()), list(getattr(kind, "__dataclass_fields__", ()))
            self._note(kind.__qualname__, members)
            self._owners.append([thing, 0])
            if isinstance(thing, enum.EnumMeta):
                self._add(dict(thing.__members__))

    def _add_function(self, function: FunctionType) -> None:
        outer, self._in_ours = self._in_ours, home_of(function) == "plywise"
        for name in self._add_code(function.__code__):
            if name in function.__globals__:
                self._note(name)
                self._add(function.__globals__[name])
        for cell in function.__closure__ or ():
            with contextlib.suppress(ValueError):  # it is still empty
                self._add(cell.cell_contents)
        self._add((function.__defaults__, function.__kwdefaults__))
        self._in_ours = outer

    def _add_code(self, code: CodeType) -> list[str]:
        """Returns the names that the code and its inner functions use."""
        names = list(code.co_names)
        self._note(code.co_code, names, code.co_varnames, code.co_exceptiontable)
        self._note(code.co_argcount, code.co_kwonlyargcount, code.co_flags & inspect.CO_VARARGS)
        if self._lines and not self._in_ours:
            self._note(code.co_filename, code.co_firstlineno, code.co_linetable)
            if _STORE_ATTR in code.co_code[::2]:
                steps = dis.get_instructions(code)
                self.assigned |= {step.argval for step in steps if step.opcode == _STORE_ATTR}
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                names += self._add_code(constant)
            else:
                self._add(constant)
        self.names |= dict.fromkeys(names)
        return names

    def _add_attribute(self, number: int, owner: Any, name: str) -> None:
        """Every definition along the bases, since `super()` can reach them all."""
        is_class, self._in_ours = isinstance(owner, type), home_of(owner) == "plywise"
        bases = (owner if is_class else type(owner)).__mro__[:-1]
        holders = [getattr(it, "__dict__", {}) for it in (bases if is_class else [owner, *bases])]
        computed = any("__getattr__" in h or "__getattribute__" in h for h in holders)
        for found in (holder[name] for holder in holders if name in holder):
            self._note(number, name)
            self._add(found)
            plain = isinstance(found, FunctionType | staticmethod | classmethod)
            computed |= hasattr(type(found), "__get__") and not plain
        if computed and not is_class:
            try:
                value = getattr(owner, name)
            except Exception:
                return
            self._note(number, name)
            self._add(value)
