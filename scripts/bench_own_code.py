"""Users' rules, searches and solvers, and ours, beside release b2f7142. Run nothing else meanwhile.

The release is copied out of git. Each side is a process of its own, and they take turns.
"""

import contextlib
import os
import re
import runpy
import subprocess
import sys
import tempfile
from argparse import Namespace
from collections.abc import Callable, Iterator
from pathlib import Path

from bench import main, scaled, table, with_error
from bench_start import ROOT, install

from plywise.games import check_game
from plywise.games.rules.loading import is_interpreted

RELEASE = "b2f7142"
GAMES = ["connect_four", "hex(board_size=7)", "othello"]
Side = Callable[[str], float]

SERVER = """
import sys, time
from plywise.agents import Budget, make_agent, solve
from plywise.games import OracleTree, load_game

def search(agent, game, rollouts, seed):
    state = (game := load_game(game)).new_initial_state()
    decision = make_agent(agent, game, seed).choose(state, Budget(rollouts=rollouts))
    return decision.rollouts / decision.seconds

def samples(solver, seed):
    tree = OracleTree.random(branching=10, depth=3, seed=seed)
    solution = solve(tree, solver, max_samples=300_000, seed=seed)
    return solution.samples / solution.seconds

def seconds(call):
    started = time.perf_counter()
    call()
    return time.perf_counter() - started

for line in sys.stdin:
    print(eval(line), flush=True)
"""
OBSTACLE = """

class Interpreted(Domineering):
    def start(self):
        return {**super().start(), "notes": frozenset()}


class WithLists(Interpreted):
    def start(self):
        return {**super().start(), "taken": [False] * self.size**2}
"""


@contextlib.contextmanager
def folder_of_examples() -> Iterator[Path]:
    """With the files that the manual has its readers save."""
    with tempfile.TemporaryDirectory() as name:
        for page in ("own-game.md", "own-agent.md", "own-solver.md"):
            text = (ROOT / "docs" / page).read_text(encoding="utf-8")
            for file, code in re.findall(r"`([\w.]+)`:\n\n```python\n(.*?)```", text, re.DOTALL):
                Path(name, file).write_text(code + OBSTACLE * (file == "my_game.py"))
        install(RELEASE, Path(name, RELEASE))
        yield Path(name)


@contextlib.contextmanager
def side(folder: Path, *, released: bool = False, cache: str | None = None) -> Iterator[Side]:
    python = folder / RELEASE / ".venv/bin/python" if released else sys.executable
    environment = os.environ | ({"NUMBA_CACHE_DIR": cache} if cache else {})
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    command = [python, "-P", "-c", SERVER]
    with subprocess.Popen(command, cwd=folder, env=environment, text=True, **pipes) as process:

        def ask(expression: str) -> float:
            print(expression, file=process.stdin, flush=True)
            return float(process.stdout.readline())

        if ask(f"int({RELEASE!r} in sys.modules['plywise.agents'].__file__)") != released:
            raise SystemExit("A side runs the other side's code.")
        yield ask


def compared(name: str, count: int, *sides: tuple[Side, str]) -> list[object]:
    """Each expression has `{seed}`. The first round only warms up."""
    rates = [[ask(text.format(seed=seed)) for ask, text in sides] for seed in range(count + 1)][1:]
    means = [f"{sum(column) / count:,.0f}" for column in zip(*rates, strict=True)]
    return [name, count, *means, with_error([one / other for one, other in rates], ".2f")]


def search(agent: str, game: str, rollouts: int = 20_000) -> str:
    return f"search({agent!r}, {game!r}, {rollouts}, {{seed}})"


def searches(arguments: Namespace) -> None:
    """simulations a second from the first position, at 20,000 a search"""
    pairs = [("my_search.py:PlainUCT", "uct"), *((it, it) for it in ("uct", "mogo", "champion"))]
    with folder_of_examples() as folder, side(folder) as now, side(folder, released=True) as then:
        rows = (
            compared(
                f"{ours} in {game}",
                scaled(10 if ours == "champion" else 30, arguments),
                (now, search(ours, game)),
                (then, search(theirs, game)),
            )
            for ours, theirs in pairs
            for game in GAMES
        )
        table(["Search", "Pairs", "Now", RELEASE, "Ratio"], rows)


