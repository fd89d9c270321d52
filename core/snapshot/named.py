"""The files that specs name, and the users' files that those import. They are read, not run."""

import ast
import contextlib
import sys
import warnings
from collections.abc import Iterable, Iterator
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import resolve_name
from pathlib import Path

from plywise.core.errors import SpecError
from plywise.core.users_code import find_beside, is_users_file, names_file


class NamedCode:
    """`sources` by file. `files` by module name, unless specs mean different files by that name."""

    def __init__(self, names: Iterable[str]) -> None:
        self.sources: dict[str, bytes] = {}
        self._meanings: dict[str, set[str]] = {}
        self._late: set[str] = set()  # imported inside functions
        for name in names:
            source = name.rpartition(":")[0].strip()
            self._seen: set[str] = set()
            if names_file(source):
                file = Path(source).expanduser().resolve()
                self._folder, self._is_file = file.parent, True
                self._read(str(file), None)
            else:
                self._folder, self._is_file = Path.cwd(), False
                self._follow(source)
        self.files = {name: min(files) for name, files in self._meanings.items() if len(files) == 1}
        for name in sorted(self._late & self._meanings.keys() - self.files.keys()):
            raise SpecError(
                f"{' and '.join(sorted(self._meanings[name]))} are both imported as {name}, and "
                "inside a function only one of them can be. Import it at the top of the file."
            )

    def _read(self, file: str, package: str | None) -> None:
        if file in self._seen:
            return
        self._seen.add(file)
        with contextlib.suppress(OSError, SyntaxError, ValueError):  # running it says what is wrong
            source = self.sources.setdefault(file, Path(file).read_bytes())
            with warnings.catch_warnings(action="ignore"):
                tree = ast.parse(source)
            for name, is_late in _imports(tree, package):
                self._follow(name)
                if is_late:
                    self._late.add(name.partition(".")[0])

    def _follow(self, name: str) -> None:
        top, *below = name.split(".")
        spec = self._find(top)
        while spec:
            if spec.origin and spec.origin.endswith(".py"):
                if not is_users_file(spec.origin):
                    return
                self._read(spec.origin, spec.parent)
                if spec.origin in self.sources:
                    self._meanings.setdefault(spec.name, set()).add(spec.origin)
            spec = _find_within(spec, below.pop(0)) if below else None

    def _find(self, name: str) -> ModuleSpec | None:
        if name in sys.stdlib_module_names or name == "plywise":
            return None
        return (
            (find_beside(name, self._folder) if self._is_file else None)
            or getattr(sys.modules.get(name), "__spec__", None)
            or PathFinder.find_spec(name, [*sys.path, str(self._folder)])
        )


def _find_within(package: ModuleSpec, name: str) -> ModuleSpec | None:
    # Under its last name alone, since a package that has not been imported cannot be named.
    spec = PathFinder.find_spec(name, list(package.submodule_search_locations or ()))
    if spec:
        spec.name = f"{package.name}.{name}"
    return spec


def _imports(node: ast.AST, package: str | None, late: bool = False) -> Iterator[tuple[str, bool]]:
    """What may be a module's name, and whether it is imported inside a function."""
    if isinstance(node, ast.Import):
        yield from ((alias.name, late) for alias in node.names)
    elif isinstance(node, ast.ImportFrom) and (package or not node.level):
        with contextlib.suppress(ImportError):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from ((f"{module}.{alias.name}", late) for alias in node.names)
    elif not isinstance(node, ast.expr):
        for child in ast.iter_child_nodes(node):
            yield from _imports(child, package, late or isinstance(node, ast.FunctionDef))
