"""Playing strength on the clock. Run nothing else meanwhile.

Matches start from two random moves, each opening played from both seats. Scores are percentages.
"""

import csv
import math
import statistics
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from bench import IMAGES, main, match, pair_scores, percent, scaled, table
from duels import Duel, play
from matplotlib.figure import Figure

from plywise.agents import Budget, make_agent
from plywise.agents.registry import AGENTS
from plywise.games import load_game
from plywise.games.protocol import CHANCE
from plywise.tournaments import Tournament

# The games of the groups that are held out must take no part in any tuning.
TWINS = {
    "Games held out": "y havannah mnk pentago oware lines_of_action einstein_wurfelt_nicht",
    "Sizes held out": "hex(board_size=13) go(board_size=11) breakthrough(rows=10,columns=7) "
    "clobber(rows=8,columns=8) dots_and_boxes(num_rows=5,num_cols=5) "
    "connect_four(columns=9,rows=7,x_in_row=5)",
    "Tuned on": "connect_four othello breakthrough hex go(board_size=9) gomoku "
    "ultimate_tic_tac_toe clobber mancala checkers amazons pig",
    "The opening decides": "tic_tac_toe dots_and_boxes nim",
}
OTHERS = {
    "Held out": "crazyhouse xiangqi openspiel:nine_mens_morris maedn cursor_go(board_size=5)",
    "Tuned on": "openspiel:chess antichess shogi openspiel:backgammon banqi "
    "chinese_checkers(max_moves=200) hive openspiel:quoridor openspiel:twixt yacht",
}
FITTED = (
    "chess backgammon nine_mens_morris quoridor quoridor(board_size=5) twixt twixt(board_size=7)"
)
YARDSTICKS = ["openspiel_mcts(c=0.5)", "openspiel_mcts(c=1)"]


def _error(pairs: list[float]) -> float:
    """The mean's standard error. A lost and a won pair are added, as few pairs often agree."""
    return statistics.stdev([*pairs, 0, 1]) / math.sqrt(len(pairs) + 2)


def _mean(cells: list[list[float]]) -> str:
    error = math.hypot(*map(_error, cells)) / len(cells)
    return f"**{100 * statistics.fmean(map(statistics.fmean, cells)):.1f} ± {100 * error:.1f}**"


def _heading(spec: str, odds: int) -> str:
    return f"`{spec}`, {odds}× the time" if odds > 1 else f"`{spec}`"


def _against(
    groups: dict[str, str],
    seconds: float,
    rivals: list[tuple[str, int, float]],
    arguments: Namespace,
) -> None:
    """A rival is a spec, how many times our time it gets, and the duration of a duel with it."""
    results = play(
        Duel(game, ("champion", spec), (seconds, odds * seconds), duration * arguments.scale, seed)
        for games in groups.values()
        for game in games.split()
        for seed, (spec, odds, duration) in enumerate(rivals, 10 * arguments.seed)
    )

    def rows() -> Iterator[list[str]]:
        for title, games in groups.items():
            group = []
            for game in games.split():
                group.append([next(results) for _ in rivals])
                cells = (f"{100 * statistics.fmean(c):.0f} ({2 * len(c)})" for c in group[-1])
                yield [f"`{game}`", *cells]
            yield [f"**{title}**", *(_mean(list(column)) for column in zip(*group, strict=True))]
            lower = _mean([min(row[: len(YARDSTICKS)], key=statistics.fmean) for row in group])
            yield ["by each game's harder `c`", lower, *[""] * (len(rivals) - 1)]

    names = [_heading(spec, odds) for spec, odds, _ in rivals]
    table(["Game", *names], rows())


def twins(arguments: Namespace) -> None:
    """champion at 10 ms in the compiled games: its score, and the number of games"""
    rivals = [*((spec, 1, 15.0) for spec in YARDSTICKS), (YARDSTICKS[1], 10, 25.0)]
    _against(TWINS, 0.01, rivals, arguments)


def others(arguments: Namespace) -> None:
    """champion at 50 ms on OpenSpiel's own rules"""
    _against(OTHERS, 0.05, [(spec, 1, 25.0) for spec in YARDSTICKS], arguments)


def fitted(arguments: Namespace) -> None:
    """champion against openspiel_mcts at 20 ms, in the twins whose hints fit_hints.py has fitted"""
    settings = {"games": scaled(100, arguments), "time": "20ms", "seed": arguments.seed}

    def row(game: str) -> list[object]:
        plies = int(arguments.plies or 2)
        scores = match(game, "champion", "openspiel_mcts", opening_plies=plies, **settings)
        return [f"`{game}`", 2 * len(scores), percent(scores)]

    table(["Game", "Games", "Score"], map(row, (arguments.games or FITTED).split()))


