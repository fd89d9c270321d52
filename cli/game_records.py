"""A saved game as PGN or SGF, which other programs can read. Its settings go in one tag."""

import itertools
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from plywise.core.errors import GameError, PlywiseError
from plywise.core.files import parse_json
from plywise.games.protocol import turn_of
from plywise.games.records.base import games_with
from plywise.games.records.openings import format_of
from plywise.games.records.pgn import PgnGame, read_pgn
from plywise.games.records.positions import start_state
from plywise.games.records.sgf import SgfGame, read_sgf
from plywise.tournaments.report.endings import UNFINISHED
from plywise.tournaments.report.export import FORMATS, trusted_dialect

_TAG = "Plywise"
_JSON = re.compile(r'\s*\{\s*"')


def formats_for(game: str) -> list[str]:
    """The names of the formats that can hold the game."""
    dialect = trusted_dialect(game)
    return [name for name, (kind, _) in FORMATS.items() if isinstance(dialect, kind)]


def write(content: dict[str, Any], suffix: str) -> str | None:
    """The record of a saved game's fields, or None if `suffix` asks for none."""
    if (name := suffix.lstrip(".")) not in FORMATS:
        return None
    kind, writer = FORMATS[name]
    dialect = trusted_dialect(content["game"])
    if not isinstance(dialect, kind):
        raise GameError(f"{name.upper()} is for {games_with(kind)}. Save this game as .json.")
    players = [content["agent"]] * 2
    players[content["player"] or 0] = "Human"
    record = {**content, "players": players, "termination": UNFINISHED}
    settings = {key: content[key] for key in content if key not in ("position", "moves")}
    start = start_state(dialect.game, content.get("position"))
    return writer(dialect, record, start, {_TAG: json.dumps(settings)})


def read(text: str, path: Path, defaults: dict[str, Any]) -> dict[str, Any] | None:
    """The fields of a saved game, or None if the text is no record.

    `defaults` give those that another program's record leaves open.
    """
    kind = None if _JSON.match(text) else format_of(text, path.name)
    if not kind:
        return None
    try:
        games: Iterator[PgnGame | SgfGame] = read_pgn(text) if kind == "pgn" else read_sgf(text)
        found = list(itertools.islice(games, 2))
        if len(found) != 1:
            raise PlywiseError(f"which holds {'several games' if found else 'no game'}.")
        return _fields(found[0], path, defaults)
    except PlywiseError as error:
        raise PlywiseError(f"Cannot continue from {path}, {error}") from None


def _fields(game: PgnGame | SgfGame, path: Path, defaults: dict[str, Any]) -> dict[str, Any]:
    """The moves count as they are written, so a record may be edited."""
    tag = game.tag(_TAG)
    try:
        settings = parse_json(tag, path) if tag else {"game": str(game.own_dialect().game)}
        name = settings.get("game") if isinstance(settings, dict) else None
        dialect = trusted_dialect(name) if isinstance(name, str) else None
        if not dialect:
            raise GameError(f"Its {_TAG} tag does not name a game that it could hold.")
        position = game.position(dialect)
        state: Any = start_state(dialect.game, position)
        game.play(dialect, state)
    except PlywiseError as error:
        raise PlywiseError(f"line {game.line}: {error}") from None
    if not tag:  # In another program's record, the person takes over the side to move.
        settings = defaults | settings | {"player": max(turn_of(state), 0)}
    return {**settings, "position": position, "moves": state.history()}
