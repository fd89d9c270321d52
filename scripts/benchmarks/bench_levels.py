"""Each of the champion's levels against the one below. Scores are percentages.

Matches start from two random moves, each opening played from both seats.
"""

import contextlib
import random
import statistics
from argparse import Namespace

from bench import examples, main, match, pair_scores, percent, scaled, table

from plywise.agents import Budget, make_agent
from plywise.agents.champion.levels import TOP_LEVEL
from plywise.games import load_game
from plywise.games.protocol import turn_of
from plywise.games.states.moves import random_game
from plywise.tournaments import Tournament

# The manual has its readers save my_game.py.
GAMES = "connect_four othello breakthrough hex my_game.py:Domineering"


def chosen(arguments: Namespace) -> list[str]:
    return str(arguments.games or GAMES).split()


def at(level: int) -> str:
    """The spec of that level, where level 0 is the random player."""
    return f"champion(level={level})" if level else "random"


def steps(arguments: Namespace) -> None:
    """levels 1 to 9, with `random` below level 1; not timed"""
    levels = list(map(int, arguments.levels.split())) if arguments.levels else range(1, TOP_LEVEL)
    settings = {"games": scaled(100, arguments), "opening_plies": 2, "seed": arguments.seed}

    def row(level: int) -> list[object]:
        entrants = {"ours": at(level), "theirs": at(level - 1)}
        results = Tournament(chosen(arguments), entrants, rollouts=1, **settings).run()
        scores = (percent(pair_scores(results, game)) for game in chosen(arguments))
        return [level, settings["games"], *scores]

    table(["Level", "Games", *(f"`{game}`" for game in chosen(arguments))], map(row, levels))


def top(arguments: Namespace) -> None:
    """level 10 against level 9; timed"""
    settings = {"games": scaled(20, arguments), "opening_plies": 2, "seed": arguments.seed}
    time = arguments.time or "1s"

    def row(game: str) -> list[object]:
        scores = match(game, at(TOP_LEVEL), at(TOP_LEVEL - 1), time=time, **settings)
        return [f"`{game}`", time, 2 * len(scores), percent(scores)]

    table(["Game", "Time", "Games", "Score"], map(row, chosen(arguments)))


def effort(arguments: Namespace) -> None:
    """a move of level 9, in the first ten positions of a random game; timed"""

    def row(spec: str) -> list[str]:
        game = load_game(spec)
        decisions = []
        agent = make_agent(at(TOP_LEVEL - 1), game, arguments.seed)
        for state in random_game(game, random.Random(arguments.seed), 100):
            has_choice = turn_of(state) >= 0 and len(state.legal_actions()) > 1
            if has_choice and len(decisions) < 10:
                decisions.append(agent.choose(state, Budget(rollouts=1)))
        milliseconds = 1e3 * statistics.median(decision.seconds for decision in decisions)
        return [f"`{spec}`", f"{max(d.rollouts for d in decisions):,}", f"{milliseconds:.0f}"]

    table(["Game", "Roll-outs", "Median, ms"], map(row, chosen(arguments)))


if __name__ == "__main__":
    with examples() as folder, contextlib.chdir(folder):
        main(
            __doc__,
            *(steps, top, effort),
            games="only these, with spaces between",
            levels="for steps: only these, with spaces between",
            time="for top: level 10's time for a move, if not 1s",
        )
