"""A tournament's folder: `tournament.json` with the settings, `games.jsonl` with a line a game."""

import contextlib
import functools
import importlib.metadata
import json
import os
import platform
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from plywise.core.files import check_format, read_json, write_text
from plywise.tournaments.errors import TournamentError
from plywise.tournaments.records import GameRecord
from plywise.tournaments.settings import Settings

from .game_file import GameFile, line_of

FORMAT_VERSION = 2


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._settings = folder / "tournament.json"
        self._games = GameFile(folder / "games.jsonl")
        self._retries = GameFile(folder / "retries.jsonl")  # games that will replace forfeits
        self._replaced = GameFile(folder / "replaced.jsonl")  # forfeits that were played again
        self._unsaved: Settings | None = None

    def settings(self) -> Settings:
        return Settings.of(self._description()["settings"])

    def directory(self) -> Path:
        """Where the paths in the specs start: the directory of the last run, or else this one."""
        stored = self._description().get("directories")
        names = stored if isinstance(stored, list) else []
        for name in names:
            if isinstance(name, str) and os.path.isdir(self.folder / name):  # noqa: PTH112
                return (self.folder / name).resolve()
        return Path.cwd()

    def records(self) -> Iterator[GameRecord]:
        """Every stored game, once."""
        seen = set()
        for record in self._games.records():
            if record["id"] not in seen:
                seen.add(record["id"])
                yield record

    @contextlib.contextmanager
    def writing(self, settings: Settings) -> Iterator[Settings]:
        """Take the folder for one runner, and give the settings as they apply in it.

        They are saved with the first game, so that a refused start leaves no trace.
        """
        with contextlib.ExitStack() as stack:
            try:
                self.folder.mkdir(parents=True, exist_ok=True)
                stack.enter_context(FileLock(self.folder / ".lock", timeout=0))
                self._unsaved = self._continued(settings)
            except Timeout:
                raise TournamentError(f"Another tournament is running in {self.folder}.") from None
            except OSError as error:
                raise TournamentError(f"Cannot write in {self.folder}: {error.strerror}.") from None
            stack.callback(self._games.close)
            self.merge_retries()  # A run that was killed may have left some.
            yield self._unsaved

    def append(self, record: GameRecord, *, retry: bool = False) -> None:
        """Store a game. A `retry` waits apart until `merge_retries`."""
        with self._storing():
            if self._unsaved:
                self._save(self._unsaved)
                self._unsaved = None
            file = self._retries if retry else self._games
            file.append(record)

    def merge_retries(self) -> None:
        """Put games that were played again in the place of their forfeits, and keep those apart.

        Each step is whole or not done, and may be repeated, so a kill at any point loses nothing.
        """
        self._retries.close()
        with self._storing():
            retries = {record["id"]: record for record in self._retries.records()}
            if retries:
                self._keep_forfeits_replaced_by(retries)
                self._games.rewrite(retries.get(game["id"], game) for game in self._games.records())
            self._retries.path.unlink(missing_ok=True)

    def _keep_forfeits_replaced_by(self, retries: dict[str, GameRecord]) -> None:
        """Add the forfeits to `replaced.jsonl`, each once, even if a merge was cut short before."""
        kept = {line_of(game): game for game in self._replaced.records()}
        for game in self._games.records():
            if game["id"] in retries and game != retries[game["id"]]:
                kept[line_of(game)] = game
        self._replaced.rewrite(kept.values())

    @contextlib.contextmanager
    def _storing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise TournamentError(
                f"Cannot store a game in {self.folder}: {error.strerror}. "
                "Earlier games are safe, and the same command will resume."
            ) from None

    def _description(self) -> dict[str, Any]:
        if not self._settings.is_file():
            raise TournamentError(f"{self.folder} is not a tournament: it has no tournament.json.")
        content = read_json(self._settings, most=2**31)  # It may hold a million openings.
        if not isinstance(content, dict) or "settings" not in content:
            raise TournamentError(f"{self._settings} holds no settings.")
        check_format(content.get("format_version"), FORMAT_VERSION, self._settings)
        return content

    def _continued(self, settings: Settings) -> Settings:
        if not (self._settings.exists() or self._games.path.exists()):
            return settings
        stored = self.settings()
        settings = settings.continuing(stored)
        if changes := settings.changes_from(stored):
            raise TournamentError(
                f"{self.folder} holds a different tournament: {'; '.join(changes)}. "
                "Only entrants, games and rungs can be added. Use another folder for the rest."
            )
        return settings

    def _save(self, settings: Settings) -> None:
        earlier = self._description() if self._settings.exists() else {}
        first = earlier.get("versions", _versions())
        later = list(earlier.get("later_versions", []))
        if _versions() not in (first, *later):
            later.append(_versions())
        content = {
            "format_version": FORMAT_VERSION if settings.shared_openings else 1,
            "settings": settings.model_dump(),
            # The relative path still holds when a project has been moved with its results.
            "directories": [str(Path.cwd()), os.path.relpath(Path.cwd(), self.folder.resolve())],
            "versions": first,
            "later_versions": later,
        }
        write_text(self._settings, json.dumps(content, indent=2) + "\n")


@functools.cache
def _versions() -> dict[str, str]:
    packages = ("plywise", "numba", "numpy", "open_spiel")
    versions = {name: importlib.metadata.version(name) for name in packages}
    return {**versions, "python": platform.python_version()}
