"""The error of a tournament that cannot start or go on."""

from plywise.core.errors import PlywiseError


class TournamentError(PlywiseError):
    """Settings, entrants or a folder make a tournament impossible. Finished games are kept."""
