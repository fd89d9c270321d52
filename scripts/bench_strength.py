"""Playing strength on the clock. Run nothing else meanwhile.

Matches start from two random moves, each opening played from both seats. Scores are percentages.
"""

import csv
import statistics
from argparse import Namespace
from pathlib import Path
from typing import Any

from bench import VARIANTS, main, match, mean_and_error, percent, scaled, table

from plywise.agents import Budget, make_agent
from plywise.agents.registry import AGENTS
from plywise.games import load_game
from plywise.tournaments import Tournament

YARDSTICKS = [f"openspiel_mcts(c={c})" for c in (0.5, 1, 2)]
HEX = "hex(board_size=7)"
ADAPTED = [HEX, "breakthrough", "othello", "go(board_size=7)", "mancala", "pentago"]
OTHERS = [
    "y(board_size=9)",
    "havannah(board_size=5)",
    "gomoku(size=9)",
    "twixt",
    "oware",
    "amazons",
    "checkers",
    "clobber",
    "dots_and_boxes(num_rows=3,num_cols=3)",
    "ultimate_tic_tac_toe",
]


def settings(games: int, time: str | list[str], arguments: Namespace) -> dict[str, Any]:
    return {
        "games": scaled(games, arguments),
        "time": time,
        "opening_plies": 2,
        "seed": arguments.seed,
    }


def best_yardstick(game: str, time: str, arguments: Namespace) -> str:
    """The winner of a round robin among the constants, on openings of its own."""
    trial = settings(40, time, arguments) | {"seed": arguments.seed + 1}
    return Tournament(game, YARDSTICKS, **trial).run().standings[0].agent


def connect_four(arguments: Namespace) -> None:
    """champion at 10 ms against OpenSpiel's bot, 400 games a row"""

    def rows() -> Any:
        game, common = VARIANTS["7×6/4"], settings(400, "10ms", arguments)
        scores = {rival: match(game, "champion", rival, **common) for rival in YARDSTICKS}
        yield from (["7×6/4", f"`{rival}`", percent(score)] for rival, score in scores.items())
        slow = min(scores, key=lambda rival: sum(scores[rival])).replace(")", ",time=100ms)")
        yield ["7×6/4", f"`{slow}`", percent(match(game, "champion", slow, **common))]
        for name, game in list(VARIANTS.items())[1:]:
            rival = best_yardstick(game, "10ms", arguments)
            yield [name, f"`{rival}`", percent(match(game, "champion", rival, **common))]

    table(["Game", "Opponent", "Score"], rows())


def positions(arguments: Namespace) -> None:
    """the share of moves that keep the best result, on the file given by --positions"""
    if not arguments.positions:
        print("Skipped: no --positions.")
        return
    with Path(arguments.positions).open(encoding="utf-8-sig") as file:
        cases = list(csv.DictReader(file, delimiter="\t"))
    game = load_game("connect_four")

    def kept(spec: str, seconds: float, seed: int, case: dict[str, str]) -> float:
        state = game.new_initial_state()
        for action in case["moves"].split(","):
            state.apply_action(int(action))
        action = make_agent(spec, game, seed).choose(state, Budget(seconds=seconds)).action
        return float(case["results"][action] == next(r for r in "WDL" if r in case["results"]))

    def share(spec: str, seconds: float) -> str:
        return percent([kept(spec, seconds, *case) for case in enumerate(cases, arguments.seed)])

    rows = (
        [f"`{spec}`", share(spec, 0.01), share(spec, 0.1)]
        for spec in ("champion", "openspiel_mcts")
    )
    table([f"{len(cases)} positions", "10 ms", "100 ms"], rows)


def against_best(games: list[str], time: str, trial_time: str, arguments: Namespace) -> None:
    def rows() -> Any:
        results = []
        for game in games:
            rival = best_yardstick(game, trial_time, arguments)
            scores = match(game, "champion", rival, **settings(100, time, arguments))
            results.append(mean_and_error(scores))
            yield [f"`{game}`", f"`{rival}`", percent(scores)]
        mean = statistics.fmean(score for score, _ in results)
        error = sum(error**2 for _, error in results) ** 0.5 / len(results)
        yield ["mean", "", f"{100 * mean:.1f} ± {100 * error:.1f}"]

    table(["Game", "Opponent", "Score"], rows())


def adapter(arguments: Namespace) -> None:
    """champion against OpenSpiel's bot at 50 ms each, 100 games a row"""
    against_best(ADAPTED, "50ms", "15ms", arguments)


def others(arguments: Namespace) -> None:
    """the same on more of OpenSpiel's games, at 10 ms each"""
    against_best(OTHERS, "10ms", "5ms", arguments)


def parts(arguments: Namespace) -> None:
    """champion against itself without one part, at 3 ms"""
    cases = [
        ("connect_four", 400, ["hints", "exact", "solve", "reuse"]),
        ("pearl", 400, ["exact"]),
        (HEX, 300, ["amaf", "solve", "reuse"]),
        ("pentago", 300, ["amaf", "hints"]),
        ("mancala", 300, ["learn"]),
    ]

    def row(game: str, games: int, part: str) -> list[object]:
        scores = match(
            game, "champion", f"champion({part}=false)", **settings(games, "3ms", arguments)
        )
        return [f"`{game}`", f"`{part}`", 2 * len(scores), percent(scores)]

    rows = (row(game, games, part) for game, games, names in cases for part in names)
    table(["Game", "Part", "Games", "Score with it"], rows)


def ladder(arguments: Namespace) -> None:
    """all agents in a round robin of 6 games a pairing: Elo with 95% intervals"""
    budgets = ["1ms", "2ms", "5ms"]
    for name, game in {"connect_four": "connect_four", "pearl": "pearl", "hex": HEX}.items():
        out = arguments.out and Path(arguments.out, name)
        summary = (
            Tournament(game, list(AGENTS), **settings(6, budgets, arguments), out=out)
            .run()
            .to_dict()
        )
        cells = {
            (
                s["agent"],
                section["budget"],
            ): f"{s['elo']:+.0f} ({s['elo_low']:+.0f}, {s['elo_high']:+.0f})"
            for section in summary["sections"]
            for s in section["standings"]
        }
        ranking = [standing["agent"] for standing in summary["standings"]]
        table(
            [f"`{game}`", *budgets], ([f"`{a}`", *(cells[a, b] for b in budgets)] for a in ranking)
        )
        print("Forfeits:", summary["forfeits"] or "none", end="\n\n")


if __name__ == "__main__":
    main(
        __doc__,
        *(connect_four, positions, adapter, others, parts, ladder),
        positions="a tab-separated file with the columns moves (0,3,...) and results (WDL-...)",
        out="a folder that keeps the ladder's games",
    )
