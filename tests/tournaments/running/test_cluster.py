import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import LocalCluster
from fork_server import Fork
from running import BAD_AGENTS, games_of, stored_lines, wait_until

from plywise.tournaments import Tournament, TournamentError
from plywise.tournaments.running import pool
from plywise.tournaments.running.supervisor import Run, supervise


@pytest.fixture
def cluster():
    """A real scheduler and two worker processes, all on loopback."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with LocalCluster(
        n_workers=0, host="127.0.0.1", protocol="tcp", dashboard_address=None
    ) as local:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address]
        command += ["--host=127.0.0.1", "--nthreads=1", "--no-nanny", "--no-dashboard"]
        workers = [Fork(command, **quiet) for _ in range(2)]
        try:
            wait_until(lambda: len(local.scheduler.workers) == 2)
            yield local.scheduler_address, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_cluster_that_loses_a_worker_plays_the_games_of_a_local_run(cluster, tmp_path):
    address, workers = cluster
    agents = ["uct", f"slow={BAD_AGENTS}:Polite(pause=0.05)"]
    agents += [f"{name}={BAD_AGENTS}:{name}(time=10ms)" for name in ("Exits", "HangsInC")]
    settings = {"games": 4, "rollouts": 20, "gauntlet": True}
    remote = Tournament("connect_four", agents, scheduler=address, out=tmp_path, **settings)
    with ThreadPoolExecutor() as background:
        running = background.submit(remote.run)
        wait_until(lambda: stored_lines(tmp_path) or running.done())
        workers[0].kill()
        assert len(stored_lines(tmp_path)) < 12
        results = running.result(timeout=180)
    assert results.to_dict()["endings"] == {"normal": 4, "crash": 4, "time": 4}
    local = Tournament("connect_four", agents, **settings).run()
    assert games_of(results.records()) == games_of(local.records())


def test_losing_the_last_worker_is_said_and_then_ends_the_run(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("plywise.tournaments.running.pool._WAIT_FOR_WORKERS", 1)
    agents = ["random", f"{BAD_AGENTS}:Polite(pause=0.05)"]
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **options) as local,
        ThreadPoolExecutor() as background,
    ):
        address = local.scheduler_address
        tournament = Tournament("tic_tac_toe", agents, games=1000, scheduler=address, out=tmp_path)
        running = background.submit(tournament.run)
        wait_until(lambda: stored_lines(tmp_path) or running.done())
        local.scale(0)
        with pytest.raises(TournamentError, match="has had no worker for 1s"):
            running.result(timeout=60)
    assert any("has no worker" in message for message in caplog.messages)
    assert 0 < len(stored_lines(tmp_path)) < 1000


def test_an_adaptive_cluster_starts_from_none_and_all_who_join_are_used(monkeypatch):
    together = threading.Barrier(4, timeout=60)
    monkeypatch.setitem(vars(threading), "in_test", together)  # tasks are pickled, even in here

    def game(run, job):
        return job and vars(threading)["in_test"].wait() + 1

    monkeypatch.setattr(pool, "supervise", game)
    monkeypatch.setattr(pool, "_BACKLOG", 0)
    monkeypatch.setattr(pool, "_COUNT_SECONDS", 0.05)
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with (
        LocalCluster(n_workers=0, threads_per_worker=4, processes=False, **options) as local,
        pool.cluster_pool(local.scheduler_address) as games,
    ):
        local.adapt(minimum=0, maximum=1, interval="50ms")
        assert sorted(games.results([0], [1] * 4)) == [1, 2, 3, 4]


def test_a_machine_with_another_plywise_is_refused():
    with pytest.raises(TournamentError, match="has another plywise"):
        supervise(Run("run", 1, b"", "another digest"), None)
