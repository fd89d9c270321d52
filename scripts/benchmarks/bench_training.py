"""What `plywise train` gains: champion's score in percent with the network, against it without.

The matches are at 10 ms, from four random moves, on other seeds than the training. Networks are
kept in --folder, where a longer run goes on from a shorter one. Run nothing else meanwhile.
"""

import math
import shutil
import statistics
import tempfile
from argparse import Namespace
from pathlib import Path
from typing import Any

from bench import main, match, mean_and_error, percent, scaled, table

from plywise.agents import train

SCRIPTS = Path(__file__).parent.parent
TWINS = {
    "tuned": [
        *("othello", "breakthrough", "connect_four", "ultimate_tic_tac_toe", "checkers", "mancala"),
        *("hex(board_size=7)", "clobber(rows=8,columns=8)"),
    ],
    "held out": ["pentago", "lines_of_action", "oware", "amazons"],
}
USERS = {
    "tuned": [
        f"{SCRIPTS.parent}/tests/rules_games.py:Domineering",
        *(f"{SCRIPTS}/drafts/first.py:{name}" for name in ("Reversi", "Konane")),
    ],
    "held out": [
        f"{SCRIPTS}/drafts/first.py:OrderAndChaos",
        f"{SCRIPTS}/drafts/second.py:Alquerque",
    ],
}


def network(game: str, minutes: float, arguments: Namespace) -> Path:
    """The file of a network with that much training. It continues from a shorter run, if any."""
    folder = Path(arguments.folder or tempfile.mkdtemp())
    minutes = float(arguments.minutes or minutes)
    name = game.rpartition(":")[2].partition("(")[0]
    path = folder / f"{name}-{minutes:g}.npz"
    unfinished = folder / f"{name}.npz"
    if not path.exists():
        earlier = [float(file.stem.rpartition("-")[2]) for file in folder.glob(f"{name}-*.npz")]
        done = max((time for time in earlier if time < minutes), default=0)
        unfinished.unlink(missing_ok=True)
        if done:
            shutil.copy(folder / f"{name}-{done:g}.npz", unfinished)
        found = train(game, out=unfinished, seconds=60 * (minutes - done), seed=arguments.seed)
        print(f"<!-- {name}: {found.self_play_games:,} games; used {found.use}, ", end="")
        print(f"after {found.score:.0%} of {found.games}; {found.use_without_hints} unhinted -->")
        unfinished.rename(path)
    return path


def against_champion(
    groups: dict[str, list[str]], arguments: Namespace, *, minutes: float, hints: bool
) -> None:
    settings = {"games": scaled(100, arguments), "time": "10ms", "opening_plies": 4}

    def rows() -> Any:
        for group, games in groups.items():
            figures = []
            for game in games:
                if arguments.only and arguments.only not in game:
                    continue
                ours = f'champion(hints={hints},evaluator="{network(game, minutes, arguments)}")'
                theirs = f"champion(hints={hints})"
                scores = match(game, ours, theirs, **settings, seed=arguments.seed + 1)
                figures.append(mean_and_error([100 * score for score in scores]))
                yield [f"`{game.rpartition(':')[2]}`", group, percent(scores)]
            if len(figures) > 1:
                means, errors = zip(*figures, strict=True)
                error = math.hypot(*errors) / len(errors)
                yield ["mean", group, f"{statistics.fmean(means):.1f} ± {error:.1f}"]

    table(["Game", "Group", "Score"], rows())


def unhinted(arguments: Namespace) -> None:
    """after 1 min, and neither side has hints"""
    against_champion(TWINS, arguments, minutes=1, hints=False)


def users(arguments: Namespace) -> None:
    """after 1 min, in games written as users write them"""
    against_champion(USERS, arguments, minutes=1, hints=True)


def hinted(arguments: Namespace) -> None:
    """after 5 min, and both sides have hints"""
    against_champion(TWINS, arguments, minutes=5, hints=True)


def backgammon(arguments: Namespace) -> None:
    """after 10 min, and both sides have hints"""
    against_champion({"tuned": ["backgammon"]}, arguments, minutes=10, hints=True)


def rhino(arguments: Namespace) -> None:
    """after 10 min of othello, without hints, against Rhino at level 3; 250 ms"""
    ours = f'champion(hints=false,evaluator="{network("othello", 10, arguments)}")'
    theirs = 'gtp(command="gtp-rhino --level 3",rollouts=1)'
    settings = {"games": scaled(100, arguments), "time": "250ms", "opening_plies": 4}
    table(["Score"], [[percent(match("othello", ours, theirs, **settings, seed=arguments.seed))]])


if __name__ == "__main__":
    main(
        __doc__,
        *(unhinted, users, hinted, backgammon, rhino),
        folder="where to keep the networks",
        only="only the games whose name has this",
        minutes="the minutes of training, in place of the section's own",
    )
