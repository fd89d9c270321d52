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
_SHORT_GAME = 0.5  # seconds; after one, a worker is sent its next game early so that it never waits


@dataclass(frozen=True)
class Run:
    """One call of `Tournament.run`, and its users' code."""

    id: str
    workers: int  # the most that one process may start
    snapshot: bytes = field(repr=False)  # pickled
    release: str | None  # the runner's `release_digest`, if workers may have another plywise


@functools.cache
def release_digest() -> str:
    """Of plywise's own source, which may differ between two copies of one version."""
    digest = hashlib.sha256()
    for package in ("core", "games", "agents", "tournaments"):
        folder = Path(importlib.import_module(f"plywise.{package}").__path__[0])
        for file in sorted(folder.rglob("*.py")):
            digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


class _LostError(Exception):
    """The worker is gone. Has the termination and the reason."""


class _NotStartedError(Exception):
    """The worker was lost before it began the job, as one is that leaves after a long idle."""


class _Worker:
    def __init__(self, run: Run) -> None:
        self.jobs, self.capacity = 0, 1
        self._has_worked = False
        self._sending, self._last_done = threading.Lock(), threading.Event()
        self._last_done.set()
        self._process = start_worker(f"{__package__}.worker")
        self._connection = self._process.connection
        self.journal = Journal(self._process.shared.fileno())
        self.journal.reset()
        self._inbox = select.poll()
        self._inbox.register(self._connection, select.POLLIN)
        self._unsent = [run.snapshot]  # sending may block, and here would hold up other workers

    @property
    def killed(self) -> bool:
        return self._process.popen.returncode is not None

    def ask(self, job: Match | Check) -> Any:
        """Send a job at once, and supervise it when those sent before it are done."""
        done = threading.Event()
        try:
            with self._sending, contextlib.suppress(OSError):  # a loss shows when receiving
                turn, self._last_done = self._last_done, done
                if self._unsent:
                    self._connection.send_bytes(self._unsent.pop())
                self._connection.send(job)
            turn.wait()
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
        with contextlib.suppress(_LostError):  # the answer stands, even if closing its agents fails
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
                logging.getLogger(content[0]).log(content[1], "%s", content[2])
        except (EOFError, OSError):
            self.kill()
            code = self._process.popen.returncode
            how = f"exited with code {code}" if code >= 0 else f"died of signal {-code}"
            raise _LostError("crash", f"its process {how}") from None

    def _wait(self) -> None:
        overdue = None
        while not self._inbox.poll(_POLL_MILLISECONDS):
            if self._process.popen.poll() is not None and not self._connection.poll():
                raise EOFError  # a child of the agent may be holding the pipe open
            watched = self.journal.watched()
            if watched == overdue:  # seen twice, so not a torn read
                self.kill()
                raise _LostError("time", "it did not answer in time and was stopped")
            overdue = watched if time.monotonic() > watched[0] else None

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
        seat, losses = worker.journal.watched()[1], losses + 1
        if seat != REFEREE and run.id not in _stopped:
            if isinstance(job, Check):
                _, entrant = job.trials[seat]
                raise TournamentError(f"{entrant.label} cannot be set up: {reason}.")
            return worker.journal.forfeit(job, Forfeit(seat, termination, reason))
        if losses == 3 or termination == "time":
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
    workers = _workers[run.id] = [w for w in _workers.get(run.id, []) if not w.killed]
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