def large_trees(arguments: Namespace) -> None:
    """uct in Connect Four at a million simulations, over its rate at 20,000"""
    with folder_of_examples() as folder, side(folder) as now, side(folder, released=True) as then:
        large, small = (search("uct", GAMES[0], size) for size in (10**6, 20_000))
        count = scaled(8, arguments)
        rows = [
            compared("now", count, (now, large), (now, small)),
            compared(RELEASE, count, (then, large), (then, small)),
        ]
        table(["Version", "Pairs", "Million", "20,000", "Ratio"], rows)


def solvers(arguments: Namespace) -> None:
    """samples a second on 10-ary trees of depth 3"""
    with folder_of_examples() as folder, side(folder) as now, side(folder, released=True) as then:
        lucb, race = (f"samples({it!r}, {{seed}})" for it in ("lucb", "my_solver.py:Race"))
        count = scaled(20, arguments)
        rows = [
            compared(f"lucb over {RELEASE}'s", count, (now, lucb), (then, lucb)),
            compared("Race over lucb", count, (now, race), (now, lucb)),
        ]
        table(["Solvers", "Pairs", "First", "Second", "Ratio"], rows)


def rules(arguments: Namespace) -> None:
    """uct's simulations a second in the manual's Domineering"""
    with folder_of_examples() as folder, side(folder) as now, side(folder, released=True) as then:
        compiled, count = search("uct", "my_game.py:Domineering"), scaled(10, arguments)
        plain = now, search("uct", "plain.py:Domineering", 300)
        rows = [compared(f"compiled over {RELEASE}", count, (now, compiled), (then, compiled))]
        rows += [
            compared(
                f"{name} over plain", count, (now, search("uct", f"my_game.py:{name}", 300)), plain
            )
            for name in ("Interpreted", "WithLists")
        ]
        table(["Rules", "Pairs", "First", "Second", "Ratio"], rows)


def first_use(arguments: Namespace) -> None:
    """seconds of compiling, from an empty cache and in this order"""
    game = "load_game('my_game.py:Domineering')"
    agents = ["my_search.py:PlainUCT", "my_search.py:UCB1Tuned", "my_search.py:UCB1Tuned(c=0.3)"]
    calls = [game, *(f"make_agent({it!r}, {game})" for it in [*agents, "my_solver.py:Race"])]
    runs = []
    with folder_of_examples() as folder:
        for _ in range(scaled(2, arguments)):
            with tempfile.TemporaryDirectory() as cache:
                runs.append([])
                for released, wanted in ((False, calls), (False, [game]), *[(True, [game])] * 2):
                    with side(folder, released=released, cache=cache) as ask:
                        runs[-1] += [ask(f"seconds(lambda: {call})") for call in wanted]
    names = [*calls, "the game again", f"the game on {RELEASE}", f"the game again on {RELEASE}"]
    figures = (with_error(column, ".2f") for column in zip(*runs, strict=True))
    table(["Call", "Seconds"], zip(names, figures, strict=True))


def drafts(arguments: Namespace) -> None:
    """first drafts of well-known games that run, and that run compiled"""
    for file in sorted(Path(__file__).with_name("drafts").glob("*.py")):
        games = [cls() for cls in runpy.run_path(str(file), run_name=file.stem)["DRAFTS"]]
        for game in games:
            check_game(game, games=1)
        slow = [type(game).__name__ for game in games if is_interpreted(game)]
        print(f"{file.stem}: all {len(games)} run, {len(games) - len(slow)} compiled; not {slow}")


if __name__ == "__main__":
    main(__doc__, searches, large_trees, solvers, rules, first_use, drafts)
