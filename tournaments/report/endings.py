"""How a stored game ended, for the formats that say so."""

from plywise.core.errors import printable
from plywise.tournaments.records import GameRecord

UNFINISHED = "unfinished"  # the termination of a saved game, which has no payoffs, budget or pair
_HOW = {
    "resignation": "resigned",
    "time": "lost on time",
    "illegal_move": "forfeited by an illegal move",
    "crash": "forfeited by a crash",
}


def event_of(record: GameRecord) -> str:
    return f"plywise: {', '.join(record[key] for key in ('game', 'budget') if key in record)}"


def loser_of(record: GameRecord) -> int | None:
    first, second = record.get("returns", (0, 0))
    if first == second:
        return None
    return 1 if first > second else 0


def ending_of(record: GameRecord, colours: list[str]) -> str:
    """One line on a game that its rules did not end, or else nothing."""
    termination, loser = record["termination"], loser_of(record)
    if termination in ("normal", UNFINISHED):
        return ""
    if loser is None:
        return printable(f"Drawn: {termination.replace('_', ' ')}.")
    reason = f": {record['reason']}" if record.get("reason") else "."
    return printable(f"{colours[loser]} {_HOW.get(termination, 'forfeited')}{reason}")
