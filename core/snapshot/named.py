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
    """The code that importing `names` would run.

    `sources` has the content of each file. `files` has the file of each module's name, unless
    different specs mean different files by that name.
    """

    def __init__(self, names: Iterable[str]) -> None:
        self.sources: dict[str, bytes] = {}
        self._meanings: dict[str, set[str]] = {}  # the files that each module's name stands for
        self._late: set[str] = set()  # the modules that are imported inside functions
        for name in names:
            self._add(name.rpartition(":")[0].strip())
        self.files = {name: min(files) for name, files in self._meanings.items() if len(files) == 1}
        ambiguous = self._meanings.keys() - self.files.keys()
        if clashes := ambiguous & self._late:
            name = min(clashes)
            raise SpecError(
                f"{' and '.join(sorted(self._meanings[name]))} are both imported as {name}, and "
                "inside a function only one of them can be. Import it at the top of the file."
            )

    def _add(self, source: str) -> None:
        """Follow one spec's file or module. Its folder decides what the imported names mean."""
        self._seen: set[str] = set()
        self._is_file = names_file(source)
        if self._is_file:
            file = Path(source).expanduser().resolve()
            self._folder = file.parent
            self._read(str(file), package=None)
        else:
            self._folder = Path.cwd()
            self._follow(source)

    def _read(self, file: str, package: str | None) -> None:
        if file in self._seen:
            return
        self._seen.add(file)
        # If the file is unfit, running it will say what is wrong.
        with contextlib.suppress(OSError, SyntaxError, ValueError):
            source = self.sources.setdefault(file, Path(file).read_bytes())
            with warnings.catch_warnings(action="ignore"):
                tree = ast.parse(source)
            for name, is_late in _imports(tree, package):
                self._follow(name)
                if is_late:
                    self._late.add(name.partition(".")[0])

    def _follow(self, name: str) -> None:
        """Read the file of each part of a dotted name, as long as those are users' files."""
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
        if self._is_file and (beside := find_beside(name, self._folder)):
            return beside
        imported = getattr(sys.modules.get(name), "__spec__", None)
        return imported or PathFinder.find_spec(name, [*sys.path, str(self._folder)])


def _find_within(package: ModuleSpec, name: str) -> ModuleSpec | None:
    # It is sought by its last name alone, since the full name needs its package to be imported.
    spec = PathFinder.find_spec(name, list(package.submodule_search_locations or ()))
    if spec:
        spec.name = f"{package.name}.{name}"
    return spec


def _imports(
    node: ast.AST, package: str | None, *, late: bool = False
) -> Iterator[tuple[str, bool]]:
    """Each imported name that may be a module's, and whether it is imported inside a function."""
    if isinstance(node, ast.Import):
        yield from ((alias.name, late) for alias in node.names)
    elif isinstance(node, ast.ImportFrom) and (package or not node.level):
        with contextlib.suppress(ImportError):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from ((f"{module}.{alias.name}", late) for alias in node.names)
    elif not isinstance(node, ast.expr):
        in_function = late or isinstance(node, ast.FunctionDef)
        for child in ast.iter_child_nodes(node):
            yield from _imports(child, package, late=in_function)
