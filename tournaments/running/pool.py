"""Where the games are played: on this machine's cores, or on a Dask cluster."""

import contextlib
import logging
import sys
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from plywise.tournaments.errors import TournamentError
from plywise.tournaments.records import GameRecord

from .referee import Check
from .schedule import Match
from .supervisor import Run, stop_workers, supervise

_log = logging.getLogger("plywise")
_QUIET_SECONDS = 2  # without a result, after which a pool sees whether it still has workers
_WAIT_FOR_WORKERS = 60  # seconds


@dataclass
class Pool:
    submit: Callable[[Any], Future[Any]]
    size: int
    when_quiet: Callable[[], None] = lambda: None

    def results(self, checks: Iterable[Check], matches: Iterable[Match]) -> Iterator[GameRecord]:
        """Games as they end. The first starts as soon as one of the checks has been passed.

        Only a few jobs are out at once, so memory stays flat.
        """
        waiting, running = iter(matches), set(map(self.submit, checks))
        while running:
            finished, running = wait(running, _QUIET_SECONDS, FIRST_COMPLETED)
            if not finished:
                self.when_quiet()
                continue
            for future in sorted(finished, key=lambda future: future.exception() is not None):
                if record := future.result():
                    yield record
            running.update(map(self.submit, islice(waiting, 3 * self.size - len(running))))


def _new_run(workers: int) -> Run:
    return Run(uuid.uuid4().hex, workers, str(Path.cwd()), tuple(map(str, sys.path)))


@contextlib.contextmanager
def local_pool(workers: int) -> Iterator[Pool]:
    run = _new_run(workers)
    threads = ThreadPoolExecutor(2 * workers)
    try:
        yield Pool(lambda job: threads.submit(supervise, run, job), workers)
    finally:
        stop_workers(run)
        threads.shutdown(cancel_futures=True)


@contextlib.contextmanager
def cluster_pool(address: str) -> Iterator[Pool]:
    """One game at a time on each thread of each Dask worker. Dask replays a lost worker's games."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise TournamentError('A scheduler needs Dask: pip install ".[cluster]"') from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise TournamentError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
    run = _new_run(sys.maxsize)
    with client:
        _wait_for_workers(client, address)
        executor = client.get_executor(pure=False)
        try:
            size = max(sum(client.nthreads().values()), 1)
            yield Pool(
                lambda job: executor.submit(supervise, run, job),
                size,
                lambda: _wait_for_workers(client, address),
            )
        except (CancelledError, KilledWorker) as error:
            raise TournamentError(f"The cluster at {address} failed: {error!r}") from None
        finally:
            if client.status == "running":
                executor.shutdown(wait=False)
                client.run(stop_workers, run, on_error="ignore")


def _wait_for_workers(client: Any, address: str) -> None:
    with contextlib.suppress(OSError):  # a lost scheduler cancels the jobs, which says so
        if client.status != "running" or client.nthreads():
            return
    _log.warning("The scheduler at %s has no worker. Waiting %ds.", address, _WAIT_FOR_WORKERS)
    try:
        client.wait_for_workers(1, timeout=_WAIT_FOR_WORKERS)
    except OSError:
        raise TournamentError(
            f"The scheduler at {address} has had no worker for {_WAIT_FOR_WORKERS}s."
        ) from None
