"""Loading the class that a spec such as `my_game.py:MyGame` or `package.module:MyGame` names."""

import hashlib
import importlib
import importlib.util
import linecache
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from .errors import PlywiseError, SpecError, unknown

_imported: dict[str, bytes] = {}  # the source of each user's file, so that an edit is noticed


def import_factory(name: str) -> Callable[..., Any]:
    """The class or function after the colon, from the file or module before it."""
    source, _, attribute = map(str.strip, name.rpartition(":"))
    try:
        module = _import_file(source) if source.lower().endswith(".py") else _import_module(source)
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
    text = f"{type(error).__name__}: {error}".removesuffix(": ")
    frames = traceback.extract_tb(error.__traceback__)
    if len(frames) < 2 or frames[-1].filename.startswith("<"):
        return text
    return f"{text} ({Path(frames[-1].filename).name}, line {frames[-1].lineno})"


def _import_file(source: str) -> ModuleType:
    path = Path(source).expanduser().resolve()
    if not path.is_file():
        raise SpecError(f"There is no file {source!r} (looked for {path}).")
    # A name of its own, so that a file called random.py or agents.py shadows nothing.
    name = f"plywise_user_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
    code = path.read_bytes()  # Python's own cache misses an edit of equal size within a second
    if name not in sys.modules or _imported.get(name) != code:
        _search_last(path.parent)
        specification = importlib.util.spec_from_file_location(name, path)
        if specification is None:
            raise SpecError(f"Python cannot import {source!r}; its name must end in .py.")
        module = sys.modules[name] = importlib.util.module_from_spec(specification)
        linecache.checkcache(str(path))
        try:
            exec(compile(code, path, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
        _imported[name] = code
        cloudpickle.register_pickle_by_value(module)  # no other process knows it by this name
    return sys.modules[name]


def _import_module(source: str) -> ModuleType:
    _search_last(Path.cwd())
    return importlib.import_module(source)


def _search_last(folder: Path) -> None:
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
