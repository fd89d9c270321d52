"""Loading the class that a spec such as `my_game.py:MyGame` or `package.module:MyGame` names."""

import contextlib
import functools
import hashlib
import importlib
import importlib.util
import linecache
import pkgutil
import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterator
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import cloudpickle

from .errors import PlywiseError, SpecError, unknown

FILE_PREFIX = "plywise_user_"  # The module of a file that a spec names has this before its name.
# What is pinned for a file is used in place of that file's present content.
pinned_sources: dict[str, bytes] = {}
# The source of each of those modules is kept, so that an edit is noticed.
_imported: dict[str, bytes] = {}
_STANDARD_LIBRARY = sysconfig.get_path("stdlib")


class PinnedLoader(SourceFileLoader):
    """Imports a file from its pinned source, if it has one."""

    def get_code(self, fullname: str) -> CodeType | None:
        if self.path not in pinned_sources:
            return super().get_code(fullname)
        return compile(pinned_sources[self.path], self.path, "exec", dont_inherit=True)


def import_factory(name: str) -> Callable[..., Any]:
    """The class or function after the colon, from the file or module before it."""
    source, _, attribute = map(str.strip, name.rpartition(":"))
    try:
        module = _import_file(source) if names_file(source) else _import_module(source)
    except PlywiseError:
        raise
    except Exception as error:
        raise SpecError(f"Cannot import {source!r}: {describe(error)}") from error
    found = {key: value for key, value in vars(module).items() if callable(value)}
    if attribute not in found:
        public = [key for key in found if not key.startswith("_")]
        raise SpecError(f"{source}: {unknown('class', attribute, public[-20:])}")
    factory: Callable[..., Any] = found[attribute]
    return factory


def construct(name: str, factory: Callable[..., Any], /, *arguments: Any, **options: Any) -> Any:
    """Call a user's factory, turning its failure into an error that says where it failed."""
    try:
        return factory(*arguments, **options)
    except PlywiseError:
        raise
    except Exception as error:
        raise SpecError(f"Cannot create {name}: {describe(error)}") from error


def describe(error: BaseException) -> str:
    """An exception on one line, with the place that raised it."""
    text = _summary(error)
    frames = traceback.extract_tb(error.__traceback__)
    if len(frames) < 2 or frames[-1].filename.startswith("<"):
        return text
    return f"{text} ({Path(frames[-1].filename).name}, line {frames[-1].lineno})"


def names_file(source: str) -> bool:
    return source.lower().endswith(".py")


def is_users_file(path: str) -> bool:
    """Whether it lies outside the standard library and the installed packages."""
    is_installed = "site-packages" in path or "dist-packages" in path
    return not (is_installed or path.startswith(_STANDARD_LIBRARY))


def find_beside(name: str, folder: Path) -> ModuleSpec | None:
    """The module in `folder`, if an import of `name` would give another user's file instead."""
    beside = PathFinder.find_spec(name, [str(folder)])
    is_reserved = name in sys.stdlib_module_names or name == "plywise"
    if not beside or not beside.origin or is_reserved:
        return None
    loaded = sys.modules.get(name)
    usual = importlib.util.find_spec(name) if loaded is None else getattr(loaded, "__spec__", None)
    if not usual or not usual.origin or not is_users_file(usual.origin):
        return None
    return None if Path(usual.origin).resolve() == Path(beside.origin).resolve() else beside


class _Siblings:
    """The modules beside a user's file, such as those of one of two versions of an agent."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._names: set[str] = set()  # those that also mean a module in another folder
        # Between imports, the modules of those names wait here and not in `sys.modules`.
        self._modules: dict[str, ModuleType] = {}

    @contextlib.contextmanager
    def preferred(self, *, but: str) -> Iterator[None]:
        """Meanwhile, imports give these modules and not other folders' of the same names."""
        found = pkgutil.iter_modules([str(self._folder)])
        names = {module.name for module in found if module.name not in (but, "__main__")}
        self._names = {name for name in names if find_beside(name, self._folder)}
        hidden = self._exchange(self._modules)
        sys.meta_path.insert(0, self)
        try:
            yield
        finally:
            sys.meta_path.remove(self)
            self._modules = self._exchange(hidden)

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if not self._covers(name):
            return None
        spec = PathFinder.find_spec(name, path or [str(self._folder)])
        if spec and spec.origin in pinned_sources:
            spec.loader = PinnedLoader(name, spec.origin)
        return spec

    def _covers(self, name: str) -> bool:
        return name.partition(".")[0] in self._names

    def _exchange(self, modules: dict[str, ModuleType]) -> dict[str, ModuleType]:
        """Put `modules` in `sys.modules` under the covered names, and return what was there."""
        taken = {name: sys.modules.pop(name) for name in list(sys.modules) if self._covers(name)}
        sys.modules.update({name: modules[name] for name in modules if self._covers(name)})
        return taken


_siblings_in = functools.cache(_Siblings)


def failure_at(subject: str, fault: str, file: str, line: int) -> str:
    """The message for an exception in a user's `subject`, whether or not that is compiled."""
    source = linecache.getline(file, line).strip()
    where = f"The {subject} failed with {fault} ({Path(file).name}, line {line})."
    return where + (f" The line is: {source}" if source else "")


def failure_in(subject: str, error: BaseException) -> str | None:
    """The message for an exception that Python raised, or None if no user's code was running."""
    libraries = {"plywise", "numpy", "numba", "scipy", *sys.stdlib_module_names} - {"__main__"}
    called = list(traceback.walk_tb(error.__traceback__))[1:]  # The first frame has caught it.
    for frame, line in reversed(called):
        package = str(frame.f_globals.get("__name__")).partition(".")[0]
        if package not in libraries:
            return failure_at(subject, _summary(error), frame.f_code.co_filename, line)
    return None


def _summary(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}".removesuffix(": ")


def _import_file(source: str) -> ModuleType:
    path = Path(source).expanduser().resolve()
    if str(path) not in pinned_sources and not path.is_file():
        raise SpecError(f"There is no file {source!r} (looked for {path}).")
    # The module gets a name of its own, so that a file called random.py shadows nothing.
    name = f"{FILE_PREFIX}{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
    # The file is read here, since Python's own cache misses an edit of equal size within a second.
    code = pinned_sources.get(str(path)) or path.read_bytes()
    if name not in sys.modules or _imported.get(name) != code:
        _search_last(path.parent)
        specification = importlib.util.spec_from_file_location(name, path)
        if specification is None:
            raise SpecError(f"Python cannot import {source!r}; its name must end in .py.")
        module = sys.modules[name] = importlib.util.module_from_spec(specification)
        linecache.checkcache(str(path))
        try:
            with _siblings_in(path.parent).preferred(but=path.stem):
                exec(compile(code, path, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
        _imported[name] = code
        cloudpickle.register_pickle_by_value(module)  # No other process knows it by this name.
    return sys.modules[name]


def _import_module(source: str) -> ModuleType:
    _search_last(Path.cwd())
    return importlib.import_module(source)


def _search_last(folder: Path) -> None:
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
