"""`plywise train`"""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .flags import DEFAULT_GAME, INTERRUPTED, GameSpec, Json, Seed, option
from .output import note, print_json, stdout_protected

if TYPE_CHECKING:
    from plywise.agents import Training

_USES = {"alone": "for all its values", "mixed": "beside its own results"}


def train(
    out: Annotated[Path, option("The network's file; the same command goes on.", "FILE.npz")],
    game: GameSpec = DEFAULT_GAME,
    time: Annotated[
        str | None, option("How long, match included. [default: 1min]", "DURATION")
    ] = None,
    games: Annotated[int | None, option("Games of self-play, in place of a time.", "N")] = None,
    plot: Annotated[Path | None, option("Draw the learning curve.", "FILE")] = None,
    seed: Seed = 0,
    workers: Annotated[int | None, option("Cores to use. [default: all]", "N")] = None,
    as_json: Json = False,
) -> None:
    """Learn a value network by self-play, for champion(evaluator=FILE.npz) and other agents."""
    from plywise import agents
    from plywise.agents.budget import parse_duration

    seconds = None if time is None else parse_duration(time)
    if plot:
        from .plots import check_plot_file

        check_plot_file(plot)
    try:
        with stdout_protected():
            training = agents.train(
                game,
                out=out,
                seconds=seconds,
                games=games,
                seed=seed or 0,
                workers=workers,
                progress=True,
            )
    except KeyboardInterrupt:
        if out.expanduser().exists():
            note("Stopped. What was learned is stored, and the same command goes on from it.")
        else:
            note("Stopped.")
        raise typer.Exit(INTERRUPTED) from None
    if as_json:
        print_json(dataclasses.asdict(training) | {"budget": str(training.budget), "out": str(out)})
    else:
        print("\n".join(_lines(training, out)))
    if plot:
        from .learning_plot import plot_learning

        plot_learning(training, game, plot)


def _lines(training: "Training", out: Path) -> list[str]:
    from plywise.core.errors import printable
    from plywise.core.specs import Spec

    agent = Spec("champion", {"evaluator": str(out)})
    verdict = (
        f"The network helps: {agent} will use it {_USES[training.use]}."
        if training.helps
        else f"No gain is shown, so {agent} will play as champion does. More training may help."
    )
    lines = [
        f"{out} has learned from {training.self_play_games:,} games.",
        f"With it, champion scored {100 * training.score:.1f} ± {100 * training.error:.1f}% "
        f"against champion, in {training.games:,} games at {training.budget} a move.",
        verdict,
    ]
    if not training.helps and training.use_without_hints in _USES:
        lines.append("It does help without the game's hints, so hints=false will use it.")
    return list(map(printable, lines))
