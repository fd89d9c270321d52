"""Games against real engines: Debian's gnugo, grhino and fairy-stockfish."""

from argparse import Namespace
from collections import Counter
from typing import Any

from bench import main, match, percent, scaled, table

from plywise.tournaments import Tournament

# OpenSpiel counts by area with every stone alive, and a repeated position is a draw.
GNU_GO = "gnugo --mode gtp --chinese-rules --capture-all-dead --positional-superko"
FAIRY = "uci(command=fairy-stockfish,hash=1,rollouts=200)"
VARIANTS = ["antichess", "crazyhouse", "breakthrough", "clobber", "shogi", "xiangqi"]


def forfeits(arguments: Namespace) -> None:
    """how games against uct end, at settings that cost little; any forfeit is printed"""
    matches = [
        ("GNU Go", 'gtp(command="gnugo --mode gtp --level 0")', "go(board_size=7)", 100),
        ("Rhino", 'gtp(command="gtp-rhino --level 1")', "othello", 100),
        ("Fairy-Stockfish", FAIRY, "chess", 100),
        *(("Fairy-Stockfish", FAIRY, game, 20) for game in ["chess(chess960=true)", *VARIANTS]),
    ]

    def rows() -> Any:
        for name, engine, game, games in matches:
            results = Tournament(
                game,
                ["uct", engine],
                games=scaled(games, arguments),
                rollouts=2,
                opening_plies=4,
                seed=arguments.seed,
                workers=int(arguments.workers) if arguments.workers else None,
            ).run()
            records = list(results.records())
            endings = Counter(record["termination"] for record in records).most_common()
            moves = sum(len(record["moves"]) for record in records)
            reasons = [record["reason"] for record in records if record["forfeit"] is not None]
            counts = ", ".join(f"{count} {ending}" for ending, count in endings)
            yield [name, f"`{game}`", len(records), f"{moves:,}", counts, "; ".join(reasons) or 0]

    table(["Engine", "Game", "Games", "Moves", "Endings", "Forfeits"], rows())


def strength(arguments: Namespace) -> None:
    """champion at 250 ms, 40 games a row, in percent; run nothing else meanwhile"""
    # With roll-outs as its budget a GTP engine is told no time, and so keeps to its level.
    rivals = [
        ("GNU Go, level 10", f"{GNU_GO} --level 10", "go(board_size=9)"),
        ("Rhino, level 1", "gtp-rhino --level 1", "othello"),
        ("Rhino, level 3", "gtp-rhino --level 3", "othello"),
    ]
    settings = {
        "games": scaled(40, arguments),
        "time": "250ms",
        "opening_plies": 4,
        "seed": arguments.seed,
        "workers": int(arguments.workers) if arguments.workers else None,
    }

    def rows() -> Any:
        for name, command, game in rivals:
            scores = match(game, "champion", f'gtp(command="{command}",rollouts=1)', **settings)
            yield [name, f"`{game}`", percent(scores)]

    table(["Opponent", "Game", "Score"], rows())


if __name__ == "__main__":
    main(__doc__, forfeits, strength, workers="games at a time")
