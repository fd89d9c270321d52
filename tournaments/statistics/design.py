"""What the pairings played so far cannot show: groups that never met, and a thin gauntlet."""

import statistics
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from .tally import Meeting, Section, Tally

# A gauntlet with fewer games for each opponent is thin. scripts/simulate_intervals.py measures the
# bias below this number and above it.
_THIN = 10
_MOST_NAMED = 4


def groups_of(meetings: Iterable[Meeting]) -> list[list[str]]:
    """The entrants that chains of games connect, group by group, in alphabetical order."""
    group_of: dict[str, set[str]] = {}
    for _, one, other in meetings:
        ours, theirs = group_of.setdefault(one, {one}), group_of.setdefault(other, {other})
        if ours is not theirs:
            ours |= theirs
            group_of.update(dict.fromkeys(theirs, ours))
    return sorted(sorted(group) for label, group in group_of.items() if label == min(group))


def unconnected(sections: Mapping[Section, Sequence[Meeting]]) -> Iterator[str]:
    """A warning for each table of standings whose entrants fall into several groups."""
    overall = groups_of(meeting for meetings in sections.values() for meeting in meetings)
    tables = {"": overall}
    for section, meetings in sections.items():
        groups = groups_of(meetings)
        if groups != overall:
            tables[f" ({section.game}, {section.budget})"] = groups
    for where, groups in tables.items():
        if len(groups) > 1:
            named = _few([f"[{_few(group)}]" for group in groups])
            yield (
                f"No chain of games connects the groups {named}{where}, so ratings from different "
                "groups are not comparable. Play the missing pairings."
            )


def thin_gauntlet(
    tally: Tally, sections: Mapping[Section, Sequence[Meeting]], challenger: str | None
) -> Iterator[str]:
    """A warning if `challenger`, who meets all others, has played most of them too seldom."""

    def is_thin(meetings: Iterable[Meeting]) -> bool:
        games: Counter[tuple[str, str]] = Counter()
        for meeting in meetings:
            _, one, other = meeting
            games[one, other] += tally.games_in(meeting)
        return len(games) > 1 and statistics.median_low(games.values()) < _THIN

    overall = is_thin(tally.pairs)
    if challenger is not None and (overall or any(map(is_thin, sections.values()))):
        where = "" if overall else " in the table of a single game and budget"
        yield (
            f"This gauntlet has fewer than {_THIN} games for each opponent{where}, which can bias "
            f"the rating of {challenger} by 100 Elo or more. Go by its interval, or play on."
        )


def _few(names: Sequence[str]) -> str:
    rest = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {rest} more" if rest > 0 else "")
