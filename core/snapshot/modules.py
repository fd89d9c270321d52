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
from typing import Any, NamedTuple

import cloudpickle

from plywise.core.users_code import FILE_PREFIX, is_users_file


class _Definitions(NamedTuple):
    """What a file defines, by qualified name."""

    codes: dict[str, list[CodeType]]  # the code of its functions, without line numbers
    methods: dict[str, set[str]]  # the public methods that its classes are sure to have


def users_modules() -> Iterator[tuple[str, ModuleType, str]]:
    """The name, the module and the file of each. Scripts and specs' files travel in other ways."""
    for name, module in list(sys.modules.items()):
        spec = inspect.getattr_static(module, "__spec__", None)  # This wakes no lazy module.
        if type(module) is not ModuleType or spec is None:
            continue
        is_from_source = isinstance(spec.loader, SourceFileLoader) and spec.name == name
        is_ours_or_script = name.partition(".")[0] in ("plywise", "__main__")
        is_named_by_spec = name.startswith(FILE_PREFIX)
        if is_ours_or_script or is_named_by_spec:
            continue
        if is_from_source and is_users_file(spec.origin):
            yield name, module, spec.origin


def source_of(module: ModuleType, file: str) -> bytes | None:
    """The content of the file, or None if the module's functions were not made from that."""
    try:
        source = Path(file).read_bytes()
        defined = _defined_in(source, file)
    except (OSError, SyntaxError, ValueError):
        return None
    is_unedited = all(_matches(owner, file, defined) for _, owner in namespaces(module))
    return source if is_unedited else None


def _matches(owner: Any, file: str, defined: _Definitions) -> bool:
    """Whether a class or a function in memory could have been made from the file as it is."""
    if type(owner) in (type, ABCMeta):  # Another metaclass may have taken methods away.
        return defined.methods.get(owner.__qualname__, set()).issubset(vars(owner))
    if not isinstance(owner, FunctionType) or owner.__code__.co_filename != file:
        return True
    code = owner.__code__
    if code.co_qualname in defined.codes:
        return _without_lines(code) in defined.codes[code.co_qualname]
    # The file has lost this function. A reload leaves a plain function behind in the module, but
    # it makes classes anew, so a lost method shows an edit.
    is_method = code.co_qualname.rpartition(".")[0] in defined.methods
    return not is_method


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
    """The module and its own classes and functions, each after a prefix such as `Bot.choose.`."""
    pending: list[tuple[str, Any]] = [("", module)]
    seen = set()
    while pending:
        path, owner = pending.pop()
        yield path, owner
        for name, value in list(vars(owner).items()):
            inner = _undecorated(value)
            is_definition = issubclass(type(inner), type | FunctionType)
            is_own = is_definition and inner.__module__ == module.__name__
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
def _defined_in(source: bytes, file: str) -> _Definitions:
    with warnings.catch_warnings(action="ignore"):  # The import has already given the warnings.
        tree = ast.parse(source)
        pending = [compile(tree, file, "exec", dont_inherit=True)]
    codes = defaultdict(list)
    while pending:
        code = pending.pop()
        codes[code.co_qualname].append(_without_lines(code))
        pending += [part for part in code.co_consts if isinstance(part, CodeType)]
    methods = {}
    for node in tree.body:
        if isinstance(node, ast.ClassDef):
            is_defined_once = len(codes[node.name]) == 1
            deletes_names = any(isinstance(part, ast.Delete) for part in node.body)
            if is_defined_once and not deletes_names:
                names = (part.name for part in node.body if isinstance(part, ast.FunctionDef))
                methods[node.name] = {name for name in names if not name.startswith("_")}
    return _Definitions(dict(codes), methods)


def _without_lines(code: CodeType) -> CodeType:
    parts = (_without_lines(c) if isinstance(c, CodeType) else c for c in code.co_consts)
    return code.replace(co_consts=tuple(parts), co_firstlineno=1, co_linetable=b"")
