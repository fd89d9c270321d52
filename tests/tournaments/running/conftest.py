"""Tournaments whose games are refereed in the test's own process, which spares starting workers."""

import contextlib
import tempfile
from concurrent.futures import Future

import pytest

from plywise.tournaments import Tournament
from plywise.tournaments.errors import WorkerError
from plywise.tournaments.running.journal import Journal
from plywise.tournaments.running.pool import Pool
from plywise.tournaments.running.worker import _answer


@contextlib.contextmanager
def own_process_pool(tournament):
    def submit(job):
        journal.reset()
        with contextlib.ExitStack() as agents:
            answer, future = _answer(job, journal, agents), Future()
        (future.set_exception if isinstance(answer, WorkerError) else future.set_result)(answer)
        return future

    with tempfile.TemporaryFile() as file, contextlib.closing(Journal(file.fileno())) as journal:
        yield Pool(submit, 1)


@pytest.fixture
def in_process(monkeypatch):
    monkeypatch.setattr(Tournament, "_pool", own_process_pool)
    monkeypatch.setattr("gc.freeze", lambda: None)
