"""How long `scripts/run tournament` takes to store its first game, beside the first release.

Run nothing else meanwhile. Both are copied out of git, so commit first, and both run on this
environment's libraries. They take turns, so that a change in the machine's speed affects both.
"""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import venv
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import psutil
from bench import main, table, with_error

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "01ab243"
LAUNCHER = "#!{python}\nfrom plywise.cli import main\nmain()\n"


class Start(NamedTuple):
    seconds: float
    cpu_seconds: float  # of the runner and its workers


def install(revision: str, folder: Path) -> None:
    """A checkout whose .venv `scripts/run` finds ready, with nothing downloaded."""
    archive = subprocess.check_output(["git", "-C", ROOT, "archive", revision])
    venv.create(folder / ".venv", symlinks=True)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    [own] = folder.glob(".venv/lib/*/site-packages")
    (own / "plywise").mkdir()
    (own / "plywise/__init__.py").touch()  # or a plywise among the libraries would come first
    packages = [marker.parent.name for marker in folder.glob("*/__init__.py")]
    for package in packages:
        (own / "plywise" / package).symlink_to(folder / package)
    libraries = [entry for entry in sys.path if Path(entry).name == own.name]
    (own / "libraries.pth").write_text("\n".join(libraries))
    launcher = folder / ".venv/bin/plywise"
    launcher.write_text(LAUNCHER.format(python=folder / ".venv/bin/python"))
    launcher.chmod(0o755)
    checksum = subprocess.check_output("cksum", input=(folder / "pyproject.toml").read_bytes())
    (folder / ".venv/installed").write_text(f"{folder} {checksum.decode().strip()} ")
    subprocess.run([sys.executable, "-m", "compileall", "-q", *packages], cwd=folder, check=True)


@contextlib.contextmanager
def checkouts() -> Iterator[list[Path]]:
    with tempfile.TemporaryDirectory() as top:
        folders = [Path(top).resolve() / revision for revision in (RELEASE, "HEAD")]
        for folder in folders:
            install(folder.name, folder)
        yield folders


def start(checkout: Path, *, cold: bool) -> Start:
    games, cache = checkout / "out" / "games.jsonl", checkout / "cache"
    for stale in [games.parent, *[cache] * cold]:
        shutil.rmtree(stale, ignore_errors=True)
    command = [checkout / "scripts/run", "tournament", "--out", games.parent]
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(cache)}
    quiet = subprocess.DEVNULL
    started = time.perf_counter()
    runner = psutil.Popen(command, env=environment, stdout=quiet, stderr=quiet)
    while not (games.exists() and games.stat().st_size):
        if runner.poll() is not None:
            raise SystemExit(f"The tournament of {checkout.name} stored no game.")
        time.sleep(0.005)
    seconds, workers = time.perf_counter() - started, runner.children()
    cpu_seconds = sum(sum(process.cpu_times()[:4]) for process in (runner, *workers))
    runner.send_signal(signal.SIGTERM)
    runner.wait()
    for worker in workers:
        with contextlib.suppress(psutil.NoSuchProcess):
            worker.kill()
    return Start(seconds, cpu_seconds)


def row(name: str, folders: list[Path], runs: int, *, cold: bool) -> list[str]:
    rounds = []
    for number in range(runs):
        order = folders[::-1] if number % 2 else folders
        measured = {folder: start(folder, cold=cold) for folder in order}
        rounds.append([measured[folder] for folder in folders])
    return [
        f"{name}, {runs} runs",
        with_error([old.seconds for old, _ in rounds], ".2f"),
        with_error([new.seconds for _, new in rounds], ".2f"),
        with_error([new.seconds / old.seconds for old, new in rounds], ".2f"),
        with_error([new.cpu_seconds / old.cpu_seconds for old, new in rounds], ".2f"),
    ]


def first_game(arguments: Namespace) -> None:
    """seconds until the default tournament has stored a game, with an empty cache and a full one"""
    starts = [("Cold", 3, True), ("Warm", 10, False)]  # the first fills the cache for the second
    with checkouts() as folders:
        table(
            ["Start", RELEASE, "Now", "Ratio", "Ratio of CPU time"],
            (
                row(name, folders, max(2, round(runs * arguments.scale)), cold=cold)
                for name, runs, cold in starts
            ),
        )


if __name__ == "__main__":
    main(__doc__, first_game)
