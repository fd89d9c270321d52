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
_NATIVE = {"numba", "ctypes", "_ctypes", "_cffi_backend"}  # Their objects hide machine code.
_ATOMS = (type(None), bool, int, float, complex, str, bytes, range, slice, np.generic, type(...))
_MOST_OBJECTS = 2000  # Beyond these, the walk has strayed into some large library.
_MOST_LETTERS = 100  # Code may take a string apart, so its first letters count as symbols too.
_IMPLICIT = ("__len__", "__getitem__", "item")  # Compiled code calls these without naming them.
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
    """Whether the module of this name is Python's own. A user's may have the same name."""
    # `types` is the home of `SimpleNamespace`, whose attributes are the user's.
    if name not in sys.stdlib_module_names or name in ("__main__", "types"):
        return False
    file = getattr(sys.modules.get(name), "__file__", None)
    return not file or file.startswith((sysconfig.get_path("stdlib"), sys.base_exec_prefix))


def is_native(thing: Any) -> bool:
    """Whether it is an object with machine code of its own, which no digest can cover."""
    return home_of(thing) in _NATIVE and not isinstance(thing, type | FunctionType | ModuleType)


def unwrapped(thing: Any) -> Any:
    """The function inside Numba's decorator or one of Python's caches."""
    if isinstance(thing, functools._lru_cache_wrapper):  # noqa: SLF001 - It has no public name.
        return thing.__wrapped__
    return thing.py_func if home_of(thing) == "numba" and hasattr(thing, "py_func") else thing


def declared_types(thing: Any) -> tuple[list[Any], dict[str, Any]]:
    """The signatures and the types of variables that Numba's decorator was given, if any."""
    if home_of(thing) != "numba" or not hasattr(thing, "py_func"):
        return [], {}
    fixed = not thing._can_compile  # noqa: SLF001 - Numba has no other way to tell.
    return (list(thing.nopython_signatures) if fixed else []), dict(thing.locals)


class Fingerprint:
    """The `digest` of all that the `roots` lead to, and some facts that the walk finds on its way.

    With `lines`, moving users' code within its file counts as a change too.
    If it is not `complete`, some part could not be looked into, and the code must not be cached.
    """

    def __init__(self, *roots: Any, lines: bool = False) -> None:
        self.complete = True
        self.names = dict.fromkeys(_IMPLICIT)  # the globals and attributes that the code uses
        self.assigned: set[str] = set()  # the attributes that the code assigns to
        self.has_words = False  # whether users' code has an integer that needs the 64th bit
        self.symbols: list[Any] = []  # the strings and the members of Enums that it can produce
        self._hash = hashlib.sha256()
        self._lines = lines
        self._in_ours = False  # whether the walk is in plywise's own code
        # By id, each object has its serial number, and is kept alive so that its id stays its own.
        self._seen: dict[int, tuple[int, Any]] = {}
        self._owners: list[Any] = []  # the objects, classes and modules whose attributes count
        self._names_tried: list[int] = []  # for each owner, how many of `names` were looked up
        try:
            self._add(roots)
            self._add_attributes()
        except RecursionError:
            self.complete = False
        self.digest = self._hash.hexdigest()[:32]

    def _add_attributes(self) -> None:
        """Look up every name on every owner. What is found may bring more names and owners."""
        while any(tried < len(self.names) for tried in self._names_tried):
            for number, owner in enumerate(self._owners):
                untried = list(self.names)[self._names_tried[number] :]
                self._names_tried[number] = len(self.names)
                for name in untried:
                    self._add_attribute(number, owner, name)

    def _note(self, *facts: Any) -> None:
        self._hash.update(ascii(facts).encode())

    def _add(self, thing: Any) -> None:
        if isinstance(thing, enum.Enum):
            self._add((type(thing), thing.value))
            self.symbols += type(thing)
        elif isinstance(thing, _ATOMS):
            self._add_atom(thing)
        elif isinstance(thing, np.dtype):
            self._note(thing)
        elif isinstance(thing, np.ndarray):
            self._note(thing.dtype, thing.shape, thing.flags.f_contiguous)
            if not thing.dtype.hasobject:
                self._hash.update(thing.tobytes())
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

    def _add_atom(self, atom: Any) -> None:
        kind = type(atom)
        # Python refuses to write a very long integer in decimal.
        self._note(kind.__name__, hex(atom) if kind is int else atom)
        if kind is str:
            self.symbols += [atom, *atom[:_MOST_LETTERS]]
        elif kind is int and atom >= 2**63 and not self._in_ours:
            self.has_words = True

    def _add_items(self, items: Any) -> None:
        self._note(len(items), type(items).__name__)
        if type(items).__module__ != "builtins":
            self._add(type(items))
        kinds = set(map(type, items))
        if kinds == {int} and max(map(abs, items)) < 2**63:
            self._note(list(items))  # This shortcut serves most large tables.
            return
        if kinds == {str} and isinstance(items, frozenset | set):
            items = sorted(items)  # The order of a set of strings changes from run to run.
        for item in items:
            self._add(item)

    def _add_new(self, thing: Any) -> None:
        if len(self._seen) > _MOST_OBJECTS:
            raise RecursionError
        if from_a_library(thing) or is_native(thing):
            self._note(getattr(thing, "__module__", ""), getattr(thing, "__name__", type(thing)))
            if is_native(thing):
                self.complete = False
        elif isinstance(thing, FunctionType):
            self._add_function(thing)
        else:
            kind = thing if isinstance(thing, type) else type(thing)
            members = getattr(kind, "_fields", ()), list(getattr(kind, "__dataclass_fields__", ()))
            self._note(kind.__qualname__, members)
            self._owners.append(thing)
            self._names_tried.append(0)
            if isinstance(thing, enum.EnumMeta):
                self._add(dict(thing.__members__))

    def _add_function(self, function: FunctionType) -> None:
        outer = self._in_ours
        self._in_ours = home_of(function) == "plywise"
        for name in self._add_code(function.__code__):
            if name in function.__globals__:
                self._note(name)
                self._add(function.__globals__[name])
        for cell in function.__closure__ or ():
            with contextlib.suppress(ValueError):  # The cell may still be empty.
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
            opcodes = code.co_code[::2]
            if _STORE_ATTR in opcodes:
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
        """Add every definition of `name` along the bases, since `super()` can reach them all."""
        self._in_ours = home_of(owner) == "plywise"
        is_class = isinstance(owner, type)
        holders = owner.__mro__[:-1] if is_class else (owner, *type(owner).__mro__[:-1])
        spaces = [getattr(holder, "__dict__", {}) for holder in holders]
        # The value of a computed attribute is in no dict, so the owner must be asked for it.
        is_computed = any("__getattr__" in space or "__getattribute__" in space for space in spaces)
        for found in (space[name] for space in spaces if name in space):
            self._note(number, name)
            self._add(found)
            is_method = isinstance(found, FunctionType | staticmethod | classmethod)
            if hasattr(type(found), "__get__") and not is_method:
                is_computed = True
        if is_computed and not is_class:
            try:
                value = getattr(owner, name)
            except Exception:
                return
            self._note(number, name)
            self._add(value)
