"""`plywise play`"""

import io
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from .flags import DEFAULT_GAME, Position, Rollouts, Seed, Time, budget_from, option
from .output import note


def play(
    game: Annotated[str | None, option(f"The game. [default: {DEFAULT_GAME}]", "SPEC")] = None,
    agent: Annotated[str | None, option("Your opponent. [default: champion]", "SPEC")] = None,
    time: Time = None,
    rollouts: Rollouts = None,
    seat: Annotated[
        str | None, option("When you move. [default: first]", "first|second|random")
    ] = None,
    load: Annotated[Path | None, option("Continue a saved game, a PGN or an SGF.", "FILE")] = None,
    seed: Seed = None,
    position: Position = None,
) -> None:
    """Play against an agent in the terminal. It takes a second a move unless told otherwise."""
    from plywise.core.errors import unknown
    from plywise.core.rng import derive_seed, seed_or_fresh
    from plywise.games import SpecError

    from . import saved_games
    from .terminal_game import TerminalGame

    if load and (game or seat or seed is not None or position is not None):
        raise SpecError("A saved game has its own --game, --position, --seat and --seed.")
    seats, seat = ("first", "second", "random"), (seat or "first").strip().lower()
    if seat not in seats:
        raise SpecError(unknown("seat", seat, seats))
    fields: dict[str, Any] = {"game": game or DEFAULT_GAME, "agent": "champion"}
    fields |= {"seed": seed_or_fresh(seed), "position": position, "player": None, "moves": []}
    budget = budget_from(time, rollouts)
    limits = {"seconds": budget.seconds, "rollouts": budget.rollouts}
    fields |= limits
    if load:
        fields = dict(saved_games.load(load, fields))
        fields |= {} if time is None and rollouts is None else limits
    record = saved_games.SavedGame.model_validate(fields | {"agent": agent or fields["agent"]})
    if load:
        from plywise.tournaments.users_files import code_in

        for code in (*code_in(record.game, Path()), *code_in(record.agent, Path())):
            note(f"This game is about to run {code}.")
    if isinstance(sys.stdin, io.TextIOWrapper):
        sys.stdin.reconfigure(errors="replace")
    try:
        first = derive_seed(record.seed) % 2 == 0 if seat == "random" else seat == "first"
        TerminalGame(record, first).play()
    except KeyboardInterrupt:
        print("\nGoodbye.")
        raise typer.Exit(130) from None
