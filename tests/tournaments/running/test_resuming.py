import os
import resource
import signal
import subprocess

import psutil
import pytest
from running import BAD_AGENTS, PLYWISE, games_of, plywise, plywise_json, stored_lines, wait_until

from plywise.tournaments import Results, Tournament, TournamentError
from plywise.tournaments.running.store import Store

SLOW = f"slow={BAD_AGENTS}:Polite(pause=0.005)"
COMMAND = ["tournament", "--agent=random", f"--agent={SLOW}", "--rollouts=5", "--games=60"]


@pytest.fixture(scope="module")
def undisturbed():
    return games_of(
        Tournament("connect_four", ["random", SLOW], games=60, rollouts=5).run().records()
    )


def start(*words, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([PLYWISE, *map(str, words)], start_new_session=True, **pipes, **options)


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_the_same_command_resumes_after_a_signal(tmp_path, stop, undisturbed):
    runner = start(*COMMAND, "--out", tmp_path, "--workers=1")
    wait_until(lambda: len(stored_lines(tmp_path)) >= 3)
    workers = psutil.Process(runner.pid).children()
    os.killpg(runner.pid, stop)
    assert b"Traceback" not in runner.communicate(timeout=60)[1]
    assert workers
    wait_until(lambda: all(map(gone, workers)), seconds=5)  # a killed process takes a moment
    assert plywise_json("report", tmp_path)["games"] < 60
    plywise(*COMMAND, "--out", tmp_path)
    assert games_of(stored_lines(tmp_path)) == undisturbed


def test_a_worker_stuck_in_c_dies_with_the_runner_who_alone_holds_the_folder(tmp_path):
    marker = tmp_path / "hanging"
    command = ["tournament", "--agent=random", f"--agent={BAD_AGENTS}:HangsInC", "--rollouts=1"]
    runner = start(*command, "--out", tmp_path, env={**os.environ, "HANG_MARKER": str(marker)})
    try:
        wait_until(marker.exists)
        assert "Another tournament" in plywise(*command, "--out", tmp_path, status=2).stderr
        workers = psutil.Process(runner.pid).children()
    finally:
        runner.kill()
    wait_until(lambda: all(map(gone, workers)), seconds=20)
    assert workers


def test_a_full_disk_loses_nothing(tmp_path, undisturbed, monkeypatch):
    def fill_the_disk(self, record):
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, limits[1]))
        try:
            original(self, record)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)

    limits, original = resource.getrlimit(resource.RLIMIT_FSIZE), Store.append
    monkeypatch.setattr(Store, "append", fill_the_disk)
    with pytest.raises(TournamentError, match="same command will resume"):
        Tournament("connect_four", ["random", SLOW], games=60, rollouts=5, out=tmp_path).run()
    assert (tmp_path / "games.jsonl").stat().st_size == 5000
    plywise(*COMMAND, "--out", tmp_path)
    assert games_of(stored_lines(tmp_path)) == undisturbed


def small(folder, **changes):
    settings = {"game": "connect_four", "agents": ["a=random", "b=flat"], "games": 4, "rollouts": 3}
    return Tournament(**settings | changes, out=folder, workers=1)


@pytest.fixture(scope="module")
def six_games():
    return games_of(small(None, games=6).run().records())


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[:-1],
        lambda data: data[:-40],
        lambda data: data + b"\0" * 100,
        lambda data: b"\xef\xbb\xbf" + data.replace(b"\n", b"\r\n") + b"\r\n",
        lambda data: data.decode().encode("utf-16"),
    ],
)
@pytest.mark.usefixtures("in_process")
def test_a_torn_or_resaved_file_resumes(tmp_path, damage, six_games):
    small(tmp_path / "damaged").run()
    games = tmp_path / "damaged" / "games.jsonl"
    games.write_bytes(damage(games.read_bytes()))
    small(tmp_path / "damaged", games=6).run()
    assert len(games.read_bytes().split(b'"id"')) == 7
    assert games_of(Results(games.parent).records()) == six_games


@pytest.mark.usefixtures("in_process")
def test_a_damaged_line_in_the_middle_is_named_and_kept(tmp_path):
    small(tmp_path).run()
    lines = stored_lines(tmp_path)
    (tmp_path / "games.jsonl").write_text("\n".join([lines[0], '{"id": 1}', *lines[1:], ""]))
    with pytest.raises(TournamentError, match="Line 2"):
        small(tmp_path).run()
    assert len(stored_lines(tmp_path)) == 5


@pytest.mark.usefixtures("in_process")
def test_entrants_games_and_rungs_can_be_added(tmp_path):
    before = games_of(small(tmp_path).run().records())
    more = {
        "agents": ["c=random", "a=random", "b=FLAT"],
        "game": ["pearl", "connect_four"],
        "games": 6,
        "rollouts": [2, 3],
    }
    after = games_of(small(tmp_path, **more).run().records())
    assert len(after) == 72
    assert {key: after[key] for key in before} == before
    assert after == games_of(small(None, **more).run().records())


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"seed": 5}, "seed was 0 and is now 5"),
        ({"rollouts": 4}, "was 3 roll-outs and is now 4 roll-outs"),
        ({"games": 2}, "games was 4 and is now 2"),
        ({"game": "pearl"}, "connect_four is gone"),
        ({"agents": ["a=random", "b=uct"]}, "b was flat and is now uct"),
    ],
)
@pytest.mark.usefixtures("in_process")
def test_other_changes_are_refused_by_name(tmp_path, changes, words):
    small(tmp_path).run()
    with pytest.raises(TournamentError, match=words):
        small(tmp_path, **changes).run()
