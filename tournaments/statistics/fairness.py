"""What makes standings misleading: entrants that take too long, slow rules, and repeated games."""

from typing import Any

from plywise.agents.budget import parse_duration
from plywise.tournaments.controls import Clock
from plywise.tournaments.entrants import entrants_from
from plywise.tournaments.settings import Settings

from .tally import Tally, TimeUsed

_FAR_MORE = 2.0  # times the budget
_OVERHEAD = 2e-4  # seconds that a move may take beyond any budget, however small


def over_budget(tally: Tally, settings: Settings) -> list[dict[str, Any]]:
    """The entrants that took far more time than they were given, each at its worst, worst first."""
    specs = {label: spec for label, spec in settings.agents.items() if not spec.startswith("<")}
    own = {entrant.label: str(entrant.budget or "") for entrant in entrants_from(specs)}
    found: list[dict[str, Any]] = []
    for (section, label), used in tally.times.items():
        budget = own.get(label) or section.budget
        given = _seconds_given(budget, used)
        if given and _without_stalls(used) > _FAR_MORE * given + _OVERHEAD * used.moves:
            factor = used.seconds / given
            found.append({"agent": label, "game": section.game, "budget": budget, "factor": factor})
    worst: dict[str, dict[str, Any]] = {}
    for entry in sorted(found, key=lambda entry: entry["factor"], reverse=True):
        worst.setdefault(entry["agent"], entry)
    return list(worst.values())


def warnings_of(tally: Tally, overspenders: list[dict[str, Any]]) -> list[str]:
    """Sentences for the reader of the standings, the gravest first."""
    warnings = [
        f"{entry['agent']} took {entry['factor']:.1f} times its budget of {entry['budget']} "
        f"({entry['game']}), which flatters its rating. With a smaller margin such moves forfeit."
        for entry in overspenders
    ]
    warnings += sorted(tally.warnings)
    for game, times in sorted(tally.interpreted.items()):
        played = sum(
            count for outcome, count in tally.outcomes.items() if outcome.section.game == game
        )
        warnings.append(
            f"{game} ran interpreted in {times:,} of {played:,} games, so its searches were many "
            "times slower than compiled ones. `plywise check` says why."
        )
    for meeting, distinct in sorted(tally.distinct.items()):
        (game, budget), one, other = meeting
        games = tally.games_in(meeting)
        if len(distinct) <= games / 2:
            warnings.append(
                f"{one} and {other} played only {len(distinct)} different games in {games} "
                f"({game}, {budget}), so their intervals may be too narrow. Vary the openings."
            )
    return warnings


def _seconds_given(budget: str, used: TimeUsed) -> float | None:
    """The time for all these games under a stored budget, or None if it counts only roll-outs."""
    limit = budget.partition(" or ")[0]
    if limit.endswith("roll-outs"):
        return None
    if "+" in limit:
        clock = Clock.parse(limit)
        return clock.base * used.games + clock.increment * used.moves
    return parse_duration(limit) * used.moves


def _without_stalls(used: TimeUsed) -> float:
    """The time less the two to five longest moves, which may be a busy machine's doing."""
    stalls = max(2, used.moves // 10)
    return used.seconds - sum(sorted(used.longest)[-stalls:])
