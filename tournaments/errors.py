"""The error of a tournament that cannot start or go on."""

from plywise.core.errors import PlywiseError


class TournamentError(PlywiseError):
    """Settings, entrants or a folder make a tournament impossible. Finished games are kept."""


class WorkerError(TournamentError):
    """What stopped a job in a worker, with the traceback of the user's code that caused it."""

    def __init__(self, message: str, traceback: str | None = None) -> None:
        super().__init__(message)
        self.traceback = traceback
