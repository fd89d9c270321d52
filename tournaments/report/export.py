"""Stored games in the formats of other programs."""

import functools
import logging
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from plywise.core.errors import PlywiseError, SpecError, quoted, unknown
from plywise.core.specs import parse_spec
from plywise.games.loading import load_game
from plywise.games.records.base import Dialect, dialect_of, games_with
from plywise.games.records.pgn import PgnDialect
from plywise.games.records.positions import start_state
from plywise.games.records.stones import StonesDialect
from plywise.games.states.moves import actions_of
from plywise.tournaments.errors import TournamentError
from plywise.tournaments.records import GameRecord

from .pgn import write_pgn
from .sgf import write_sgf

_log = logging.getLogger("plywise")
FORMATS: dict[str, tuple[type[Dialect], Callable[..., str]]] = {
    "pgn": (PgnDialect, write_pgn),
    "sgf": (StonesDialect, write_sgf),
}


def export_games(records: Iterable[GameRecord], format_name: str | None = None) -> Iterator[str]:
    """The text of each game that the format can hold. By default the first such game picks it."""
    wanted = list(FORMATS) if format_name is None else [format_name.strip().lower()]
    if wanted[0] not in FORMATS:
        raise SpecError(unknown("format", wanted[0], FORMATS))
    written = 0
    left_out: Counter[str] = Counter()
    for record in records:
        dialect = trusted_dialect(record["game"])
        fitting = [name for name in wanted if isinstance(dialect, FORMATS[name][0])]
        if not dialect or not fitting:
            left_out[record["game"]] += 1
            continue
        wanted = fitting
        written += 1
        _, write = FORMATS[wanted[0]]
        yield write(dialect, record, _first_state(dialect, record))
    scope = "; ".join(f"{name.upper()} is for {games_with(FORMATS[name][0])}" for name in wanted)
    if not written:
        found = f"It has only {', '.join(map(quoted, left_out))}. {scope}."
        raise TournamentError(f"The folder has no game to export. {found if left_out else ''}")
    for game, count in left_out.items():
        noun = "game" if count == 1 else "games"
        _log.warning("Left out %d %s of %s: %s.", count, noun, game, scope)


@functools.cache
def trusted_dialect(game: str) -> Dialect | None:
    """A game's dialect. A user's game has none here, since a stranger's folder must run no code."""
    if game.startswith("<") or parse_spec(game).names_users_code:
        return None
    return dialect_of(load_game(game))


def _first_state(dialect: Dialect, record: GameRecord) -> Any:
    """Where the game began, once its moves are found to be legal."""
    first = start_state(dialect.game, record.get("position"))
    state = first.clone()
    for number, action in enumerate(record["moves"], 1):
        if state.is_terminal() or action not in actions_of(state):
            raise PlywiseError(f"Move {number} of the game {quoted(record['id'])} is not legal.")
        state.apply_action(action)
    return first
