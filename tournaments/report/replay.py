"""Stored games as frames for the report's replay."""

import contextlib
import functools
import re
from collections.abc import Iterable
from typing import Any

from plywise.core.errors import PlywiseError
from plywise.core.specs import parse_spec
from plywise.games.loading import load_game
from plywise.games.protocol import actions_of, move_name, picture_of, with_seed
from plywise.games.rules.connect_four.game import ConnectFour
from plywise.tournaments.running.journal import GameRecord

MAX_REPLAYS = 300
_MAX_CHARACTERS = 10_000_000


def replays(records: Iterable[GameRecord]) -> list[dict[str, Any]]:
    """The first games, which the schedule spreads over all pairings, and some later forfeits."""
    chosen: list[dict[str, Any]] = []
    forfeits = characters = 0
    for record in records:
        forfeited = record["forfeit"] is not None
        wanted = len(chosen) < MAX_REPLAYS or (forfeited and forfeits < 20)
        if wanted and characters < _MAX_CHARACTERS:
            forfeits += forfeited
            chosen.append(_replay(record))
            characters += len(str(chosen[-1]))
    return chosen


def _replay(record: GameRecord) -> dict[str, Any]:
    keys = ("game", "budget", "players", "returns", "termination", "moves", "movers", "stops")
    replay = {key: record.get(key) for key in (*keys, "reason", "seconds", "rollouts")}
    replay["names"] = [str(action) for action in record["moves"]]
    if game := _trusted_game(record["game"]):
        with contextlib.suppress(PlywiseError):
            replay |= _frames(with_seed(game, record.get("seed", 0)), record["moves"])
    return replay


@functools.cache
def _trusted_game(name: str) -> Any:
    """The game, unless loading it would run code that someone else's folder names."""
    with contextlib.suppress(PlywiseError):
        if not name.startswith("<") and not parse_spec(name).names_users_code:
            return load_game(name)
    return None


def _frames(game: Any, moves: list[int]) -> dict[str, Any]:
    state, drawn = game.new_initial_state(), not isinstance(game, ConnectFour)
    names, pictures = [], [picture_of(state)]
    for action in moves:
        if state.is_terminal() or action not in actions_of(state):
            return {}
        names.append(move_name(state, action))
        state.apply_action(action)
        pictures.append(_without_colour(picture_of(state)) if drawn else "")
    if drawn:
        return {"names": names, "pictures": [_without_colour(pictures[0]), *pictures[1:]]}
    grid = {"columns": game.columns, "rows": game.rows, "line": sorted(state.winning_cells())}
    return {"names": names, "grid": grid}


def _without_colour(picture: str) -> str:
    return re.sub(r"\x1b\[[0-9;]*m", "", picture)
