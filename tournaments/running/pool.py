"""Where the games are played: on this machine's cores, or on a Dask cluster."""

import contextlib
import itertools
import os
import sys
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from plywise.tournaments.errors import TournamentError

from .supervisor import Run, stop_workers, supervise


@dataclass
class Pool:
    submit: Callable[[Any], Future[Any]]
    size: int

    def results(self, jobs: Iterable[Any]) -> Iterator[Any]:
        """Results as they come. Only a few jobs are out at once, so memory stays flat."""
        waiting, running = iter(jobs), set[Future[Any]]()
        while True:
            running |= set(
                map(self.submit, itertools.islice(waiting, 3 * self.size - len(running)))
            )
            if not running:
                return
            finished, running = wait(running, return_when=FIRST_COMPLETED)
            for future in sorted(finished, key=lambda future: future.exception() is not None):
                yield future.result()


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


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
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            raise TournamentError(
                f"The scheduler at {address} has had no worker for 60s."
            ) from None
        executor = client.get_executor(pure=False)
        try:
            size = sum(client.nthreads().values())
            yield Pool(lambda job: executor.submit(supervise, run, job), size)
        except (CancelledError, KilledWorker) as error:
            raise TournamentError(f"The cluster at {address} failed: {error!r}") from None
        finally:
            if client.status == "running":
                executor.shutdown(wait=False)
                client.run(stop_workers, run, on_error="ignore")
