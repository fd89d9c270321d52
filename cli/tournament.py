"""`plywise tournament`"""

import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

from .flags import DEFAULT_GAME, Json, Out, Seed, Workers, option
from .output import note, print_summary, stdout_protected

_DEFAULT_AGENTS = ["champion", "uct", "mogo", "openspiel_mcts", "random"]
_BUDGETS = ("time", "rollouts", "clock")
Texts = list[str] | None


def tournament(
    config: Annotated[
        Path | None, typer.Argument(help="A TOML file with the flags as keys. Flags override it.")
    ] = None,
    game: Annotated[
        Texts, option(f"A game; repeat for more. [default: {DEFAULT_GAME}]", "SPEC")
    ] = None,
    agents: Annotated[
        Texts, option("An entrant; repeat for more.", "[LABEL=]SPEC", "--agent")
    ] = None,
    games: Annotated[int | None, option("Games per pairing. [default: 20]", "N")] = None,
    time: Annotated[
        Texts, option("Time per move; repeat for a ladder. [default: 10ms]", "DURATION")
    ] = None,
    rollouts: Annotated[
        list[int] | None, option("Roll-outs per move; repeat for a ladder.", "N")
    ] = None,
    clock: Annotated[Texts, option("A game clock, such as 10s+100ms.", "BASE+INCREMENT")] = None,
    gauntlet: Annotated[
        bool, typer.Option("--gauntlet", help="Only the first entrant's pairings.")
    ] = False,
    opening_plies: Annotated[int | None, option("Random moves that start each pair.", "N")] = None,
    openings: Annotated[
        Texts, option("An opening, such as 4,4,5; repeat for more.", "MOVES", "--opening")
    ] = None,
    sprt: Annotated[
        str | None, option("Stop once the first entrant's lead is decided.", "ELO0,ELO1")
    ] = None,
    margin: Annotated[
        str | None, option("The overrun that forfeits. [default: 1s]", "DURATION")
    ] = None,
    timeout: Annotated[
        str | None, option("The longest untimed move. [default: 5min]", "DURATION")
    ] = None,
    max_moves: Annotated[
        int | None, option("A longer game is a draw. [default: 5000]", "N")
    ] = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Annotated[str | None, option("Play on this Dask cluster.", "ADDRESS")] = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Play a round robin in seat-swapped pairs of games, and rate the entrants."""
    flags = {
        name: value for name, value in locals().items() if value is not None and value is not False
    }
    from plywise.tournaments.config import read_config

    settings = read_config(flags.pop("config")) if config else {}
    if flags.keys() & _BUDGETS:
        settings = {name: value for name, value in settings.items() if name not in _BUDGETS}
    settings |= flags
    as_json = settings.pop("as_json", False) | settings.pop("json", False)
    if "agents" not in settings:
        settings = {"agents": _DEFAULT_AGENTS, "games": 10, **settings}
    summary = run_tournament({"game": DEFAULT_GAME, **settings})
    print_summary(summary, as_json=as_json, brief=True)
    if "out" in settings:
        folder = shlex.quote(str(settings["out"]))
        note(f"For all tables and a page with replays: plywise report {folder}")


def run_tournament(settings: dict[str, Any]) -> dict[str, Any]:
    """The summary of a run with a progress bar. Ctrl-C says how to go on."""
    from plywise.tournaments import Tournament

    try:
        with stdout_protected():
            return Tournament(**settings).run(progress=True).to_dict()
    except KeyboardInterrupt:
        if settings.get("out"):
            note("Stopped. The finished games are stored, and the same command resumes.")
        else:
            note("Stopped. With --out DIR, a tournament keeps its games and can resume.")
        raise typer.Exit(130) from None
