"""Counts taken from stored games in one pass, from which all statistics follow."""

import functools
import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from plywise.core.errors import PlywiseError
from plywise.games.library.bundled import BUNDLED
from plywise.games.loading import load_game
from plywise.games.protocol import with_seed
from plywise.tournaments.entrants import identity
from plywise.tournaments.records import GameRecord

_LONGEST_KEPT = 5


class Section(NamedTuple):
    game: str
    budget: str


class Outcome(NamedTuple):
    """A game's result, with the player who moved first named first."""

    section: Section
    first: str
    second: str
    points: float  # the first player's: 1, 1/2 or 0

    def points_of(self, label: str) -> float:
        return self.points if label == self.first else 1 - self.points


Pair = tuple[Outcome, ...]  # the games that share an opening: two, or one so far
Meeting = tuple[Section, str, str]  # with the labels in alphabetical order
Fault = tuple[str, str]  # a label and a termination


@dataclass
class Effort:
    """What an agent spent on the moves where it had a choice."""

    moves: int = 0
    seconds: float = 0.0
    longest: float = 0.0
    rollouts: int = 0
    confident: int = 0
    proved: int = 0


@dataclass
class TimeUsed:
    """An agent's time on the referee's clock, forced moves included."""

    games: int = 0
    moves: int = 0
    seconds: float = 0.0
    longest: list[float] = field(default_factory=lambda: [0.0] * _LONGEST_KEPT)  # a heap

    def add(self, seconds: float) -> None:
        self.moves += 1
        self.seconds += seconds
        heapq.heappushpop(self.longest, seconds)


def outcome_of(record: GameRecord) -> Outcome:
    first = next((mover for mover in record["movers"] if mover in (0, 1)), 0)
    players, returns = record["players"], record["returns"]
    lead = returns[first] - returns[1 - first]
    section = Section(identity(record["game"]), record["budget"])
    return Outcome(section, players[first], players[1 - first], ((lead > 0) + (lead >= 0)) / 2)


class Tally:
    def __init__(self, records: Iterable[GameRecord] = ()) -> None:
        self.ids: set[str] = set()
        self.outcomes: Counter[Outcome] = Counter()
        self.endings: Counter[str] = Counter()
        self.forfeits: defaultdict[Section, Counter[Fault]] = defaultdict(Counter)
        self.interpreted: Counter[str] = Counter()  # games whose rules did not run compiled
        self.first_reasons: dict[Fault, str] = {}
        self.warnings: set[str] = set()  # that the games hold about their players
        self.efforts: defaultdict[tuple[Section, str], Effort] = defaultdict(Effort)
        self.distinct: defaultdict[Meeting, set[int]] = defaultdict(set)
        self.pairs: defaultdict[Meeting, dict[int, Pair]] = defaultdict(dict)
        self.times: defaultdict[tuple[Section, str], TimeUsed] = defaultdict(TimeUsed)
        # The seed of each pair whose games depend on it, by meeting and number.
        self._seeds: defaultdict[Meeting, dict[int, int | None]] = defaultdict(dict)
        self._shared: dict[Pair, Pair] = {}  # one object for all equal pairs
        for record in records:
            self.add(record)

    def add(self, record: GameRecord) -> None:
        outcome = outcome_of(record)
        section, players = outcome.section, record["players"]
        self.ids.add(record["id"])
        self.outcomes[outcome] += 1
        self.endings[record["termination"]] += 1
        if record.get("interpreted"):
            self.interpreted[section.game] += 1
        if record["forfeit"] is not None:
            fault = players[record["forfeit"]], record["termination"]
            self.forfeits[section][fault] += 1
            self.first_reasons.setdefault(fault, str(record.get("reason")))
        for label, warnings in zip(players, record.get("warnings") or (), strict=False):
            self.warnings.update(f"{label} {warning}" for warning in warnings)
        meeting = section, min(players), max(players)
        pair = (*self.pairs[meeting].get(record["pair"], ()), outcome)
        self.pairs[meeting][record["pair"]] = self._shared.setdefault(pair, pair)
        is_drawn = record.get("seeded_layout") or _draws_layout(section.game)
        layout = record.get("seed") if is_drawn else None
        position, stops = record.get("position"), record["stops"]
        if layout is not None or position or "opening" in stops or "chance" in stops:
            self._seeds[meeting][record["pair"]] = record.get("seed")
        # As text, since the numbers -1 and -2 have one hash.
        self.distinct[meeting].add(hash(str((players[0], layout, position, record["moves"]))))
        self._add_effort(record, section)

    def _add_effort(self, record: GameRecord, section: Section) -> None:
        efforts = [self.efforts[section, label] for label in record["players"]]
        times = [self.times[section, label] for label in record["players"]]
        for time in times:
            time.games += 1
        columns = record["movers"], record["seconds"], record["rollouts"], record["stops"]
        for mover, seconds, rollouts, stop in zip(*columns, strict=True):
            if stop in ("opening", "chance"):
                continue
            times[mover == 1].add(seconds)
            if stop != "forced":
                effort = efforts[mover == 1]
                effort.moves += 1
                effort.seconds += seconds
                effort.longest = max(effort.longest, seconds)
                effort.rollouts += rollouts
                effort.confident += stop == "confident"
                effort.proved += stop == "proved"

    def pair_counts(self, meetings: Iterable[Meeting]) -> Counter[Pair]:
        return Counter(
            tuple(sorted(pair)) for meeting in meetings for pair in self.pairs[meeting].values()
        )

    def shared_openings(self, meetings: Iterable[Meeting]) -> list[list[Pair]]:
        """These meetings' pairs grouped by opening, or nothing if no two share one."""
        groups: defaultdict[object, list[Pair]] = defaultdict(list)
        for meeting in meetings:
            for number, pair in self.pairs[meeting].items():
                seed = self._seeds[meeting].get(number)
                opening = (meeting, number) if seed is None else (meeting[0].game, seed)
                groups[opening].append(tuple(sorted(pair)))
        return list(groups.values()) if any(len(group) > 1 for group in groups.values()) else []


@functools.cache
def _draws_layout(spec: str) -> bool:
    """`seeded_layout` for the records that lack it. Only bundled games are asked, never users'."""
    if spec.partition("(")[0] not in BUNDLED:
        return False
    try:
        game = load_game(spec)
    except PlywiseError:  # stored results stay readable, whatever became of their game
        return False
    return with_seed(game, 0) is not game
