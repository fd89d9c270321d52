"""Taking a snapshot of the users' code, and importing from one."""

import contextlib
import linecache
import os
import sys
from collections.abc import Iterable
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import decode_source, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from plywise.core.errors import SpecError
from plywise.core.users_code import PinnedLoader, is_users_file, pinned_sources

from .modules import source_of, users_modules
from .named import NamedCode
from .values import restore, values_of


class Snapshot:
    """The users' modules as this process has them, and the code that `names` will import.

    `names` are those of specs, such as `my_agent.py:Greedy`, or the paths of files of data. Once
    it is installed in another process, neither that one's own copies nor later edits of the files
    change what runs there.
    """

    def __init__(self, names: Iterable[str | Path] = ()) -> None:
        names = list(names)
        named = NamedCode(name for name in names if isinstance(name, str))
        self._data = {
            str(path.resolve()): path.read_bytes() for path in names if isinstance(path, Path)
        }
        self._folder = str(Path.cwd())
        self._prefix = sys.prefix
        self._search_path = [str(entry) for entry in sys.path]
        self._files = named.files  # by module
        self._sources = named.sources  # by file
        self._values: dict[str, bytes] = {}  # by file
        self._cells = _notebook_cells()
        for name, module, file in users_modules():
            self._files[name] = file
            if (source := source_of(module, file)) is None:
                self._sources.pop(file, None)  # A worker refuses to import a file without a source.
            else:
                self._sources[file] = source
                self._values[file] = values_of(module)

    def install(self) -> None:
        """Have this process import from the snapshot from now on."""
        with contextlib.suppress(OSError):  # A cluster's machine may lack the folder.
            os.chdir(self._folder)
        path = self._search_path
        if self._prefix != sys.prefix:
            # Another installation's libraries need not work with this one's.
            path = [entry for entry in path if is_users_file(entry)]
        sys.path[:] = dict.fromkeys([*path, *sys.path])
        for name, file in self._files.items():
            if getattr(sys.modules.get(name), "__file__", file) != file:
                del sys.modules[name]
        pinned_sources.update(self._sources | self._data)
        linecache.cache.update(self._cells)
        # Tracebacks and the compiler take a file's text from `linecache`.
        for file, source in self._sources.items():
            with contextlib.suppress(SyntaxError, ValueError):
                lines = decode_source(source).splitlines(keepends=True)
                linecache.cache[file] = len(source), None, lines, file
        sys.meta_path.insert(0, self)

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        """Python's import system calls this, once the snapshot is installed."""
        file = self._files.get(name)
        if file is None and name.partition(".")[0] not in sys.stdlib_module_names:
            found = PathFinder.find_spec(name, path)
            if not found and any(known.startswith(f"{name}.") for known in self._files):
                # It is a folder without __init__.py.
                return ModuleSpec(name, None, is_package=True)
            file = found.origin if found and found.origin in self._sources else None
        if file is None:
            return None
        return spec_from_file_location(name, file, loader=_Loader(name, file, self._values))


def _notebook_cells() -> dict[str, Any]:
    """The entries of `linecache` that hold a notebook's cells, whose text the compiler needs."""
    # An entry is (size, date, lines, name), or else a lazy one of one item. A cell has no date.
    entries: list[tuple[str, Any]] = list(linecache.cache.items())
    return {file: entry for file, entry in entries if len(entry) > 1 and entry[1] is None}


class _Loader(PinnedLoader):
    """Runs a module's pinned source, and then gives it the snapshot's values."""

    def __init__(self, name: str, file: str, values: dict[str, bytes]) -> None:
        super().__init__(name, file)
        self._values = values

    def exec_module(self, module: ModuleType) -> None:
        if self.path not in pinned_sources:
            raise SpecError(
                f"{self.path} has been changed since this program imported it, so a worker would "
                f"run other code. Use importlib.reload({self.name}), or start again."
            )
        super().exec_module(module)
        if self.path in self._values:
            restore(module, pinned_sources[self.path], self._values[self.path])
