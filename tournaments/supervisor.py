"""Runs jobs in worker processes that it can kill, on this machine or inside a cluster's worker."""

import contextlib
import logging
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from multiprocessing import Pipe
from typing import Any

from .errors import TournamentError
from .journal import REFEREE, Journal
from .match import Check
from .schedule import Match

_POLL_SECONDS = 0.1
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")


@dataclass(frozen=True)
class Run:
    """One call of `Tournament.run`, and where its users' code is found."""

    id: str
    folder: str
    search_path: tuple[str, ...]


class _LostError(Exception):
    """The worker is gone. Has the termination and the reason."""


class _Worker:
    def __init__(self, run: Run) -> None:
        self._connection, theirs = Pipe()
        with tempfile.TemporaryFile() as shared, theirs:
            self.journal = Journal(shared.fileno())
            descriptors = theirs.fileno(), shared.fileno()
            # Not multiprocessing: that would run a script's top level again, and Dask forbids it.
            command = [sys.executable, "-P", "-c", f"from {__package__}.worker import main; main()"]
            self._process = subprocess.Popen(
                [*command, *map(str, descriptors), str(os.getpid())],
                pass_fds=descriptors,
                stdin=subprocess.DEVNULL,
                stdout=2,  # what agents print must not mix with results
                env={**_ONE_THREAD, "PYTHONUNBUFFERED": "1", **os.environ},
                start_new_session=True,  # Ctrl-C is the runner's business, and never a forfeit
            )
        self._connection.send((run.folder, run.search_path))

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def ask(self, job: Match | Check) -> Any:
        self.journal.reset()
        try:
            self._connection.send(job)
            while True:
                self._wait()
                kind, content = self._connection.recv()
                if kind == "done":
                    return content
                if kind == "failed":
                    raise TournamentError(content)
                logging.getLogger(content[0]).log(content[1], "%s", content[2])
        except (EOFError, OSError):
            self.kill()
            code = self._process.returncode
            how = f"exited with code {code}" if code >= 0 else f"died of signal {-code}"
            raise _LostError("crash", f"its process {how}") from None

    def _wait(self) -> None:
        overdue = None
        while not self._connection.poll(_POLL_SECONDS):
            if not self.alive and not self._connection.poll():
                raise EOFError  # a child of the agent may be holding the pipe open
            watched = self.journal.watched()
            if watched == overdue:  # seen twice, so not a torn read
                self.kill()
                raise _LostError("time", "it did not answer in time and was stopped")
            overdue = watched if time.monotonic() > watched[0] else None

    def kill(self) -> None:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()


_lock = threading.Lock()
_workers: dict[tuple[str, int], _Worker] = {}  # by run and thread
_stopped: set[str] = set()


def supervise(run: Run, job: Match | Check) -> Any:
    """Do a job in this thread's worker. An agent that hangs or kills the worker forfeits."""
    for last_try in (False, True):
        worker = _worker_for(run)
        try:
            return worker.ask(job)
        except _LostError as lost:
            termination, reason = lost.args
        seat = worker.journal.watched()[1]
        if seat != REFEREE and run.id not in _stopped:
            if isinstance(job, Check):
                raise TournamentError(f"{job.entrants[seat].label} cannot be set up: {reason}.")
            return worker.journal.forfeit(job, seat, termination, reason)
        if last_try or termination == "time":
            break
    raise TournamentError(f"A worker failed outside any agent's move: {reason}. Check the game.")


def _worker_for(run: Run) -> _Worker:
    key = run.id, threading.get_ident()
    with _lock:
        if run.id in _stopped:
            raise TournamentError("The tournament has been stopped.")
        if key not in _workers or not _workers[key].alive:
            _workers[key] = _Worker(run)
        return _workers[key]


def stop_workers(run: Run) -> None:
    """Kill this process's workers for `run`, and start no more."""
    with _lock:
        _stopped.add(run.id)
        for key in [key for key in _workers if key[0] == run.id]:
            _workers.pop(key).kill()
