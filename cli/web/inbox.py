"""Hands commands from the server's threads to the main one, and cuts its search short for them."""

import contextlib
import queue
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Future

from .commands import Command


class SearchInterrupted(KeyboardInterrupt):
    """A command has come. Searches already let Ctrl-C through, so this goes the same way."""


class Inbox:
    def __init__(self) -> None:
        self._waiting: queue.SimpleQueue[tuple[Command, Future[None]]] = queue.SimpleQueue()
        self._searching = False
        self._reader = threading.get_ident()
        signal.signal(signal.SIGUSR1, self._interrupt)

    def send(self, command: Command) -> None:
        """Wait until the command has been carried out, and raise what it raised."""
        outcome: Future[None] = Future()
        self._waiting.put((command, outcome))
        signal.pthread_kill(self._reader, signal.SIGUSR1)
        outcome.result()

    def is_empty(self) -> bool:
        return self._waiting.empty()

    def receive(self) -> tuple[Command, Future[None]]:
        while True:
            # Python notices a Ctrl-C that went to another thread only when this one wakes.
            with contextlib.suppress(queue.Empty):
                return self._waiting.get(timeout=0.5)

    @contextlib.contextmanager
    def interrupting(self) -> Iterator[None]:
        """A context in which SearchInterrupted is raised as soon as a command waits."""
        try:
            self._searching = True
            self._interrupt()
            yield
        finally:
            self._searching = False

    def _interrupt(self, *_: object) -> None:
        if self._searching and not self.is_empty():
            self._searching = False
            raise SearchInterrupted
