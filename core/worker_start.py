"""A worker's first lines, run as a file: import as the parent does, and then run `main()`.

So a working copy of plywise or of a library is the one that the worker uses too. Standard input
has the module with `main`, the parent's `sys.path`, and the files of its top-level modules.
"""

import gc
import importlib
import json
import sys
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import Any


class _SameFiles:
    """Finds each top-level module in the file from which the parent has imported it."""

    def __init__(self, files: dict[str, str]) -> None:
        self._files = files

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in self._files:
            return None
        file = Path(self._files[name])
        folder = file.parent.parent if file.stem == "__init__" else file.parent
        spec = PathFinder.find_spec(name, [str(folder)])
        return spec if spec and spec.origin == self._files[name] else None


if __name__ == "__main__":
    gc.disable()  # Imports make many objects and no garbage. `main` turns the collector on.
    module, search_path, files = json.load(sys.stdin)
    sys.path[:] = search_path
    sys.meta_path.insert(sys.meta_path.index(PathFinder), _SameFiles(files))
    importlib.import_module(module).main()
