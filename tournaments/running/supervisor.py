"""Runs jobs in worker processes that it can kill, on this machine or inside a cluster's worker."""

import contextlib
import functools
import hashlib
import importlib
import logging
import platform
import select
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from plywise.core.workers import start_worker
from plywise.tournaments.errors import TournamentError, WorkerError

from .journal import REFEREE, Forfeit, Journal
from .referee import Check
from .schedule import Match

_POLL_MILLISECONDS = 100
# After a game of fewer seconds, a worker is sent its next one early, so that it never waits.
_SHORT_GAME = 0.5
_MOST_LOSSES = 3  # of workers to one job, outside any agent's code


@dataclass(frozen=True)
class Run:
    """One call of `Tournament.run`, and its users' code."""

    id: str
    workers: int  # the most that one process may start
    snapshot: bytes = field(repr=False)  # pickled
    release: str | None  # the runner's `release_digest`, if workers may have another plywise


@functools.cache
def release_digest() -> str:
    """The hash of plywise's own source, which may differ between two copies of one version."""
    digest = hashlib.sha256()
    for package in ("core", "games", "agents", "tournaments"):
        folder = Path(importlib.import_module(f"plywise.{package}").__path__[0])
        for file in sorted(folder.rglob("*.py")):
            digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


class _LostError(Exception):
    """The worker is gone. The arguments are the termination and the reason."""


class _NotStartedError(Exception):
    """The worker was lost before it began the job, as one is that leaves after a long idle."""


class _Worker:
    def __init__(self, run: Run) -> None:
        self.jobs = 0
        self.capacity = 1  # the most jobs that it may hold at once
        self._has_worked = False
        self._sending = threading.Lock()
        self._last_done = threading.Event()  # It is set when the job that was sent last is done.
        self._last_done.set()
        self._process = start_worker(f"{__package__}.worker")
        self._connection = self._process.connection
        self.journal = Journal(self._process.shared.fileno())
        self.journal.reset()
        self._inbox = select.poll()
        self._inbox.register(self._connection, select.POLLIN)
        # The snapshot goes with the first job. Sending may block, and here would hold up others.
        self._unsent_snapshot: bytes | None = run.snapshot

    @property
    def killed(self) -> bool:
        return self._process.popen.returncode is not None

    def ask(self, job: Match | Check) -> Any:
        """Send a job at once, and supervise it when those sent before it are done."""
        done = threading.Event()
        try:
            with self._sending, contextlib.suppress(OSError):  # A loss will show in receiving.
                previous_done = self._last_done
                self._last_done = done
                snapshot, self._unsent_snapshot = self._unsent_snapshot, None
                if snapshot is not None:
                    self._connection.send_bytes(snapshot)
                self._connection.send(job)
            previous_done.wait()
            if self.killed:
                raise _NotStartedError
            started = time.monotonic()
            answer = self._answer()
            self.capacity = 2 if time.monotonic() - started < _SHORT_GAME else 1
            return answer
        finally:
            done.set()

    def _answer(self) -> Any:
        try:
            answer = self._receive()
        except _LostError:
            if self._has_worked and self.journal.idle:
                raise _NotStartedError from None
            raise
        self._has_worked = True
        # A second message says that the agents are closed. The answer stands even without it.
        with contextlib.suppress(_LostError):
            self._receive()
        if isinstance(answer, WorkerError):
            raise answer
        return answer

    def _receive(self) -> Any:
        try:
            while True:
                self._wait()
                kind, content = self._connection.recv()
                if kind != "log":
                    return content
                logger_name, level, message = content
                logging.getLogger(logger_name).log(level, "%s", message)
        except (EOFError, OSError):
            self.kill()
            code = self._process.popen.returncode
            how = f"exited with code {code}" if code >= 0 else f"died of signal {-code}"
            raise _LostError("crash", f"its process {how}") from None

    def _wait(self) -> None:
        """Wait for a message, and kill the worker if it misses the deadline in its journal."""
        overdue = None
        while not self._inbox.poll(_POLL_MILLISECONDS):
            if self._process.popen.poll() is not None and not self._connection.poll():
                raise EOFError  # A child of the agent may be holding the pipe open.
            watched = self.journal.watched()
            if watched == overdue:  # It was seen twice, so it was not read in the midst of a write.
                self.kill()
                raise _LostError("time", "it did not answer in time and was stopped")
            overdue = watched if time.monotonic() > watched.deadline else None

    def kill(self) -> None:
        self._process.kill()


_changed = threading.Condition()
_workers: dict[str, list[_Worker]] = {}  # by run
_stopped: set[str] = set()


def supervise(run: Run, job: Match | Check) -> Any:
    """Do a job in one of the run's workers. An agent that hangs or kills the worker forfeits."""
    if run.release and run.release != release_digest():
        raise TournamentError(
            f"The cluster's machine {platform.node()} has another plywise than this one. "
            "Install the same on all machines, and start their workers again."
        )
    losses = 0
    while True:
        with _place_in_worker(run) as worker:
            try:
                return worker.ask(job)
            except _NotStartedError:
                continue
            except _LostError as lost:
                termination, reason = lost.args
        losses += 1
        seat = worker.journal.watched().seat
        if seat != REFEREE and run.id not in _stopped:
            if isinstance(job, Check):
                _, entrant = job.trials[seat]
                raise TournamentError(f"{entrant.label} cannot be set up: {reason}.")
            return worker.journal.forfeit(job, Forfeit(seat, termination, reason))
        if losses == _MOST_LOSSES or termination == "time":
            raise TournamentError(f"A worker failed outside any move: {reason}. Check the game.")


@contextlib.contextmanager
def _place_in_worker(run: Run) -> Iterator[_Worker]:
    with _changed:
        worker: Any = _changed.wait_for(lambda: _worker_with_room(run))
        worker.jobs += 1
    try:
        yield worker
    finally:
        with _changed:
            worker.jobs -= 1
            _changed.notify_all()


def _worker_with_room(run: Run) -> _Worker | None:
    if run.id in _stopped:
        raise TournamentError("The tournament has been stopped.")
    workers = [worker for worker in _workers.get(run.id, []) if not worker.killed]
    _workers[run.id] = workers
    if len(workers) < run.workers and all(worker.jobs for worker in workers):
        workers.append(_Worker(run))
    with_room = (worker for worker in workers if worker.jobs < worker.capacity)
    return min(with_room, key=lambda worker: worker.jobs, default=None)


def stop_workers(run_id: str) -> None:
    """Kill this process's workers for a run, and start no more."""
    with _changed:
        _stopped.add(run_id)
        for worker in _workers.pop(run_id, []):
            worker.kill()
        _changed.notify_all()
