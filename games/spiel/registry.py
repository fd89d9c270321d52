"""Finds what `games/library` has for a game. Adding the game's folder or file registers it.

A folder has a module for each part, and a single file may hold them all:

- `rules` has `twin(parameters)`, and may have `FAILS_AFTER`: see `twins.py` and `lengths.py`;
- `board` has `draw` and its kin: see `views/view.py`;
- `dialect` has `DIALECT`: see `records/base.py`.
"""

import functools
import importlib
import pkgutil
from types import ModuleType

_LIBRARY = "plywise.games.library"
_ENTRY_POINTS = {
    "rules": {"twin"},
    "board": {"draw", "spell", "whole_moves"},
    "dialect": {"DIALECT"},
}


@functools.cache
def part_of(name: str, part: str) -> ModuleType | None:
    """The module with the rules, the board or the dialect of the game called `name`."""
    if name not in _modules_in(_LIBRARY):
        return None
    home = f"{_LIBRARY}.{name}"
    module = importlib.import_module(f"{home}.{part}" if part in _modules_in(home) else home)
    return module if _ENTRY_POINTS[part] & vars(module).keys() else None


def name_in_library(game: object) -> str:
    """The name of the library's game whose class `game` has or extends, or else nothing."""
    for cls in type(game).__mro__:
        _, _, within_library = cls.__module__.partition(f"{_LIBRARY}.")
        if within_library:
            return within_library.partition(".")[0]
    return ""


def _modules_in(package: str) -> set[str]:
    folders = getattr(importlib.import_module(package), "__path__", [])
    return {module.name for module in pkgutil.iter_modules(folders)}
