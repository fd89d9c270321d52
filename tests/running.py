"""Running the command."""

import json
import subprocess
import sys
import time
from pathlib import Path

import fork_server

PLYWISE = str(Path(sys.executable).with_name("plywise"))
BAD_AGENTS = Path(__file__).with_name("bad_agents.py")


def python(*words, fresh=False, **options):
    """Run Python in a new process. Only a `fresh` one does its own imports, which take a second."""
    command = [sys.executable, *map(str, words)]
    if fresh:
        return subprocess.run(command, capture_output=True, text=True, timeout=240, **options)
    return fork_server.run(command, timeout=240, **options)


def plywise(*words, status=0, **options):
    done = python(PLYWISE, *words, **options)
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stderr
    return done


def plywise_json(*words, **options):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(plywise(*words, "--json", **options).stdout, parse_constant=refuse)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def stored_lines(folder):
    games = Path(folder) / "games.jsonl"
    return games.read_text().splitlines() if games.exists() else []


def games_of(records):
    """What must not depend on timing or workers, with each game required to appear once."""
    records = [json.loads(record) if isinstance(record, str) else record for record in records]
    games = {r["id"]: (r["players"], r["moves"], r["returns"], r["termination"]) for r in records}
    assert len(games) == len(records)
    return games
