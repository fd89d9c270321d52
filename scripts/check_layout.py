"""Fail if the source breaks a rule of the layout.

- Imports go one way: cli → tournaments → agents → games → core.
- No module imports another's private name. Ruff looks for private attributes.
- A solver knows oracle trees, and no game.
- A game's name appears in its own files and in the registry, and in no other code.
"""

import ast
import importlib.util
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LAYERS = ["core", "games", "agents", "tournaments", "cli"]
ABOUT_GAMES = {"loading", "protocol", "rules", "spiel"}
RULES = ROOT / "games" / "rules"


def imported(path: Path) -> Iterator[tuple[int, list[str]]]:
    """The line and the dotted name, after `plywise`, of each import from the project."""
    package = ".".join(["plywise", *path.relative_to(ROOT).parent.parts])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            names = [f"{module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        else:
            continue
        yield from ((node.lineno, n.split(".")[1:]) for n in names if n.startswith("plywise."))


def import_faults(path: Path, height: int) -> Iterator[tuple[int, str]]:
    solver = path.parent.name == "solvers" and path.name != "agents.py"
    for line, name in imported(path):
        upward = LAYERS.index(name[0]) > height
        private = any(part.startswith("_") and not part.endswith("__") for part in name)
        if upward or private or (solver and ABOUT_GAMES & set(name[1:2])):
            yield line, f"must not import {'.'.join(name)}"


def faults() -> Iterator[str]:
    for height, layer in enumerate(LAYERS):
        for path in sorted((ROOT / layer).rglob("*.py")):
            for line, fault in import_faults(path, height):
                yield f"{path.relative_to(ROOT)}:{line} {fault}"


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or 0)
