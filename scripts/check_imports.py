"""Fail if an import goes against cli → tournaments → agents → games, or a solver imports a game."""

import ast
import importlib.util
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LAYERS = ["core", "games", "agents", "tournaments", "cli"]
GAME_MODULES = {"loading", "protocol", "connect_four", "pearl", "openspiel", "state_board"}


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


def faults() -> Iterator[str]:
    for height, layer in enumerate(LAYERS):
        for path in sorted((ROOT / layer).rglob("*.py")):
            for line, name in imported(path):
                upward = LAYERS.index(name[0]) > height
                if upward or (path.parent.name == "solvers" and GAME_MODULES & set(name[1:2])):
                    yield f"{path.relative_to(ROOT)}:{line} must not import {'.'.join(name)}"


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or 0)
