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
from plywise.games.protocol import points_for, with_seed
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

    def add(self, seconds: float, rollouts: int, stop: str) -> None:
        self.moves += 1
        self.seconds += seconds
        self.longest = max(self.longest, seconds)
        self.rollouts += rollouts
        if stop == "confident":
            self.confident += 1
        elif stop == "proved":
            self.proved += 1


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
    return Outcome(section, players[first], players[1 - first], points_for(lead))


class Tally:
    def __init__(self, records: Iterable[GameRecord] = ()) -> None:
        self.ids: set[str] = set()
        self.outcomes: Counter[Outcome] = Counter()
        self.endings: Counter[str] = Counter()
        self.forfeits: defaultdict[Section, Counter[Fault]] = defaultdict(Counter)
        self.interpreted: Counter[str] = Counter()  # games whose rules did not run compiled
        self.first_reasons: dict[Fault, str] = {}
        self.warnings: set[str] = set()  # what the stored games say about their players
        self.efforts: defaultdict[tuple[Section, str], Effort] = defaultdict(Effort)
        self.distinct: defaultdict[Meeting, set[int]] = defaultdict(set)  # the games' hashes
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
        self._add_course(record, meeting)
        self._add_effort(record, section)

    def _add_course(self, record: GameRecord, meeting: Meeting) -> None:
        """Note which other games may have begun as this one did, and whether it repeats one."""
        section, _, _ = meeting
        has_seeded_layout = record.get("seeded_layout") or _draws_layout(section.game)
        layout = record.get("seed") if has_seeded_layout else None
        position, stops = record.get("position"), record["stops"]
        if layout is not None or position or "opening" in stops or "chance" in stops:
            self._seeds[meeting][record["pair"]] = record.get("seed")
        course = record["players"][0], layout, position, record["moves"]
        # It is hashed as text, since the numbers -1 and -2 have one hash.
        self.distinct[meeting].add(hash(str(course)))

    def _add_effort(self, record: GameRecord, section: Section) -> None:
        efforts = [self.efforts[section, label] for label in record["players"]]
        times = [self.times[section, label] for label in record["players"]]
        for time in times:
            time.games += 1
        columns = record["movers"], record["seconds"], record["rollouts"], record["stops"]
        for mover, seconds, rollouts, stop in zip(*columns, strict=True):
            if stop in ("opening", "chance"):
                continue
            seat = 1 if mover == 1 else 0  # An edited file may hold any mover.
            times[seat].add(seconds)
            if stop != "forced":
                efforts[seat].add(seconds, rollouts, stop)

    def games_in(self, meeting: Meeting) -> int:
        return sum(len(pair) for pair in self.pairs[meeting].values())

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
    except PlywiseError:  # Stored results stay readable, whatever became of their game.
        return False
    return with_seed(game, 0) is not game
