"""The users' modules that this process has imported, and whether their files still match them."""

import ast
import contextlib
import functools
import inspect
import sys
import warnings
from abc import ABCMeta
from collections import defaultdict
from collections.abc import Iterator
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from plywise.core.users_code import FILE_PREFIX, is_users_file


def users_modules() -> Iterator[tuple[str, ModuleType, str]]:
    """The name, the module and its file. Scripts and specs' files travel in other ways."""
    for name, module in list(sys.modules.items()):
        spec = inspect.getattr_static(module, "__spec__", None)  # wakes no lazy module
        if (
            type(module) is ModuleType
            and spec is not None
            and isinstance(spec.loader, SourceFileLoader)
            and spec.name == name
            and name.partition(".")[0] not in ("plywise", "__main__")
            and not name.startswith(FILE_PREFIX)
            and is_users_file(spec.origin)
        ):
            yield name, module, spec.origin


def source_of(module: ModuleType, file: str) -> bytes | None:
    """The content of the file, or None if the module's functions were not made from that."""
    try:
        source = Path(file).read_bytes()
        defined = _defined_in(source, file)
    except (OSError, SyntaxError, ValueError):
        return None
    owners = (owner for _, owner in namespaces(module))
    return source if all(_matches(owner, file, *defined) for owner in owners) else None


def _matches(
    owner: Any, file: str, codes: dict[str, list[CodeType]], methods: dict[str, set[str]]
) -> bool:
    if type(owner) in (type, ABCMeta):  # another metaclass may have taken methods away
        return methods.get(owner.__qualname__, set()).issubset(vars(owner))
    if not isinstance(owner, FunctionType) or (code := owner.__code__).co_filename != file:
        return True
    if code.co_qualname in codes:
        return _without_lines(code) in codes[code.co_qualname]
    # A reload leaves behind the functions that the file has lost, but it makes classes anew.
    return code.co_qualname.rpartition(".")[0] not in methods


@contextlib.contextmanager
def edited_by_value() -> Iterator[None]:
    """Have pickles hold the code of the modules that no import could give any more."""
    registered = cloudpickle.list_registry_pickle_by_value()
    edited = [
        module
        for name, module, file in users_modules()
        if name not in registered and source_of(module, file) is None
    ]
    with contextlib.ExitStack() as stack:
        for module in edited:
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        yield


def namespaces(module: ModuleType) -> Iterator[tuple[str, Any]]:
    """The module and its own classes and functions, each with the start of its names' paths."""
    pending: list[tuple[str, Any]] = [("", module)]
    seen = set()
    while pending:
        path, owner = pending.pop()
        yield path, owner
        for name, value in list(vars(owner).items()):
            inner = _undecorated(value)
            is_own = issubclass(type(inner), type | FunctionType) and (
                inner.__module__ == module.__name__
            )
            if is_own and id(inner) not in seen:
                seen.add(id(inner))
                pending.append((f"{path}{name}.", inner))


def _undecorated(value: Any) -> Any:
    kind = type(value)
    if kind in (staticmethod, classmethod):
        return _undecorated(value.__func__)
    if kind is property:
        return _undecorated(value.fget)
    if kind is functools.cached_property:
        return value.func
    if callable(value) and kind is not type:
        with contextlib.suppress(AttributeError, KeyError, TypeError):
            return _undecorated(object.__getattribute__(value, "__dict__")["__wrapped__"])
    return value


@functools.lru_cache(maxsize=1024)
def _defined_in(source: bytes, file: str) -> tuple[dict[str, list[CodeType]], dict[str, set[str]]]:
    """By name: the code of functions, and the public methods that classes are sure to have."""
    with warnings.catch_warnings(action="ignore"):  # the import has given them
        tree = ast.parse(source)
        pending = [compile(tree, file, "exec", dont_inherit=True)]
    defined = defaultdict(list)
    while pending:
        code = pending.pop()
        defined[code.co_qualname].append(_without_lines(code))
        pending += [part for part in code.co_consts if isinstance(part, CodeType)]
    methods = {
        node.name: {m.name for m in node.body if type(m) is ast.FunctionDef and m.name[0] != "_"}
        for node in tree.body
        if isinstance(node, ast.ClassDef)
        and len(defined[node.name]) == 1
        and not any(isinstance(part, ast.Delete) for part in node.body)
    }
    return dict(defined), methods


def _without_lines(code: CodeType) -> CodeType:
    parts = (_without_lines(c) if isinstance(c, CodeType) else c for c in code.co_consts)
    return code.replace(co_consts=tuple(parts), co_firstlineno=1, co_linetable=b"")
