"""The file that `save` writes and `plywise play --load` continues: JSON, PGN or SGF."""

import itertools
import json
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field, ValidationError

from plywise.core.files import check_format, parse_json, read_text, write_text
from plywise.games import PlywiseError

FORMAT_VERSION = 2  # Format 2 adds `position`. A game without one is written as format 1.


class SavedGame(BaseModel):
    game: str
    position: str | None = None
    agent: str  # a spec, which holds the level
    seconds: float | None
    rollouts: int | None
    seed: int
    player: Literal[0, 1] | None  # the person's number, once the first mover is known
    moves: Annotated[list[int], Field(max_length=1_000_000)]  # actions, those of chance included


def load(path: Path, defaults: dict[str, Any]) -> SavedGame:
    """The game in a file. `defaults` give what another program's record leaves open."""
    from . import game_records  # It is slow to import, and most games are never saved.

    text = read_text(path)
    defaults = {"format_version": FORMAT_VERSION, **defaults}
    # The text decides, since earlier releases wrote JSON under any name.
    content = game_records.read(text, path, defaults) or parse_json(text, path)
    if not isinstance(content, dict) or "moves" not in content:
        raise PlywiseError(f"{path} is not a saved game.")
    check_format(content.get("format_version"), FORMAT_VERSION, path)
    try:
        return SavedGame.model_validate(content)
    except ValidationError as error:
        fault = error.errors()[0]
        raise PlywiseError(f"{path}: {fault['loc'][0]}: {fault['msg']}.") from None


def as_text(game: SavedGame, suffix: str) -> str:
    """What a file with that suffix holds."""
    from . import game_records

    if game.position is None:
        content = {"format_version": 1, **game.model_dump(exclude={"position"})}
    else:
        content = {"format_version": FORMAT_VERSION, **game.model_dump()}
    return game_records.write(content, suffix.lower()) or json.dumps(content) + "\n"


def save(game: SavedGame, name: str) -> Path:
    """Write to the file `name`, or to a new one. Only a game that `save` wrote is ever replaced."""
    path = Path(name).expanduser() if name else _unused_path()
    text = as_text(game, path.suffix)
    if path.exists():
        try:
            load(path, defaults={})  # Without defaults, another program's record fails to load.
        except PlywiseError:
            raise PlywiseError(
                f"{path} exists and is not a saved game. Choose another name."
            ) from None
    write_text(path, text)
    return path


def _unused_path() -> Path:
    paths = (Path(f"game-{number}.json") for number in itertools.count(1))
    return next(path for path in paths if not path.exists())
