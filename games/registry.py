"""The one place outside a game's own files that knows its name.

What plywise has for one of OpenSpiel's games stands in a module named after it: its compiled twin
in `games/rules`, its board in `games/views/boards`, and so on. Adding the file registers it.
"""

import functools
import importlib
import pkgutil
from collections.abc import Callable
from types import ModuleType

from .protocol import Game
from .rules.connect_four.game import ConnectFour
from .rules.pearl import Pearl

BUNDLED: dict[str, Callable[..., Game]] = {"connect_four": ConnectFour, "pearl": Pearl}
# Variants that share the modules of another game, unless they have their own.
FAMILIES = dict.fromkeys(["antichess", "crazyhouse"], "chess")


def module_for(package: str, name: str) -> ModuleType | None:
    """The module in `package` that serves the game called `name`, if there is one."""
    found = next((n for n in (name, FAMILIES.get(name)) if n in _modules_in(package)), None)
    return importlib.import_module(f"{package}.{found}") if found else None


@functools.cache
def _modules_in(package: str) -> set[str]:
    return {
        module.name for module in pkgutil.iter_modules(importlib.import_module(package).__path__)
    }
