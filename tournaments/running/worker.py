"""The worker process: it plays the games that its supervisor sends, one at a time."""

import contextlib
import ctypes
import gc
import logging
import os
import pickle
import select
import signal
import sys
import threading
import time
from multiprocessing.connection import Connection
from typing import Any

from plywise.core.errors import PlywiseError
from plywise.core.users_code import describe
from plywise.tournaments.errors import WorkerError

from .journal import REFEREE, Journal
from .referee import Check, check, play
from .tracebacks import traceback_behind

_IDLE_SECONDS = 60  # An idle worker leaves, since on a cluster the runner can vanish unannounced.
_CLOSING_SECONDS = 30
_PR_SET_PDEATHSIG = 1


def main() -> None:
    channel, journal_file, parent = map(int, sys.argv[1:4])
    _die_with(parent)
    gc.freeze()
    gc.enable()
    os.set_inheritable(channel, False)
    connection = Connection(channel)
    journal = Journal(journal_file)
    logger = logging.getLogger("plywise")
    logger.addHandler(_Relay(connection))
    logger.setLevel(logging.INFO)
    logger.propagate = False
    with contextlib.suppress(EOFError, BrokenPipeError):
        snapshot = pickle.loads(connection.recv_bytes())
        snapshot.install()
        inbox = select.poll()
        inbox.register(connection, select.POLLIN)
        while inbox.poll(1000 * _IDLE_SECONDS):
            with contextlib.ExitStack() as agents:
                answer = _answer(connection.recv(), journal, agents)
                journal.watch(REFEREE, _CLOSING_SECONDS)
                connection.send(("answer", answer))
            journal.reset()
            connection.send(("closed", None))


def _answer(job: Any, journal: Journal, agents: contextlib.ExitStack) -> Any:
    try:
        if not isinstance(job, Check):
            return play(job, journal, agents)
        check(job, journal)
    except PlywiseError as error:
        return WorkerError(str(error), traceback_behind(error))
    except Exception as error:
        message = f"The game's own code failed with {describe(error)}"
        return WorkerError(message, traceback_behind(error))
    return None


def _die_with(parent: int) -> None:
    """End with the parent. Linux sees to that even if an agent is stuck in native code."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    else:
        threading.Thread(target=_watch_parent, args=(parent,), daemon=True).start()
    if os.getppid() != parent:
        os._exit(1)


def _watch_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


class _Relay(logging.Handler):
    """Sends what the worker logs to its supervisor."""

    def __init__(self, connection: Connection) -> None:
        super().__init__()
        self._connection = connection

    def emit(self, record: logging.LogRecord) -> None:
        self._connection.send(("log", (record.name, record.levelno, record.getMessage())))
