"""What the tournament runner costs. Run nothing else meanwhile."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from pathlib import Path
from typing import NamedTuple

from bench import main, scaled, table, with_error

PLYWISE = str(Path(sys.executable).with_name("plywise"))
PLAYERS = ["--agent=uct(solve=false)", "--agent=mogo", "--time=1ms"]


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float  # This covers all processes, and depends far less on the machine's load.
    megabytes: float  # at the peak of the largest process

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.megabytes:.0f} MB"


def run(*words: str) -> Cost:
    started = time.perf_counter()
    quiet = subprocess.DEVNULL
    process = subprocess.Popen([PLYWISE, *words], stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"plywise {' '.join(words)} failed")
    cpu_seconds = usage.ru_utime + usage.ru_stime
    return Cost(time.perf_counter() - started, cpu_seconds, usage.ru_maxrss / 1024)


def timed_games(games: int, workers: int, seed: int) -> tuple[float, float]:
    """The seconds from the first stored game to the last, and the seconds that the agents took."""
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
    timed_games(2, 1, 0)  # This compiles the agents.
    runs = [[timed_games(games, workers, seed) for workers in (1, 2)] for seed in range(4)]
    speed_ups = [one[0] / two[0] for one, two in runs]
    overheads = [one[0] / one[1] - 1 for one, _ in runs]
    rows = [
        ["Games a second, two workers over one", with_error(speed_ups, ".2f")],
        ["Time added to the agents' own", with_error(overheads, ".1%")],
    ]
    table([f"{games} games a run", "Result"], rows)


def costs(games: int) -> list[Cost]:
    """The costs of playing so many games, of resuming for one more pair, and of the report."""
    with tempfile.TemporaryDirectory() as out:
        command = ["tournament", "--agent=a=random", "--agent=b=random", f"--out={out}"]
        played = [run(*command, f"--games={total}") for total in (games, games + 2)]
        return [*played, run("report", out)]


def size(arguments: Namespace) -> None:
    """seconds and peak megabytes with many games of Connect Four, the small run before and after"""
    few, many = (scaled(games, arguments) for games in (10_000, 100_000))
    before, large, after = map(costs, (few, many, few))
    rows = zip((few, many, few), (before, large, after), strict=True)
    table(["Games", "Play", "Resume", "Report"], ([f"{n:,}", *row] for n, row in rows))
    small_runs = before[0], after[0]
    wall = large[0].seconds / statistics.fmean(cost.seconds for cost in small_runs)
    cpu = large[0].cpu_seconds / statistics.fmean(cost.cpu_seconds for cost in small_runs)
    print(f"Ten times the games take {wall:.1f} times as long, and {cpu:.1f} times the CPU time.")


if __name__ == "__main__":
    main(__doc__, throughput, size)
