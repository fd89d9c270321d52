"""Where the games are played: on this machine's cores, or on a Dask cluster."""

import contextlib
import logging
import pickle
import sys
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from itertools import islice
from pathlib import Path
from typing import Any

from plywise.core.snapshot.snapshot import Snapshot
from plywise.tournaments.errors import TournamentError
from plywise.tournaments.records import GameRecord

from .referee import Check
from .schedule import Match
from .supervisor import Run, release_digest, stop_workers, supervise

_log = logging.getLogger("plywise")
_COUNT_SECONDS = 0.5  # between two counts of a cluster's threads
_WAIT_FOR_WORKERS = 60  # seconds after the last has left
_WAIT_FOR_FIRST_WORKER = 3600  # seconds, since a batch queue may be long
_BACKLOG = 100  # This many more games are queued, since an adaptive cluster grows by its backlog.
_JOBS_PER_WORKER = 3


class Pool:
    """`size` is the number of games that can be played at once."""

    def __init__(self, submit: Callable[[Any], Future[Any]], size: int) -> None:
        self.submit, self.size = submit, size

    def results(self, checks: Iterable[Check], matches: Iterable[Match]) -> Iterator[GameRecord]:
        """Games as they end. The first starts as soon as one of the checks has been passed."""
        waiting = iter(matches)
        running = set(map(self.submit, checks))
        checked = False
        while running:
            finished, running = wait(running, _COUNT_SECONDS, FIRST_COMPLETED)
            # Failures come last, so that the games which ended with them are still stored.
            for future in sorted(finished, key=lambda future: future.exception() is not None):
                checked = True
                if record := future.result():
                    yield record
            room = max(self._most_jobs() - len(running), 0)
            if checked:
                running.update(map(self.submit, islice(waiting, room)))

    def _most_jobs(self) -> int:
        """Only a few are out at once, so memory stays flat."""
        return _JOBS_PER_WORKER * self.size


class _ClusterPool(Pool):
    """Follows the cluster's size as workers come and go."""

    def __init__(self, submit: Callable[[Any], Future[Any]], client: Any, address: str) -> None:
        threads = sum(client.nthreads().values())
        super().__init__(submit, max(threads, 1))
        self._client, self._address = client, address
        self._had_workers = threads > 0
        self._counted = time.monotonic()
        self._empty_since: float | None = None

    def _most_jobs(self) -> int:
        if time.monotonic() > self._counted + _COUNT_SECONDS and self._client.status == "running":
            # A lost scheduler shows when its jobs are cancelled.
            with contextlib.suppress(OSError):
                self._count_threads()
        return super()._most_jobs() + _BACKLOG

    def _count_threads(self) -> None:
        threads = sum(self._client.nthreads().values())
        self._counted = time.monotonic()
        patience = _WAIT_FOR_WORKERS if self._had_workers else _WAIT_FOR_FIRST_WORKER
        if threads:
            self.size = threads
            self._had_workers = True
            self._empty_since = None
        elif self._empty_since is None:
            self._empty_since = self._counted
            _log.warning("The scheduler at %s has no worker. Waiting %ds.", self._address, patience)
        elif self._counted > self._empty_since + patience:
            raise TournamentError(
                f"The scheduler at {self._address} has had no worker for {patience}s."
            )


def _new_run(workers: int, names: Iterable[str | Path], release: str | None = None) -> Run:
    return Run(uuid.uuid4().hex, workers, pickle.dumps(Snapshot(names)), release)


@contextlib.contextmanager
def local_pool(workers: int, names: Iterable[str | Path] = ()) -> Iterator[Pool]:
    """`names` are those of the users' code in the jobs' specs, and the paths of their networks."""
    run = _new_run(workers, names)
    threads = ThreadPoolExecutor(2 * workers)
    try:
        yield Pool(lambda job: threads.submit(supervise, run, job), workers)
    finally:
        stop_workers(run.id)
        threads.shutdown(cancel_futures=True)


@contextlib.contextmanager
def cluster_pool(address: str, names: Iterable[str | Path] = ()) -> Iterator[Pool]:
    """One game at a time on each thread of each Dask worker. Dask replays a lost worker's games."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise TournamentError('A scheduler needs Dask: pip install ".[cluster]"') from None
    run = _new_run(sys.maxsize, names, release_digest())
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise TournamentError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        executor = client.get_executor(pure=False)
        try:
            # The run is sent to the cluster once, and each job only refers to it.
            shared = client.submit(pickle.loads, pickle.dumps(run))
            yield _ClusterPool(lambda job: executor.submit(supervise, shared, job), client, address)
        except (CancelledError, KilledWorker) as error:
            raise TournamentError(f"The cluster at {address} failed: {error!r}") from None
        finally:
            if client.status == "running":
                executor.shutdown(wait=False)
                client.run(stop_workers, run.id, on_error="ignore")
