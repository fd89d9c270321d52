"""A tournament's statistics, computed from its stored games alone."""

import functools
import itertools
import os
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from plywise.agents.registry import effort_unit
from plywise.tournaments.report.tables import as_html, as_text, tables_of
from plywise.tournaments.running.store import Store
from plywise.tournaments.statistics.design import groups_of, thin_gauntlet, unconnected
from plywise.tournaments.statistics.fairness import over_budget, warnings_of
from plywise.tournaments.statistics.ratings import Ratings, rate
from plywise.tournaments.statistics.sprt import SequentialTest
from plywise.tournaments.statistics.tally import Effort, Meeting, Pair, Section, Tally

from .entrants import identity
from .records import GameRecord


@dataclass(frozen=True)
class Standing:
    """An entrant's record. Ratings average zero, and are None before its first game.

    `elo_low` and `elo_high` are a 95% interval. `los` is the likelihood of superiority over the
    next entrant in the standings, or None if no chain of games connects the two.
    """

    agent: str
    games: int
    wins: int
    draws: int
    losses: int
    score: float | None
    forfeits: int
    elo: float | None
    elo_low: float | None
    elo_high: float | None
    los: float | None


class Results:
    """The results in a tournament's folder, whether or not it is finished."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self._store = Store(Path(folder))
        self._settings = self._store.settings()
        self._keep_alive: object = None  # a temporary folder

    @functools.cached_property
    def _tally(self) -> Tally:
        return Tally(self.records())

    @property
    def games(self) -> int:
        """The number of finished games."""
        return len(self._tally.ids)

    @property
    def standings(self) -> list[Standing]:
        """All entrants, best first, over all games and budgets."""
        return [Standing(**standing) for standing in self._overall["standings"]]

    def records(self) -> Iterator[GameRecord]:
        """The games as they are stored in `games.jsonl`."""
        # As a generator this holds on to `self`, so a temporary folder lasts while it is read.
        yield from self._store.records()

    def to_dict(self) -> dict[str, Any]:
        """Everything that `plywise report --json` prints."""
        return self._summary

    def write_report(self, folder: str | os.PathLike[str] | None = None) -> list[Path]:
        """Write `report.html` and the CSV files, by default beside the games. Returns the paths."""
        from plywise.tournaments.report.files import write_report

        if folder is None and self._keep_alive:
            folder = Path.cwd()
        return write_report(self._summary, self.records, Path(folder or self._store.folder))

    def __repr__(self) -> str:
        return as_text(tables_of(self._summary, brief=True), self._summary["warnings"])

    def _repr_html_(self) -> str:
        """The same tables, as a notebook shows them."""
        return as_html(tables_of(self._summary, brief=True), self._summary["warnings"])

    @functools.cached_property
    def _overall(self) -> dict[str, Any]:
        return self._rated(list(self._tally.pairs))

    @functools.cached_property
    def _summary(self) -> dict[str, Any]:
        settings, tally = self._settings, self._tally
        sections = [
            Section(identity(game), budget) for game in settings.game for budget in settings.budgets
        ]
        test = SequentialTest(settings.sprt) if settings.sprt else None
        if test:
            test.catch_up(tally, settings)
        meetings: defaultdict[Section, list[Meeting]] = defaultdict(list)
        for meeting in tally.pairs:
            meetings[meeting[0]].append(meeting)
        overspenders = over_budget(tally, settings)
        return {
            "games": self.games,
            "scheduled": settings.total_games,
            **self._overall,
            "cross_table": self._cross_table(),
            "seats": self._seats(),
            "endings": dict(tally.endings.most_common()),
            "forfeits": self._forfeits(),
            "effort": self._efforts(sections),
            "sections": self._rated_sections(sections, meetings),
            "sprt": test.to_dict() if test else None,
            "over_budget": overspenders,
            "warnings": [
                *unconnected(meetings),
                *warnings_of(tally, overspenders),
                *thin_gauntlet(tally, meetings, settings.gauntlet),
            ],
            "settings": settings.model_dump(),
        }

    @property
    def _ranking(self) -> list[str]:
        return [standing["agent"] for standing in self._overall["standings"]]

    def _efforts(self, sections: list[Section]) -> list[dict[str, Any]]:
        rows = []
        for section, label in itertools.product(sections, self._ranking):
            effort = self._tally.efforts[section, label]
            if effort.moves:
                unit = effort_unit(self._settings.agents.get(label, ""))
                rows.append({"agent": label, **section._asdict(), **_rates(effort), "unit": unit})
        return rows

    def _rated_sections(
        self, sections: list[Section], meetings: defaultdict[Section, list[Meeting]]
    ) -> list[dict[str, Any]]:
        if len(sections) == 1:
            return [sections[0]._asdict() | self._overall]
        return [section._asdict() | self._rated(meetings[section]) for section in sections]

    def _rated(self, meetings: list[Meeting]) -> dict[str, Any]:
        """The standings and first-move advantages from these meetings: a section's, or all."""
        pairs = self._tally.pair_counts(meetings)
        openings = self._tally.shared_openings(meetings) if len(meetings) > 1 else []
        ratings = rate(pairs, openings)
        groups = groups_of(meetings)
        advantages = {game: asdict(estimate) for game, estimate in ratings.advantages.items()}
        labels = list(self._settings.agents)
        match = _match(labels[0], labels[1], pairs, ratings) if len(labels) == 2 else None
        return {
            "standings": self._standings(meetings, pairs, ratings, groups),
            "first_move_advantage": advantages,
            "match": match,
            "groups": groups,
        }

    def _standings(
        self,
        meetings: list[Meeting],
        pairs: Counter[Pair],
        ratings: Ratings,
        groups: list[list[str]],
    ) -> list[dict[str, Any]]:
        """The fields of each `Standing`, best first. Entrants without a game come last."""
        points = _points_by_entrant(pairs)
        forfeits = self._forfeits_by_entrant(meetings)
        superiority = _superiority_within(groups, ratings)
        standings = []
        for label in dict.fromkeys([*ratings.players, *self._settings.agents]):
            rating = ratings.players.get(label)
            standings.append(
                {
                    "agent": label,
                    **_record(points, label),
                    "forfeits": forfeits[label],
                    "elo": rating and rating.elo,
                    "elo_low": rating and rating.low,
                    "elo_high": rating and rating.high,
                    "los": superiority.get(label),
                }
            )
        return standings

    def _forfeits_by_entrant(self, meetings: list[Meeting]) -> Counter[str]:
        forfeits: Counter[str] = Counter()
        for section in {section for section, _, _ in meetings}:
            for (label, _), times in self._tally.forfeits[section].items():
                forfeits[label] += times
        return forfeits

    def _cross_table(self) -> list[dict[str, Any]]:
        points: Counter[tuple[Any, float]] = Counter()
        for outcome, times in self._tally.outcomes.items():
            points[(outcome.first, outcome.second), outcome.points] += times
            points[(outcome.second, outcome.first), 1 - outcome.points] += times
        cells = [
            {"agent": label, "opponent": opponent, **_record(points, (label, opponent))}
            for label in self._ranking
            for opponent in self._ranking
        ]
        return [cell for cell in cells if cell["games"]]

    def _seats(self) -> list[dict[str, Any]]:
        points: Counter[tuple[Any, float]] = Counter()
        for outcome, times in self._tally.outcomes.items():
            points[(outcome.first, "first"), outcome.points] += times
            points[(outcome.second, "second"), 1 - outcome.points] += times
        return [
            {
                "agent": label,
                "first": _record(points, (label, "first")),
                "second": _record(points, (label, "second")),
            }
            for label in self._ranking
        ]

    def _forfeits(self) -> list[dict[str, Any]]:
        totals: Counter[tuple[str, str]] = Counter()
        for faults in self._tally.forfeits.values():
            totals.update(faults)
        reasons = self._tally.first_reasons
        return [
            {
                "agent": label,
                "termination": termination,
                "games": times,
                "reason": reasons[label, termination],
            }
            for (label, termination), times in totals.most_common()
        ]


