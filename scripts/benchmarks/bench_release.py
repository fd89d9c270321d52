"""This checkout's speed over an earlier release's, side by side. Run nothing else meanwhile.

Each version runs in a process of its own, and the two take turns on one core.
"""

import contextlib
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
from argparse import Namespace
from collections.abc import Callable, Iterator
from pathlib import Path

from bench import main, mean_and_error, scaled, table, with_error

ROOT = Path(__file__).resolve().parents[2]
PACKAGES = ["core", "games", "agents", "tournaments", "cli"]
LAST_RELEASE = "696a354"
TREE_GAMES = [
    "connect_four",
    "hex",
    "y(board_size=10)",
    "pentago",
    "gomoku",
    "mancala",
    "ultimate_tic_tac_toe",
]
OTHER_GAMES = ["connect_four", "hex(board_size=7)", "othello", "breakthrough", "backgammon"]

Rate = Callable[..., float]


@contextlib.contextmanager
def version(folder: Path) -> Iterator[Rate]:
    """A function that has the package in `folder` measure a rate. See `rates.py`."""
    command = [sys.executable, str(Path(__file__).with_name("rates.py"))]
    environment = os.environ | {"PYTHONPATH": str(folder)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=environment, text=True, **pipes) as process:

        def rate(**request: object) -> float:
            print(json.dumps(request), file=process.stdin, flush=True)
            return float(process.stdout.readline())

        yield rate


def link_package(source: Path, folder: Path) -> Path:
    """Make `folder` a place from which the checkout in `source` is imported as plywise."""
    package = folder / "plywise"
    package.mkdir(parents=True)
    (package / "__init__.py").symlink_to(source / "top" / "__init__.py")
    for name in PACKAGES:
        (package / name).symlink_to(source / name)
    return folder


@contextlib.contextmanager
def versions(arguments: Namespace) -> Iterator[tuple[Rate, Rate]]:
    """This checkout and the release."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    export = ["git", "-C", ROOT, "archive", arguments.release or LAST_RELEASE]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        archive = subprocess.run(export, capture_output=True, check=True).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        with (
            version(link_package(ROOT, folder / "ours")) as ours,
            version(link_package(folder, folder / "released")) as released,
        ):
            yield ours, released


def ratios(both: tuple[Rate, Rate], pairs: int, **request: object) -> list[float]:
    """Ours over the release's, for each seed. They take turns to go first."""
    for rate in both:
        rate(seed=pairs, **request)  # This compiles, and maps the memory.
    found = []
    for seed in range(pairs):
        order = both if seed % 2 == 0 else both[::-1]
        rates = {rate: rate(seed=seed, **request) for rate in order}
        found.append(rates[both[0]] / rates[both[1]])
    return found


def geometric_mean(columns: list[list[float]]) -> str:
    """Over the games, with the standard error that follows from theirs."""
    logs = [mean_and_error([math.log(ratio) for ratio in column]) for column in columns]
    mean = math.exp(statistics.fmean(log for log, _ in logs))
    return f"{mean:.2f} ± {mean * math.hypot(*(error for _, error in logs)) / len(logs):.2f}"


def compare(arguments: Namespace, games: list[str], cases: dict[str, tuple[int, dict]]) -> None:
    """A table with a row for each game, and a column for each case's pairs and request."""
    games = arguments.games.split() if arguments.games else games
    columns: dict[str, list[list[float]]] = {name: [] for name in cases}

    def rows(both: tuple[Rate, Rate]) -> Iterator[list[str]]:
        for game in games:
            for name, (pairs, request) in cases.items():
                columns[name].append(ratios(both, scaled(pairs, arguments), game=game, **request))
            yield [game, *(with_error(column[-1], ".2f") for column in columns.values())]
        yield ["Geometric mean", *map(geometric_mean, columns.values())]

    header = [f"{name} ({scaled(pairs, arguments)} pairs)" for name, (pairs, _) in cases.items()]
    with versions(arguments) as both:
        table(["Game", *header], rows(both))


def uct(arguments: Namespace) -> None:
    """uct's simulations a second, in a new agent's first search"""
    cases = {
        "10 ms": (40, {"agent": "uct", "seconds": 0.01}),
        "20,000 simulations": (20, {"agent": "uct", "rollouts": 20_000}),
        "0.3 s": (6, {"agent": "uct", "seconds": 0.3}),
        "1 s": (4, {"agent": "uct", "seconds": 1}),
    }
    compare(arguments, TREE_GAMES, cases)


def others(arguments: Namespace) -> None:
    """the roll-outs a second of other agents in searches of 50 ms, and training's positions"""
    agents = (arguments.agents or "champion lucb").split()
    cases = {f"`{agent}`": (20, {"agent": agent, "seconds": 0.05}) for agent in agents}
    if not arguments.agents:
        cases["training"] = (6, {"practice_seconds": 0.5})
    compare(arguments, OTHER_GAMES, cases)


if __name__ == "__main__":
    main(
        __doc__,
        uct,
        others,
        release=f"a commit; by default {LAST_RELEASE}",
        games="specs with spaces between them",
        agents="for the section `others`: specs with spaces between them",
    )
