"""The speed of the compiled games, as ratios within one run. Run nothing else meanwhile."""

import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from pathlib import Path
from typing import Any

import pyspiel
from bench import main, scaled, table, with_error

from plywise.agents import Budget, make_agent
from plywise.games import load_game

ROOT = Path(__file__).parents[2]
sys.path.append(str(ROOT / "tests/games/library"))

from twin_games import DEFAULTS, random_position  # noqa: E402

GAMES = [spec.removesuffix("()") for spec in DEFAULTS]
GAMES.insert(GAMES.index("go(board_size=9)") + 1, "go")
# A search ends at the first of these two limits.
SIMULATIONS = 20_000
SECONDS = 0.1
# Where we make fewer simulations a second than this, OpenSpiel's bot gets the time limit too.
SLOW_RATE = 2e6


def our_rate(game: Any, state: Any, seed: int, budget: Budget) -> float:
    """Simulations a second in a new agent's first search, with all its overhead."""
    # Proofs would cut the search short in small games.
    agent = make_agent("uct(solve=false)", game, seed)
    started = time.perf_counter()
    return agent.choose(state, budget).rollouts / (time.perf_counter() - started)


def their_rate(game: Any, state: Any, seed: int, seconds: float | None) -> float:
    evaluator = pyspiel.RandomRolloutEvaluator(1, seed)
    limit = {"max_wall_clock_time": seconds} if seconds else {}
    bot = pyspiel.MCTSBot(game, evaluator, 2.0, SIMULATIONS, 1000, False, seed, False, **limit)
    started = time.perf_counter()
    return float(bot.mcts_search(state).explore_count / (time.perf_counter() - started))


def chosen(arguments: Namespace) -> list[str]:
    return str(arguments.games).split() if arguments.games else GAMES


def first_use(specs: list[str], agent: str = "uct") -> list[float]:
    """Seconds to make the agent for each game in one process, once its search is compiled."""
    program = (
        "import sys, time; from plywise.agents import make_agent\n"
        "for game in sys.argv[1:]:\n"
        f"    started = time.perf_counter(); make_agent({agent!r}, game)\n"
        "    print(time.perf_counter() - started)"
    )
    with tempfile.TemporaryDirectory() as cache:
        environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
        # The first process compiles the search, so that the second times only the games.
        for games in (["pearl", "tic_tac_toe", "oware(num_houses_per_player=3)"], specs):
            command = [sys.executable, "-c", program, *games]
            done = subprocess.run(command, env=environment, check=True, capture_output=True)
    return list(map(float, done.stdout.split()))


def twins(arguments: Namespace) -> None:
    """uct over pyspiel.MCTSBot, taking turns, from the start and from 40% of random games"""
    searches = scaled(6, arguments)
    rng = random.Random(arguments.seed)
    means = []

    def cell(game: Any, share: float) -> list[float]:
        ratios = []
        for seed in range(searches):
            state = random_position(game, rng, share)
            while len(state.legal_actions()) < 2:
                state = random_position(game, rng, share + rng.random() / 10)
            ours = our_rate(game, state, seed, Budget(SECONDS, SIMULATIONS))
            their_seconds = SECONDS if ours < SLOW_RATE else None
            ratios.append(ours / their_rate(game, state, seed, their_seconds))
        means.append(statistics.fmean(ratios))
        return ratios

    def row(spec: str) -> list[str]:
        game = load_game(spec)
        return [f"`{spec}`", *(with_error(cell(game, share), ".1f") for share in (0, 0.4))]

    table([f"{searches} searches a cell", "Start", "Middle"], map(row, chosen(arguments)))
    print(f"Geometric mean {statistics.geometric_mean(means):.1f}, least {min(means):.1f}")


def compiling(arguments: Namespace) -> None:
    """seconds for the first use of each twin, measured once"""
    games = [game for game in chosen(arguments) if game != "tic_tac_toe"]
    agents = ["uct", "champion"]
    columns = ([f"{seconds:.1f}" for seconds in first_use(games, agent)] for agent in agents)
    table(["Game", *agents], zip(games, *columns, strict=True))


def short_moves(arguments: Namespace) -> None:
    """moves of 1 ms by a new agent, late in a random game, so that all its history is replayed"""
    rng = random.Random(arguments.seed)

    def row(spec: str) -> list[str]:
        game = load_game(spec)
        times = []
        for seed in range(scaled(20, arguments)):
            agent = make_agent("uct", game, seed)
            state = random_position(game, rng, 0.9)
            started = time.perf_counter()
            agent.choose(state, Budget(seconds=0.001))
            times.append(1e3 * (time.perf_counter() - started))
        return [f"`{spec}`", f"{statistics.median(times):.2f}", f"{max(times):.2f}"]

    table(["Game", "Median, ms", "Longest"], map(row, chosen(arguments)))


if __name__ == "__main__":
    main(__doc__, twins, compiling, short_moves, games="only these, with spaces between")
