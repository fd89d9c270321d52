"""`plywise play`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .flags import DEFAULT_GAME, INTERRUPTED, Position, Rollouts, Seed, Time, budget_from, option
from .output import note

if TYPE_CHECKING:
    from .saved_games import SavedGame

_SEATS = ("first", "second", "random")


def play(
    game: Annotated[str | None, option(f"The game. [default: {DEFAULT_GAME}]", "SPEC")] = None,
    agent: Annotated[str | None, option("Your opponent. [default: champion]", "SPEC")] = None,
    time: Time = None,
    rollouts: Rollouts = None,
    seat: Annotated[str | None, option("When you move. [default: first]", "|".join(_SEATS))] = None,
    load: Annotated[Path | None, option("Continue a saved game, a PGN or an SGF.", "FILE")] = None,
    seed: Seed = None,
    position: Position = None,
    level: Annotated[
        int | None, option("The champion's strength, from 1 to 10. [default: 10]", "N")
    ] = None,
    web: Annotated[bool, typer.Option("--web", help="Play in a browser.")] = False,
    port: Annotated[int | None, option("The port for --web. [default: a free one]", "N")] = None,
    no_open: Annotated[
        bool, typer.Option("--no-open", help="With --web, only print the address.")
    ] = False,
) -> None:
    """Play in the terminal or a browser. The agent takes a second a move unless told otherwise."""
    from plywise.agents.champion.levels import TOP_LEVEL
    from plywise.core.errors import SpecError, unknown
    from plywise.core.rng import seed_or_fresh

    from . import saved_games
    from .opponents import DEFAULT_OPPONENT, at_level, check_agreement, level_of

    if load and (game or seat or seed is not None or position is not None):
        raise SpecError("A saved game has its own --game, --position, --seat and --seed.")
    if not web and (port is not None or no_open):
        raise SpecError("--port and --no-open go with --web.")
    seat = (seat or "first").strip().lower()
    if seat not in _SEATS:
        raise SpecError(unknown("seat", seat, _SEATS))
    if agent and level is not None:
        check_agreement(agent, level)

    budget = budget_from(time, rollouts)
    has_budget = time is not None or rollouts is not None
    limits = {"seconds": budget.seconds, "rollouts": budget.rollouts}
    fields: dict[str, Any] = {
        "game": game or DEFAULT_GAME,
        "agent": DEFAULT_OPPONENT,
        **limits,
        "seed": seed_or_fresh(seed),
        "position": position,
        "player": None,
        "moves": [],
    }
    if load:
        fields = dict(saved_games.load(load, defaults=fields))
        if has_budget:
            fields |= limits
    if agent:
        fields["agent"] = agent
    record = saved_games.SavedGame.model_validate(fields)
    if level is not None:
        record.agent = at_level(record.agent, level)
    if has_budget and level_of(record.agent) in range(1, TOP_LEVEL):
        note("A level below 10 sets its own effort, so --time and --rollouts apply to hints.")
    if load:
        _announce_code(record)
    try:
        if web:
            from .web.server import play_in_browser

            play_in_browser(record, seat, port or 0, opens=not no_open)
        else:
            from .terminal_game import play_in_terminal

            play_in_terminal(record, seat)
    except KeyboardInterrupt:
        print("\nGoodbye.")
        raise typer.Exit(INTERRUPTED) from None


def _announce_code(record: "SavedGame") -> None:
    from plywise.tournaments.users_files import code_in

    for code in (*code_in(record.game, Path()), *code_in(record.agent, Path())):
        note(f"This game is about to run {code}.")
