"""What the tournament runner costs. Run nothing else meanwhile."""

import json
import os
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from pathlib import Path

from bench import main, scaled, table, with_error

PLYWISE = str(Path(sys.executable).with_name("plywise"))
PLAYERS = ["--agent=uct(solve=false)", "--agent=mogo", "--time=1ms"]


def run(*words: str) -> tuple[float, float]:
    """The seconds that a command takes, and the megabytes at the peak of its largest process."""
    started = time.perf_counter()
    quiet = subprocess.DEVNULL
    process = subprocess.Popen([PLYWISE, *words], stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"plywise {' '.join(words)} failed")
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def timed_games(games: int, workers: int, seed: int) -> tuple[float, float]:
    """The seconds from the first stored game to the last, and the agents' own share of those."""
    with tempfile.TemporaryDirectory() as out:
        run(
            "tournament",
            *PLAYERS,
            f"--games={games + 1}",
            f"--workers={workers}",
            f"--seed={seed}",
            f"--out={out}",
        )
        first, last = (Path(out, name) for name in ("tournament.json", "games.jsonl"))
        records = map(json.loads, last.read_text().splitlines()[1:])
        thinking = sum(sum(record["seconds"]) for record in records)
        return last.stat().st_mtime - first.stat().st_mtime, thinking


def throughput(arguments: Namespace) -> None:
    """Connect Four at 1 ms a move, in four runs"""
    games = scaled(300, arguments)
    timed_games(2, 1, 0)  # compiles
    runs = [[timed_games(games, workers, seed) for workers in (1, 2)] for seed in range(4)]
    speed_ups = [one[0] / two[0] for one, two in runs]
    overheads = [one[0] / one[1] - 1 for one, _ in runs]
    rows = [
        ["Games a second, two workers over one", with_error(speed_ups, ".2f")],
        ["Time added to the agents' own", with_error(overheads, ".1%")],
    ]
    table([f"{games} games a run", "Result"], rows)


def size(arguments: Namespace) -> None:
    """seconds and peak megabytes with many games of Connect Four, measured once"""

    def row(games: int) -> list[str]:
        with tempfile.TemporaryDirectory() as out:
            command = ["tournament", "--agent=a=random", "--agent=b=random", f"--out={out}"]
            measured = [run(*command, f"--games={total}") for total in (games, games + 2)]
            measured.append(run("report", out))
        return [f"{games:,}", *(f"{seconds:.1f} s, {peak:.0f} MB" for seconds, peak in measured)]

    sizes = [scaled(games, arguments) for games in (10_000, 100_000)]
    table(["Games", "Play", "Resume", "Report"], map(row, sizes))


if __name__ == "__main__":
    main(__doc__, throughput, size)
