"""Counts taken from stored games in one pass, from which all statistics follow."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from plywise.tournaments.entrants import identity
from plywise.tournaments.running.journal import GameRecord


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


@dataclass
class Effort:
    """What an agent spent on the moves where it had a choice."""

    moves: int = 0
    seconds: float = 0.0
    longest: float = 0.0
    rollouts: int = 0
    confident: int = 0
    proved: int = 0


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
        self.forfeits: Counter[tuple[Section, str, str]] = Counter()  # with label and termination
        self.first_reasons: dict[tuple[str, str], str] = {}  # by label and termination
        self.efforts: defaultdict[tuple[Section, str], Effort] = defaultdict(Effort)
        self.distinct: defaultdict[tuple[Section, str, str], set[int]] = defaultdict(set)
        self.pairs: defaultdict[tuple[Section, str, str], dict[int, Pair]] = defaultdict(dict)
        self._shared: dict[Pair, Pair] = {}  # one object for all equal pairs
        for record in records:
            self.add(record)

    def add(self, record: GameRecord) -> None:
        outcome = outcome_of(record)
        section, players = outcome.section, record["players"]
        self.ids.add(record["id"])
        self.outcomes[outcome] += 1
        self.endings[record["termination"]] += 1
        if record["forfeit"] is not None:
            fault = players[record["forfeit"]], record["termination"]
            self.forfeits[section, *fault] += 1
            self.first_reasons.setdefault(fault, str(record.get("reason")))
        meeting = section, min(players), max(players)
        pair = (*self.pairs[meeting].get(record["pair"], ()), outcome)
        self.pairs[meeting][record["pair"]] = self._shared.setdefault(pair, pair)
        # The same moves on another of Pearl's trees are another game.
        tree = (
            record.get("seed") if section.game.startswith("pearl") and not _has_seed(section) else 0
        )
        self.distinct[meeting].add(hash((players[0], tree, *record["moves"])))
        self._add_effort(record, [self.efforts[section, label] for label in players])

    @staticmethod
    def _add_effort(record: GameRecord, efforts: list[Effort]) -> None:
        columns = record["movers"], record["seconds"], record["rollouts"], record["stops"]
        for mover, seconds, rollouts, stop in zip(*columns, strict=True):
            if stop in ("budget", "confident", "proved"):
                effort = efforts[mover == 1]
                effort.moves += 1
                effort.seconds += seconds
                effort.longest = max(effort.longest, seconds)
                effort.rollouts += rollouts
                effort.confident += stop == "confident"
                effort.proved += stop == "proved"

    def pair_counts(self) -> Counter[Pair]:
        return Counter(
            tuple(sorted(pair)) for pairs in self.pairs.values() for pair in pairs.values()
        )


def _has_seed(section: Section) -> bool:
    return "seed=" in section.game and "seed=none" not in section.game
