"""`plywise tune`"""

from typing import Annotated

from .flags import (
    DEFAULT_GAME,
    AgentSpec,
    GameSpec,
    Json,
    Out,
    Rollouts,
    Seed,
    Time,
    Workers,
    option,
)
from .output import print_json, print_tables
from .tournament import Texts, run_tournament

_PAPERS_GRID = ["a=0.5:5:0.5", "b=0.5:5:0.5"]
_PAPERS_CONDITIONS = ["a<=b"]
_DEFAULT_ROLLOUTS = 200


def tune(
    agent: AgentSpec = "mogo",
    grid: Annotated[
        Texts, option("Values as c=0.5,1,2 or c=0.5:2:0.5; repeat for more options.", "KEY=VALUES")
    ] = None,
    only: Annotated[
        Texts, option("Keep the points where this holds, such as 'a<=b'.", "CONDITION")
    ] = None,
    game: GameSpec = DEFAULT_GAME,
    games: Annotated[int, option("Games per pairing.", "N")] = 40,
    time: Time = None,
    rollouts: Rollouts = None,
    top: Annotated[int, option("How many of the best to print.", "N")] = 10,
    seed: Seed = 0,
    workers: Workers = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Find good option values by a round robin among the points of a grid.

    For mogo the default grid is Delattre and Fournier's. The default budget is 200 roll-outs.
    """
    from plywise.core.specs import parse_spec
    from plywise.games import SpecError
    from plywise.tournaments.grid import grid_specs
    from plywise.tournaments.report.tables import tables_of

    if not grid and parse_spec(agent).name != "mogo":
        raise SpecError("Say which values to try, as in --grid c=0.5,1,2.")
    if top < 1:
        raise SpecError(f"--top must be at least 1, not {top}.")
    if grid:
        specs = grid_specs(agent, grid, only or [])
    else:
        specs = grid_specs(agent, _PAPERS_GRID, only or _PAPERS_CONDITIONS)
    if time is None and rollouts is None:
        rollouts = _DEFAULT_ROLLOUTS
    budget = {"time": time, "rollouts": rollouts}
    settings = {"game": game, "games": games, "seed": seed, "workers": workers, "out": out}
    summary = run_tournament({"agents": specs, **budget, **settings})
    best, *others = summary["standings"]
    contenders = [best, *(other for other in others if other["elo_high"] >= best["elo_low"])]
    if as_json:
        print_json(
            {"best": best["agent"], "contenders": [c["agent"] for c in contenders], **summary}
        )
        return
    standings, *rest = tables_of(summary, brief=True)
    standings.rows = standings.rows[:top]
    standings.notes.append(
        f"Best: {best['agent']}. Its interval overlaps {len(contenders) - 1} of the other "
        f"{len(others)}. The winner's rating is flattered by luck, so confirm it on a fresh seed."
    )
    print_tables([standings, *(table for table in rest if table.title == "Forfeits")])
