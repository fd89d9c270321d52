"""Fail if the source breaks a rule of the layout.

- Imports go one way: cli → tournaments → agents → games → core.
- No module imports another's private name. Ruff looks for private attributes.
- A solver knows oracle trees, and no game.
- A game's name appears in games/library and in the list of bundled games, and in no other code.
- No two files import each other, even by a detour. Nor do two folders that lie side by side, or a
  folder and a file beside it.
- games/ has no loose modules but protocol.py and loading.py.
- Only core/compiler imports Numba or llvmlite.
"""

import ast
import importlib.util
import sys
from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LAYERS = ["core", "games", "agents", "tournaments", "cli"]
ABOUT_GAMES = {"library", "loading", "protocol", "rules", "spiel"}
LOOSE_IN_GAMES = {"__init__", "loading", "protocol"}
Dotted = tuple[str, ...]
# Beside the bundled games: the exports, OpenSpiel's crashes, and the commands' default games.
MAY_NAME = {
    "games/library/bundled.py",
    "games/__init__.py",
    "games/spiel/unsafe_parameters.py",
    "cli/flags.py",
}
AMBIGUOUS = {"y", "go"}  # also a coordinate, and a command of UCI


def all_imported(path: Path) -> Iterator[tuple[int, list[str]]]:
    """The line and the dotted name of each import."""
    package = ".".join(["plywise", *path.relative_to(ROOT).parent.parts])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from ((node.lineno, [*module.split("."), alias.name]) for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from ((node.lineno, alias.name.split(".")) for alias in node.names)


def imported(path: Path) -> list[tuple[int, list[str]]]:
    """Those from the project, without `plywise`."""
    return [(line, n[1:]) for line, n in all_imported(path) if n[0] == "plywise" and n[1:]]


def import_faults(path: Path, height: int) -> Iterator[tuple[int, str]]:
    solver = {"solvers", "lower_bounds"} & set(dotted(path)) and path.name != "agent.py"
    for line, name in all_imported(path):
        if name[0] in ("numba", "llvmlite") and dotted(path)[:2] != ("core", "compiler"):
            yield line, f"must leave {name[0]} to core/compiler"
    for line, name in imported(path):
        upward = LAYERS.index(name[0]) > height
        private = any(part.startswith("_") and not part.endswith("__") for part in name)
        if upward or private or (solver and ABOUT_GAMES & set(name[1:2])):
            yield line, f"must not import {'.'.join(name)}"


def game_names() -> set[str]:
    import pyspiel

    # The others are wrappers, such as misere, which apply to any game.
    return {"pearl", *(k.short_name for k in pyspiel.registered_games() if k.default_loadable)}


def naming_faults(path: Path, games: set[str]) -> Iterator[tuple[int, str]]:
    owners = games & {part.removesuffix(".py") for part in path.relative_to(ROOT).parts}
    if path.relative_to(ROOT).as_posix() in MAY_NAME or (
        owners and path.is_relative_to(ROOT / "games/library")
    ):
        return
    for line, name in imported(path):
        yield from ((line, f"must not import {game}") for game in games & set(name))
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        text = node.value if isinstance(node, ast.Constant) else None
        if isinstance(text, str) and text.partition("(")[0] in games and text not in AMBIGUOUS:
            yield node.lineno, f"must not name the game {text}"


def cycles(sources: list[Path]) -> Iterator[str]:
    """Among all files, and among the files and folders that lie side by side."""
    modules = {dotted(path) for path in sources}
    needs: dict[Dotted, set[Dotted]] = defaultdict(set)
    for path in sources:
        for _, name in imported(path):
            one, other = dotted(path), tuple(name) if tuple(name) in modules else tuple(name[:-1])
            depth = 1 + sum(one[:n] == other[:n] for n in range(1, len(one) + 1))
            needs[one].add(other)
            if depth <= min(len(one), len(other)):
                needs[one[:depth]].add(other[:depth])
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        yield f"a cycle: {' ← '.join('/'.join(part) for part in error.args[1])}"


def dotted(path: Path) -> Dotted:
    return tuple(p for p in path.relative_to(ROOT).with_suffix("").parts if p != "__init__")


def faults() -> Iterator[str]:
    games = game_names()
    yield from cycles([path for layer in LAYERS for path in (ROOT / layer).rglob("*.py")])
    for path in sorted((ROOT / "games").glob("*.py")):
        if path.stem not in LOOSE_IN_GAMES:
            yield f"{path.relative_to(ROOT)} belongs in one of the folders beside it"
    for height, layer in enumerate(LAYERS):
        for path in sorted((ROOT / layer).rglob("*.py")):
            for line, fault in [*import_faults(path, height), *naming_faults(path, games)]:
                yield f"{path.relative_to(ROOT)}:{line} {fault}"


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or 0)