def yacht(arguments: Namespace) -> None:
    """a game whose throws have up to 7,776 outcomes, at 10 ms against OpenSpiel's bot"""

    def row(agent: str, games: int) -> list[object]:
        settings = {"games": scaled(games, arguments), "seed": arguments.seed}
        entrants = {"ours": agent, "theirs": "openspiel_mcts"}
        results = Tournament("yacht", entrants, time="10ms", **settings).run()
        late: dict[str, list[bool]] = {label: [] for label in entrants}
        for record in results.records():
            for seconds, mover in zip(record["seconds"], record["movers"], strict=True):
                if mover != CHANCE:
                    late[record["players"][mover]].append(seconds > 0.012)
        pairs = pair_scores(results)
        counts = (f"{moves.count(True)} of {len(moves):,}" for moves in late.values())
        return [f"`{agent}`", 2 * len(pairs), percent(pairs), *counts]

    header = ["Agent", "Games", "Score", "Its moves over 12 ms", "OpenSpiel's"]
    table(header, (row(*case) for case in [("champion", 200), ("uct", 100)]))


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
        best_result = next(result for result in "WDL" if result in case["results"])
        return float(case["results"][action] == best_result)

    def share(spec: str, seconds: float) -> str:
        return percent([kept(spec, seconds, *case) for case in enumerate(cases, arguments.seed)])

    rows = [["`champion`", share("champion", 0.01), share("champion", 0.1)]]
    table([f"{len(cases)} positions", "10 ms", "100 ms"], rows)


def parts(arguments: Namespace) -> None:
    """champion against itself without one part, at 3 ms: an SPRT of 0 against 40 Elo"""
    cases = [
        ("connect_four", "hints"),
        ("othello", "hints"),
        ("hex(board_size=7)", "amaf"),
        ("clobber(rows=7,columns=7)", "learn"),
        ("antichess", "learn"),
        ("dots_and_boxes(num_rows=3,num_cols=4)", "exact"),
        ("pearl", "exact"),
        ("connect_four(columns=6,rows=5)", "solve"),
        ("breakthrough(rows=6,columns=5)", "reuse"),
    ]

    def row(game: str, part: str) -> list[object]:
        entrants = {"with": "champion", "without": f"champion({part}=false)"}
        settings = {"games": scaled(600, arguments), "opening_plies": 2, "seed": arguments.seed}
        results = Tournament(game, entrants, time="3ms", sprt="0,40", **settings).run()
        test = results.to_dict()["sprt"]
        pairs = [points / 4 for points, count in enumerate(test["pairs"]) for _ in range(count)]
        verdict = {"H1": "gains", "H0": "no gain", None: "open"}[test["verdict"]]
        return [f"`{part}`", f"`{game}`", 2 * len(pairs), percent(pairs), verdict]

    table(["Part", "Game", "Games", "Score with it", "Verdict"], (row(*case) for case in cases))


def ladder(arguments: Namespace) -> None:
    """all agents in Connect Four at 2 ms, 10 games a pairing; draws the manual's chart"""
    settings = {"games": scaled(10, arguments), "opening_plies": 2, "seed": arguments.seed}
    summary = Tournament("connect_four", list(AGENTS), time="2ms", **settings).run().to_dict()
    rows = [row for row in summary["standings"] if row["agent"] != "random"]
    figure = Figure(figsize=(7, 4.6), layout="constrained")
    axes = figure.subplots()
    reaches = [[abs(row[end] - row["elo"]) for row in rows] for end in ("elo_low", "elo_high")]
    axes.errorbar([r["elo"] for r in rows], [r["agent"] for r in rows], xerr=reaches, fmt="o")
    axes.invert_yaxis()
    axes.set_xlabel("Elo in Connect Four at 2 ms a move, with 95% intervals")
    axes.grid(axis="x", alpha=0.3)
    figure.savefig(IMAGES / "ladder.png", dpi=110)
    figures = ("elo", "elo_low", "elo_high")
    cells = ([row["agent"], *(f"{row[key]:+.0f}" for key in figures)] for row in rows)
    table(["Agent", "Elo", "From", "To"], cells)
    print("Forfeits:", summary["forfeits"] or "none")


if __name__ == "__main__":
    main(
        __doc__,
        *(twins, others, fitted, yacht, positions, parts, ladder),
        positions="a tab-separated file with the columns moves (0,3,...) and results (WDL-...)",
        games="for fitted: only these, with spaces between",
        plies="for fitted: the random moves of an opening, if not 2",
    )
