"""The settings that decide which games a tournament has. They are stored with its results."""

import itertools
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from plywise.core.errors import quoted
from plywise.core.options import Seed
from plywise.core.sequences import common_prefix_length
from plywise.games.records.openings import MAX_OPENINGS, Opening

from .entrants import identity
from .errors import TournamentError

MAX_ENTRANTS = 200
MAX_GAMES = 10_000_000
_LONGEST_SHOWN = 200  # characters of a value, in a message
_BOOK = {"openings", "opening_positions", "book_goes_on"}


class Sprt(BaseModel):
    """Tests an Elo lead of `elo0` against one of `elo1`, with error rates `alpha` and `beta`."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    elo0: Annotated[float, Field(ge=-1000, le=1000)]
    elo1: Annotated[float, Field(ge=-1000, le=1000)]
    alpha: Annotated[float, Field(gt=0, lt=0.5)] = 0.05
    beta: Annotated[float, Field(gt=0, lt=0.5)] = 0.05


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    game: Annotated[list[str], Field(min_length=1, max_length=100)]
    agents: dict[str, str]  # specs by label
    budgets: Annotated[list[str], Field(min_length=1, max_length=100)]
    games: Annotated[int, Field(ge=1, le=MAX_GAMES)]
    seed: Seed
    gauntlet: str | None  # the label that meets all others
    opening_plies: Annotated[int, Field(ge=0, le=1000)]
    openings: Annotated[list[str], Field(max_length=MAX_OPENINGS)]
    margin: float
    timeout: float
    max_moves: Annotated[int, Field(ge=1, le=1_000_000)]
    sprt: Sprt | None
    # Format 1 lacks the fields below, and their defaults say how it plays.
    shared_openings: bool = False  # whether a pair's seed is the same in all pairings and rungs
    position: str | None = None  # where games start, unless their opening has its own
    opening_positions: list[str | None] = []  # one for each opening, or none at all
    book_goes_on: bool = False  # whether the openings are only the first of a longer file
    networks: dict[str, str] = {}  # by label: the SHA-256 of the file that is an agent's evaluator

    @classmethod
    def of(cls, fields: Any) -> Self:
        """Validated settings, or a TournamentError that names the first fault."""
        try:
            return cls.model_validate(fields)
        except ValidationError as error:
            fault = error.errors()[0]
            if "error" in fault.get("ctx", {}):
                raise TournamentError(str(fault["ctx"]["error"])) from None
            name = ".".join(map(str, fault["loc"]))
            raise TournamentError(f"{name}={quoted(fault['input'])}: {fault['msg']}.") from None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 2 <= len(self.agents) <= MAX_ENTRANTS:
            raise ValueError(
                f"A tournament needs 2 to {MAX_ENTRANTS} agents, not {len(self.agents)}."
            )
        _check_distinct("game", [identity(game) for game in self.game])
        _check_distinct("budget", self.budgets)
        if len(self.opening_positions) not in (0, len(self.openings)):
            raise ValueError("opening_positions needs an entry for each of the openings.")
        if self.outlasts_book:
            raise ValueError(f"A tournament may use {MAX_OPENINGS:,} openings. Play fewer games.")
        if self.total_games > MAX_GAMES:
            raise ValueError(f"That makes {self.total_games:,} games; the limit is {MAX_GAMES:,}.")
        if self.sprt and (len(self.agents), len(self.game), len(self.budgets)) != (2, 1, 1):
            raise ValueError("sprt compares two agents, on one game with one budget.")
        if self.sprt and self.sprt.elo0 >= self.sprt.elo1:
            raise ValueError("sprt needs its first Elo bound below its second, as in 0,20.")
        return self

    @property
    def pairings(self) -> list[tuple[str, str]]:
        """Who meets whom, each in alphabetical order so that the order of entry changes no game."""
        return [
            (one, other)
            for one in self.agents
            for other in self.agents
            if one < other and self.gauntlet in (None, one, other)
        ]

    @property
    def listed_openings(self) -> list[Opening]:
        pairs = itertools.zip_longest(self.opening_positions, self.openings)
        return list(itertools.starmap(Opening, pairs))

    @property
    def total_games(self) -> int:
        return len(self.pairings) * len(self.game) * len(self.budgets) * self.games

    def continuing(self, stored: "Settings") -> Self:
        """These settings with the schedule that a stored tournament began with."""
        kept = {"shared_openings"}
        if len(self.openings) <= len(stored.openings) and self._has_book_of(stored):
            kept |= _BOOK
        settings = self.model_copy(update={name: getattr(stored, name) for name in kept})
        if settings.outlasts_book:
            raise TournamentError(
                f"The folder holds the first {len(stored.openings):,} openings of a longer book. "
                "For more games than those serve, give its file again with --openings."
            )
        return settings

    @property
    def outlasts_book(self) -> bool:
        return self.book_goes_on and self.games > 2 * len(self.openings)

    def _has_book_of(self, other: "Settings") -> bool:
        """Whether the openings are the same, as far as both have read them."""
        short, long = sorted((self, other), key=lambda settings: len(settings.openings))
        end = len(short.openings) if short.book_goes_on else None
        return short.listed_openings == long.listed_openings[:end]

    def changes_from(self, stored: "Settings") -> list[str]:
        """How these differ from `stored`, other than by added entrants, games or rungs."""
        changes = self._changed_values(stored)
        if not set(stored.budgets) <= set(self.budgets):
            changes.append(_change("budgets", stored.budgets, self.budgets))
        games = set(map(identity, self.game))
        changes += [
            f"the game {game} is gone" for game in stored.game if identity(game) not in games
        ]
        changes += self._changed_agents(stored)
        if self.sprt and not changes and list(self.agents) != list(stored.agents):
            changes.append("the agents of the sprt have changed places")
        return changes

    def _changed_values(self, stored: "Settings") -> list[str]:
        """The changes in those fields that must stay equal. The number of games may grow."""
        exempt = {"game", "agents", "budgets", "book_goes_on", "networks"}
        if self._has_book_of(stored):
            exempt |= _BOOK
        if self.games > stored.games:
            exempt.add("games")
        return [
            _change(name, before, getattr(self, name))
            for name, before in stored
            if name not in exempt and getattr(self, name) != before
        ]

    def _changed_agents(self, stored: "Settings") -> list[str]:
        changes = []
        for label, spec in stored.agents.items():
            if label not in self.agents:
                changes.append(f"the agent {label} is gone")
            elif identity(spec) != identity(self.agents[label]):
                changes.append(f"the agent {label} was {spec} and is now {self.agents[label]}")
            elif stored.networks.get(label) not in (None, self.networks.get(label)):
                changes.append(f"the network of the agent {label} has changed, or is gone")
        return changes


def _check_distinct(kind: str, names: list[str]) -> None:
    if len(set(names)) < len(names):
        raise ValueError(f"The {kind} {max(names, key=names.count)} is listed twice.")


def _change(name: str, before: Any, now: Any) -> str:
    # Two long lists may differ only beyond what is shown of them.
    if isinstance(before, list) and before and now and _shown(before) == _shown(now):
        return f"{name} differ after the first {common_prefix_length(before, now):,}"
    return f"{name} was {_shown(before)} and is now {_shown(now)}"


def _shown(value: Any) -> str:
    text = ", ".join(map(str, value)) if isinstance(value, list) else str(value)
    is_set = bool(value) or value == 0
    return text[:_LONGEST_SHOWN] if is_set else "not set"
