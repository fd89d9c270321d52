"""Tournaments between agents: fair clocks, games stored at once, ratings and a report."""

from .errors import TournamentError
from .results import Results, Standing
from .tournament import Tournament

__all__ = ["Results", "Standing", "Tournament", "TournamentError"]
