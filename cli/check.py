"""`plywise check`"""

import math
from typing import Annotated, Any

import typer

from .flags import Json, Seed
from .output import print_json, stdout_protected


def check(
    game: Annotated[str, typer.Argument(help="The game, such as my_game.py:MyGame.")],
    games: Annotated[int, typer.Option(min=1, max=10**6, help="Check more or less.")] = 20,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Look for faults in a game, and say whether it compiles. Exits with 1 if it has a fault."""
    from plywise.core.errors import printable

    with stdout_protected():
        report = _report(game, games, seed or 0)
    if as_json:
        print_json(report)
    else:
        print("\n".join(map(printable, _lines(report))))
    raise typer.Exit(0 if report["ok"] else 1)


def _report(spec: str, games: int, seed: int) -> dict[str, Any]:
    from plywise.core.jit import compiling_for
    from plywise.games import GameError, check_game, load_game
    from plywise.games.checking.faults import blame
    from plywise.games.checking.random_play import RandomPlay, random_play, rollouts_per_second
    from plywise.games.cursors.searchable import Searchable
    from plywise.games.rules.loading import obstacles_of

    report: dict[str, Any] = {
        "game": spec,
        "ok": True,
        "faults": [],
        "compiled": False,
        "obstacles": [],
        "rollouts_per_second": None,
        **dict.fromkeys(RandomPlay._fields),
    }
    try:
        game = load_game(spec)
        with compiling_for(game=game):
            try:
                check_game(game, games=games, seed=seed)
                report |= random_play(game, seed)._asdict()
                report["rollouts_per_second"] = rollouts_per_second(game)
            except Exception as error:
                raise blame(error, game.new_initial_state()) from None
            finally:
                report["compiled"] = Searchable(game).compiled
                report["obstacles"] = [obstacle._asdict() for obstacle in obstacles_of(game)]
    except GameError as error:
        report |= {"ok": False, "faults": [str(error)]}
    return report


def _lines(report: dict[str, Any]) -> list[str]:
    if not report["ok"]:
        return [f"Fault: {fault}" for fault in report["faults"]]
    how = "compiled" if report["compiled"] else "by its own methods, not compiled"
    if count := len(report["obstacles"]):
        obstacles = "obstacle" if count == 1 else "obstacles"
        how = f"interpreted, because of the {count} {obstacles} in the warning"

    def percent(share: float) -> str:
        standard_error = math.sqrt(share * (1 - share) / report["games"])
        return f"{100 * share:.0f} ± {100 * standard_error:.0f}%"

    first, second = map(percent, report["wins"])
    unfinished = f" {percent(report['unfinished'])} did not end." if report["unfinished"] else ""
    return [
        f"No fault found in {report['game']}.",
        f"It runs {how}: {report['rollouts_per_second']:,.0f} roll-outs a second.",
        f"{report['games']:,} random games took {report['mean_length']:.1f} moves on average, "
        f"with {report['mean_branching']:.1f} to choose from.",
        f"Player 0 won {first}, player 1 won {second}, and {percent(report['draws'])} were drawn."
        + unfinished,
    ]
