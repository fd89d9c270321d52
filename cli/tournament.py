"""`plywise tournament`"""

import contextlib
import os
import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

from .flags import DEFAULT_GAME, INTERRUPTED, Json, Out, Seed, Workers, option
from .output import note, print_summary, stdout_protected

_DEFAULT_AGENTS = ["champion", "uct", "mogo", "openspiel_mcts", "random"]
_BUDGETS = ("time", "rollouts", "clock")
_WORKER = "plywise.tournaments.running.worker"
_MOST_STARTED_EARLY = 8  # The settings, which are not yet read, may call for few workers.
Texts = list[str] | None


def tournament(
    config: Annotated[
        Path | None,
        typer.Argument(
            help="A TOML file with the flags as keys, which flags override; "
            "or the folder of a tournament to resume, which flags add to.",
            metavar="CONFIG|DIR",
        ),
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
    opening_files: Annotated[
        list[Path] | None, option("A book: PGN, SGF, EPD, CSV or move lists.", "FILE", "--openings")
    ] = None,
    position: Annotated[
        str | None, option("Start from this position, such as a FEN.", "TEXT")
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
    retry_forfeits: Annotated[
        bool, typer.Option("--retry-forfeits", help="Play the stored forfeits again.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Play a round robin in seat-swapped pairs of games, and rate the entrants."""
    flags = _given(locals())  # So far, the only local names are the parameters.
    as_json = flags.pop("as_json", False)
    if files := flags.pop("opening_files", None):
        flags["openings"] = [*(openings or []), *files]
    with _workers_starting(0 if scheduler else workers):
        settings, directory = _settings(flags.pop("config", None), flags)
        if settings.pop("json", False):
            as_json = True
        with contextlib.chdir(directory):
            summary = run_tournament(settings)
    print_summary(summary, as_json=as_json, brief=True)
    if "out" in settings:
        folder = shlex.quote(str(settings["out"]))
        note(f"For all tables and a page with replays: plywise report {folder}")
        if summary["forfeits"]:
            note(f"To play the forfeits again: plywise tournament {folder} --retry-forfeits")


def _given(parameters: dict[str, Any]) -> dict[str, Any]:
    """The parameters that were given on the command line. A value of 0 counts as given."""
    return {
        name: value
        for name, value in parameters.items()
        if value is not None and value is not False
    }


def _settings(source: Path | None, flags: dict[str, Any]) -> tuple[dict[str, Any], Path]:
    """The arguments of the tournament, and the directory that their paths start from."""
    if source and os.path.isdir(source):  # noqa: PTH112 - Path.is_dir may raise
        from plywise.tournaments.resuming import Resumption

        resumption = Resumption(source, flags)
        for notice in resumption.notices():
            note(notice)
        return resumption.arguments, resumption.directory
    from plywise.tournaments.config import read_config

    settings = read_config(source) if source else {}
    if any(name in flags for name in _BUDGETS):  # A budget of any kind replaces the file's.
        settings = {name: value for name, value in settings.items() if name not in _BUDGETS}
    settings |= flags
    if "agents" not in settings:
        settings = {"agents": _DEFAULT_AGENTS, "games": 10, **settings}
    return {"game": DEFAULT_GAME, **settings}, Path()


def _workers_starting(wanted: int | None) -> contextlib.AbstractContextManager[None]:
    """Start workers on the cores that this process leaves free while it does its own imports."""
    from plywise.core.cores import usable_cores
    from plywise.core.workers import started_early

    count = min(usable_cores() - 1, _MOST_STARTED_EARLY)
    return started_early(_WORKER, count if wanted is None else min(count, wanted))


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
        raise typer.Exit(INTERRUPTED) from None
