"""Fail if the source breaks a rule of the layout.

- Imports go one way: cli → tournaments → agents → games → core.
- No module imports another's private name. Ruff looks for private attributes.
- A solver knows oracle trees, and no game.
- A game's name appears in games' own files and in the registry, and in no other code.
- pyproject.toml lists every package.
"""

import ast
import importlib.util
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LAYERS = ["core", "games", "agents", "tournaments", "cli"]
ABOUT_GAMES = {"loading", "protocol", "rules", "spiel"}
OF_ONE_GAME = [ROOT / "games" / folder for folder in ("rules", "dialects", "views/boards")]
# Beside the registry: the exports, OpenSpiel's crashes, and the commands' default games.
MAY_NAME = {"games/registry.py", "games/__init__.py", "games/spiel/hazards.py", "cli/flags.py"}
AMBIGUOUS = {"y", "go"}  # also a coordinate, and a command of UCI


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


def game_names() -> set[str]:
    import pyspiel

    # The others are wrappers, such as misere, which apply to any game.
    return {"pearl", *(k.short_name for k in pyspiel.registered_games() if k.default_loadable)}


def naming_faults(path: Path, games: set[str]) -> Iterator[tuple[int, str]]:
    owners = games & {part.removesuffix(".py") for part in path.relative_to(ROOT).parts}
    if path.relative_to(ROOT).as_posix() in MAY_NAME or (
        owners and any(map(path.is_relative_to, OF_ONE_GAME))
    ):
        return
    for line, name in imported(path):
        yield from ((line, f"must not import {game}") for game in games & set(name))
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        text = node.value if isinstance(node, ast.Constant) else None
        if isinstance(text, str) and text.partition("(")[0] in games and text not in AMBIGUOUS:
            yield node.lineno, f"must not name the game {text}"


def unlisted_packages() -> set[str]:
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    folders = {path.parent for layer in LAYERS for path in (ROOT / layer).rglob("*.py")}
    packages = {".".join(["plywise", *folder.relative_to(ROOT).parts]) for folder in folders}
    return packages - set(settings["tool"]["setuptools"]["packages"])


def faults() -> Iterator[str]:
    games = game_names()
    yield from (f"pyproject.toml must list {package}" for package in unlisted_packages())
    for height, layer in enumerate(LAYERS):
        for path in sorted((ROOT / layer).rglob("*.py")):
            for line, fault in [*import_faults(path, height), *naming_faults(path, games)]:
                yield f"{path.relative_to(ROOT)}:{line} {fault}"


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or 0)
