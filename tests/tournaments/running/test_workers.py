import importlib
import subprocess
import sys

import psutil
import pytest
from engines import fake
from running import BAD_AGENTS, wait_until
from toy_games import Nim

from plywise.core.workers import start_worker, started_early
from plywise.tournaments import Tournament, TournamentError
from plywise.tournaments.running.pool import local_pool
from plywise.tournaments.running.progress import gauge
from plywise.tournaments.running.referee import Check, checks_for
from plywise.tournaments.settings import Sprt
from plywise.tournaments.statistics.sprt import SequentialTest

WORKER = "plywise.tournaments.running.worker"
pytestmark = pytest.mark.usefixtures("real_workers")


def test_a_replacement_worker_freezes_what_its_agents_load():
    agents = ["loader=probes:Loader", f"exits={BAD_AGENTS}:Exits"]
    records = list(Tournament(Nim(21), agents, games=2, workers=1).run().records())
    assert [record["termination"] for record in records] == ["crash"] * 2
    assert {value for record in records for value in record["values"]} == {0, None}


def test_a_result_stands_whatever_an_agent_does_in_closing():
    results = Tournament(Nim(8), ["probes:ExitsInClosing", "random"], games=2, workers=1).run()
    assert results.to_dict()["endings"] == {"normal": 2}


def test_workers_that_left_while_idle_are_no_failures():
    tournament = Tournament(Nim(8), ["a=random", "b=random"], games=1)
    [match] = tournament._matches(lambda game_id: True)
    before = set(psutil.Process().children())
    with local_pool(3) as pool:
        [first, *_] = [future.result() for future in [pool.submit(match) for _ in range(3)]]
        idle = set(psutil.Process().children()) - before
        assert len(idle) == 3
        for worker in idle:
            worker.kill()
        wait_until(lambda: all(worker.status() == psutil.STATUS_ZOMBIE for worker in idle))
        assert pool.submit(match).result()["moves"] == first["moves"]


def test_a_hanging_engine_forfeits_with_its_last_lines_and_does_not_outlive_the_run(tmp_path):
    log = str(tmp_path / "log")
    agents = ["random", "engine=" + fake("uci", log, "hang")]
    results = Tournament("chess", agents, games=1, time="10ms", margin="500ms", workers=1).run()
    [record] = results.records()
    assert (record["termination"], "my last words" in record["reason"]) == ("time", True)
    processes = psutil.process_iter
    wait_until(lambda: not any(log in (p.info["cmdline"] or []) for p in processes(["cmdline"])), 5)


def test_a_worker_started_early_is_used_or_else_ended():
    before = set(psutil.Process().children())
    with started_early(WORKER, 2):
        early = {child.pid for child in set(psutil.Process().children()) - before}
        taken = start_worker(WORKER)
    taken.kill()
    assert (len(early), taken.popen.pid in early) == (2, True)
    assert not any(map(psutil.pid_exists, early))


def test_starting_workers_early_needs_no_heavy_import():
    program = "import sys, plywise.core.workers, plywise.core.cores; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"numpy", "pydantic", "pyspiel"} & set(loaded)


@pytest.mark.parametrize("workers", [1, 2, 3, 4])
def test_workers_check_everything_and_begin_with_different_entrants(workers):
    checks = checks_for(Check(list("abcde"), [], None), workers)
    assert [sorted(check.trials) for check in checks] == [list("abcde")] * workers
    assert len({check.trials[0] for check in checks}) == workers


def test_windows_is_refused_with_a_sentence(monkeypatch, tmp_path):
    tournament = Tournament("connect_four", ["uct", "random"], out=tmp_path / "run")
    monkeypatch.setattr(sys, "platform", "win32")
    with started_early(WORKER, 1), pytest.raises(TournamentError, match=r"Windows.*WSL"):
        tournament.run()
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize(
    ("llr", "drawn"),
    [(0, "----------|----------"), (1.2, "----------|===>------"), (-9, "<=========|----------")],
)
def test_an_sprts_progress_is_the_way_to_its_bounds(llr, drawn):
    test = SequentialTest(Sprt(elo0=0, elo1=10))
    test.llr = llr
    assert gauge(test) == f"H0 -2.94 [{drawn}] +2.94 H1, LLR {llr:+.2f}"


def test_an_sprts_bar_ends_at_its_verdict(in_process, capsys):
    agents = ["random", "flat"]
    results = Tournament("connect_four", agents, rollouts=50, sprt="0,100").run(progress=True)
    last = capsys.readouterr().err.split("\r")[-1]
    assert last.startswith("H0 -2.94 [<===")
    assert f"LLR {results.to_dict()['sprt']['llr']:+.2f}, {results.games} games" in last


def test_a_worker_plays_the_working_copy_with_the_scripts_settings(tmp_path, monkeypatch):
    source = "PLACE = 0\nclass Mine:\n    def __init__(self, game): pass\n"
    source += "    def choose(self, state, budget): return state.legal_actions()[{}PLACE]\n"
    for folder, sign in ("installed", ""), ("working", "-"):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "copied_bot.py").write_text(source.format(sign))
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "installed"))
    with monkeypatch.context() as briefly:
        briefly.syspath_prepend(tmp_path / "working")
        bot = importlib.import_module("copied_bot")
    bot.PLACE = 1
    agents = {"class": bot.Mine, "spec": "copied_bot:Mine"}
    try:
        results = Tournament(Nim(8), agents, games=2, workers=1).run()
    finally:
        del sys.modules["copied_bot"]
    last = Nim(8).new_initial_state().legal_actions()[-1]
    assert [record["moves"][0] for record in results.records()] == [last, last]
