"""Flags that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from plywise.agents import Budget

DEFAULT_GAME = "connect_four"
INTERRUPTED = 130  # the exit code after Ctrl-C


def option(text: str, metavar: str, *names: str) -> Any:
    return typer.Option(*names, help=text, metavar=metavar)


Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
GameSpec = Annotated[str, option("The game, as in `plywise games`.", "SPEC")]
AgentSpec = Annotated[str, option("The agent, as in `plywise agents`.", "SPEC")]
Position = Annotated[
    str | None, option("Start from a FEN, or whatever else the game reads.", "TEXT")
]
Time = Annotated[str | None, option("Time per move, such as 10ms or 1s.", "DURATION")]
Rollouts = Annotated[int | None, option("Roll-outs per move.", "N")]
Seed = Annotated[int | None, option("The seed of all randomness.", "N")]
Workers = Annotated[int | None, option("Games at a time. [default: one per core]", "N")]
Out = Annotated[Path | None, option("Store the games here; the same command resumes.", "DIR")]


def budget_from(time: str | None, rollouts: int | None) -> "Budget":
    from plywise.agents.budget import Budget, parse_duration

    if time is None and rollouts is None:
        time = "1s"
    return Budget(None if time is None else parse_duration(time), rollouts)
