"""The manual's rules, search and solver beside the built-in ones. Run nothing else meanwhile."""

import functools
import os
import runpy
import subprocess
import sys
import tempfile
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from bench import examples, main, scaled, table, with_error

from plywise.agents import Budget, make_agent, solve
from plywise.games import OracleTree, check_game, load_game
from plywise.games.rules.loading import is_interpreted

GAMES = ["connect_four", "hex(board_size=7)", "othello"]
Rate = Callable[[int], float]  # It takes a seed, and measures a rate.

# A field that holds a set keeps these two subclasses from being compiled.
INTERPRETED = """

class WithArray(Domineering):
    def start(self):
        return {**super().start(), "notes": frozenset()}


class WithList(WithArray):
    def start(self):
        return {**super().start(), "taken": [False] * self.size**2}
"""
FIRST_USE = """
import sys, time
from plywise.agents import make_agent
from plywise.games import load_game

started = time.perf_counter()
game = load_game(sys.argv[1])
print(time.perf_counter() - started)
for agent in sys.argv[2:]:
    started = time.perf_counter()
    make_agent(agent, game)
    print(time.perf_counter() - started)
"""


def simulations(agent: str, spec: str, rollouts: int) -> Rate:
    game = load_game(spec)

    def rate(seed: int) -> float:
        state = game.new_initial_state()
        decision = make_agent(agent, game, seed).choose(state, Budget(rollouts=rollouts))
        return decision.rollouts / decision.seconds

    return rate


def samples(solver: str, seed: int) -> float:
    tree = OracleTree.random(branching=10, depth=3, seed=seed)
    solution = solve(tree, solver, max_samples=300_000, seed=seed)
    return solution.samples / solution.seconds


def rates(arguments: Namespace) -> None:
    """simulations or samples a second, over those of the second named, in 20 turns each"""

    def row(name: str, one: Rate, other: Rate) -> list[str]:
        ratios = [one(seed) / other(seed) for seed in range(scaled(20, arguments) + 1)]
        return [name, with_error(ratios[1:], ".2f")]  # The first turn only warms up.

    with examples() as folder, (folder / "my_game.py").open("a") as rules:
        print(INTERPRETED, file=rules, flush=True)
        cases = []
        for game in GAMES:
            plain_uct = simulations(f"{folder}/my_search.py:PlainUCT", game, 20_000)
            uct = simulations("uct", game, 20_000)
            cases.append((f"`PlainUCT` over `uct`, in `{game}`", plain_uct, uct))
        race = functools.partial(samples, f"{folder}/my_solver.py:Race")
        lucb = functools.partial(samples, "lucb")
        cases.append(("`Race` over `lucb`", race, lucb))
        plain = simulations("uct", f"{folder}/plain.py:Domineering", 300)
        for name, rollouts in (("Domineering", 10_000), ("WithList", 300), ("WithArray", 300)):
            ours = simulations("uct", f"{folder}/my_game.py:{name}", rollouts)
            cases.append((f"`{name}` as `Rules` over the plain class", ours, plain))
        table(["Rate", "Ratio"], (row(*case) for case in cases))


def first_use(arguments: Namespace) -> None:
    """seconds of compiling, from an empty cache and in this order"""
    searches = (f"my_search.py:{it}" for it in ("PlainUCT", "UCB1Tuned", "UCB1Tuned(c=0.3)"))
    specs = ["my_game.py:Domineering", *searches, "my_solver.py:Race"]
    runs = []
    for _ in range(scaled(2, arguments)):
        with examples() as folder, tempfile.TemporaryDirectory() as cache:
            command = [sys.executable, "-P", "-c", FIRST_USE, *specs]
            environment = os.environ | {"NUMBA_CACHE_DIR": cache}
            output = subprocess.check_output(command, cwd=folder, env=environment)
        runs.append(list(map(float, output.split())))
    figures = (with_error(column, ".1f") for column in zip(*runs, strict=True))
    table(["Code", "Seconds"], zip(specs, figures, strict=True))


def drafts(arguments: Namespace) -> None:
    """first drafts of well-known games that run, and that run compiled"""
    for file in sorted(Path(__file__).parent.with_name("drafts").glob("*.py")):
        games = [cls() for cls in runpy.run_path(str(file), run_name=file.stem)["DRAFTS"]]
        for game in games:
            check_game(game, games=1)
        slow = [type(game).__name__ for game in games if is_interpreted(game)]
        print(f"{file.stem}: all {len(games)} run, {len(games) - len(slow)} compiled; not {slow}")


if __name__ == "__main__":
    main(__doc__, rates, first_use, drafts)