class RunResults(Results):
    """The results of a run that has just ended, and so has counted its games already."""

    def __init__(self, folder: Path, tally: Tally, keep_alive: object) -> None:
        super().__init__(folder)
        self._tally, self._keep_alive = tally, keep_alive


def _points_by_entrant(pairs: Counter[Pair]) -> Counter[tuple[str, float]]:
    """How often each entrant scored 0, 1/2 and 1."""
    points: Counter[tuple[str, float]] = Counter()
    for pair, times in pairs.items():
        for outcome in pair:
            points[outcome.first, outcome.points] += times
            points[outcome.second, 1 - outcome.points] += times
    return points


def _superiority_within(groups: list[list[str]], ratings: Ratings) -> dict[str, float]:
    """The likelihood of superiority of each entrant that is in one group with the next."""
    group_of = {label: group[0] for group in groups for label in group}
    return {
        one: ratings.superiority[one]
        for one, other in itertools.pairwise(ratings.players)
        if group_of[one] == group_of[other]
    }


def _match(one: str, other: str, pairs: Counter[Pair], ratings: Ratings) -> dict[str, Any]:
    """A match as `one` sees it. Two ratings average zero, so the lead is twice its rating."""
    counts = [0] * 5  # the pairs in which `one` scored 0, 1/2, 1, 3/2 and 2
    for pair, times in pairs.items():
        if len(pair) == 2:
            points = sum(outcome.points_of(one) for outcome in pair)
            counts[round(2 * points)] += times
    rating = ratings.players.get(one)
    los = ratings.superiority  # Only the entrant that leads is in it.
    return {
        "agent": one,
        "opponent": other,
        "elo": rating and 2 * rating.elo,
        "elo_low": rating and 2 * rating.low,
        "elo_high": rating and 2 * rating.high,
        "los": 1 - los[other] if other in los else los.get(one),
        "pairs": counts,
    }


def _record(points: Counter[tuple[Any, float]], key: Any) -> dict[str, Any]:
    wins, draws, losses = (points[key, result] for result in (1.0, 0.5, 0.0))
    games = wins + draws + losses
    score = (wins + draws / 2) / games if games else None
    return {"games": games, "wins": wins, "draws": draws, "losses": losses, "score": score}


def _rates(effort: Effort) -> dict[str, Any]:
    return {
        "moves": effort.moves,
        "seconds_per_move": effort.seconds / effort.moves,
        "longest_move": effort.longest,
        "rollouts_per_second": effort.rollouts / effort.seconds if effort.seconds else 0.0,
        "confident": effort.confident / effort.moves,
        "proved": effort.proved / effort.moves,
    }
