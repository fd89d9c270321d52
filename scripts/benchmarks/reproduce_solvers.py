"""The fixed-confidence solvers beside their papers, and `evidence` beside them."""

import math
import random
import time
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np
from bench import IMAGES, main, match, mean_and_error, percent, scaled, table, with_error
from matplotlib.figure import Figure

from plywise.agents import Solution, lower_bound, solve
from plywise.agents.solvers.runs import Runs, repeat, tree_source
from plywise.agents.solvers.solve import SOLVERS
from plywise.core.jit import Ints, join
from plywise.games import OracleTree, load_game

STYLISED = "(bounds=kl,rate=stylised,union_bound=false)"
KL_LUCB = "lucb(rate=proven,bounds=kl)"
TEN_ARY = "random(branching=10,depth=3)"
# At epsilon 0.05 one move is right, and all others are wrong by a thousandth.
FOOLING: dict[str, Any] = {
    "20 rivals": [0.449] * 10 + [0.5] + [0.449] * 10,
    "equal leaves": [[0.449] * 4, [0.5] * 4, [0.449] * 4],
    "near 0": [[0.001, 0.02]] * 4 + [[0.052, 0.052]],
    "near 1": [[1.0, 1.0]] + [[0.949, 0.99]] * 4,
    "wide": [[0.449] + [0.6] * 29, [0.5] + [0.6] * 29],
    "deep": [np.full((2, 2, 2, 2), mean).tolist() for mean in (0.449, 0.5)],
}


def measure(tree: str, solver: str, runs: int, epsilon: float, arguments: Namespace) -> Runs:
    numbers = range(scaled(runs, arguments))
    return repeat(tree_source(tree), solver, numbers, arguments.seed, epsilon=epsilon, delta=0.1)


def cells(result: Runs) -> list[str]:
    samples = f"{result.mean_samples:,.0f} ± {result.samples_standard_error:,.0f}"
    return [samples, f"{result.error_rate:.2%}", f"{result.runs:,}"]


def papers(arguments: Namespace) -> None:
    """Kaufmann and Koolen's experiments"""
    cases = [
        ("benchmark", f"lucb{STYLISED}", "2,460, 0.89%"),
        ("benchmark", f"ugape{STYLISED}", "2,419, 0.94%"),
        ("benchmark", f"m_lucb{STYLISED}", "2,399, 0.14%"),
        ("benchmark", "find_top_winner(union_bound=false)", "17,097, 0%"),
        ("benchmark", "lucb(bounds=kl)", "not given"),
        (TEN_ARY, "lucb(bounds=kl)", "141,811, 0%"),
        (TEN_ARY, "ugape(bounds=kl)", "142,953, 0%"),
        (TEN_ARY, "find_top_winner", "2,254,560, 0%"),
    ]

    def row(tree: str, solver: str, published: str) -> list[str]:
        runs, epsilon = (10_000, 0.0) if tree == "benchmark" else (1000, 0.01)
        return [
            tree,
            f"`{solver}`",
            published,
            *cells(measure(tree, solver, runs, epsilon, arguments)),
        ]

    table(["Tree", "Solver", "Paper", "Samples", "Errors", "Runs"], (row(*case) for case in cases))
    print(lower_bound(tree_source("benchmark")(0)))


def scr(arguments: Namespace) -> None:
    """Schiet's experiments, with Gaussian leaves"""
    cases = [
        ("benchmark(sigma=0.5)", 0.0, "1,025, 2.7%"),
        ("random(branching=2,depth=2,sigma=0.5)", 0.01, "165, 6.7%"),
        ("random(branching=4,depth=2,sigma=0.5)", 0.01, "1,425, 4.6%"),
        ("random(branching=3,depth=3,sigma=0.5)", 0.01, "3,242, 2.2%"),
    ]

    def row(tree: str, epsilon: float, published: str) -> list[str]:
        solvers = ["scr(dimension=surviving)", "scr", "find_top_winner"]
        results = [measure(tree, solver, 2000, epsilon, arguments) for solver in solvers]
        return [tree, published, *(", ".join(cells(result)[:2]) for result in results)]

    header = ["Tree", "Thesis", "`scr(dimension=surviving)`", "`scr`", "`find_top_winner`"]
    table(header, (row(*case) for case in cases))


def errors(arguments: Namespace) -> None:
    """wrong answers in 500 runs of each proven setting, on trees built to fool them"""

    def wrong(solver: str, means: Any, delta: float) -> str:
        tree, runs = OracleTree.from_means(means), range(scaled(500, arguments))
        if tree.depth > SOLVERS[solver].deepest:
            return ""
        result = repeat(lambda _: tree, solver, runs, arguments.seed, epsilon=0.05, delta=delta)
        return str(round(result.error_rate * result.runs))

    cases = [*((solver, 0.1) for solver in SOLVERS), ("evidence", 0.01)]
    rows = ([f"`{s}`", d, *(wrong(s, means, d) for means in FOOLING.values())] for s, d in cases)
    table(["Solver", "δ", *FOOLING], rows)


def positions(count: int, depth: int, seed: int, *, merge: bool = False) -> Iterator[OracleTree]:
    """Trees below 7×6 positions after 0 to 16 random moves, where exact leaves do not decide."""
    game, rng = load_game("connect_four"), random.Random(seed)
    while count:
        state = game.new_initial_state()
        for _ in range(rng.randint(0, 16)):
            if not state.is_terminal():
                state.apply_action(rng.choice(state.legal_actions()))
        if not state.is_terminal():
            tree = OracleTree.from_state(game, state, depth=depth, transpositions=merge)
            if solve(tree, "lucb", max_samples=1).samples:
                count -= 1
                yield tree


def paired(ours: list[float], theirs: list[float]) -> str:
    """The ratio of the means, theirs over ours, with its standard error."""
    ratio = sum(theirs) / sum(ours)
    error = mean_and_error([b - ratio * a for a, b in zip(ours, theirs, strict=True)])[1]
    return f"{ratio:.2f} ± {error * len(ours) / sum(ours):.2f}"


def evidence(arguments: Namespace) -> None:
    """evidence and lucb(rate=proven,bounds=kl) on the same trees, at delta 0.1; timed"""

    def row(name: str, trees: list[OracleTree], epsilon: float) -> list[str]:
        def solve_both(tree: OracleTree, seed: int) -> list[Solution]:
            return [solve(tree, s, epsilon=epsilon, seed=seed) for s in ("evidence", KL_LUCB)]

        solve_both(trees[0], arguments.seed)  # This compiles the solvers.
        runs = [solve_both(tree, seed) for seed, tree in enumerate(trees, arguments.seed + 1)]
        samples = [[float(run[side].samples) for run in runs] for side in (0, 1)]
        seconds = [[run[side].seconds for run in runs] for side in (0, 1)]
        means = [with_error(column, ",.0f") for column in samples]
        return [name, f"{epsilon}", f"{len(runs):,}", *means, paired(*samples), paired(*seconds)]

    drawn, seed = tree_source(TEN_ARY), arguments.seed
    cases = [
        ("benchmark", [tree_source("benchmark")(0)] * scaled(10_000, arguments), 0.0),
        ("10-ary, depth 3", [drawn(seed + run) for run in range(scaled(1000, arguments))], 0.01),
        *(
            (f"Connect Four, depth {d}", list(positions(scaled(200, arguments), d, seed)), 0.02)
            for d in (2, 3)
        ),
    ]
    header = ["Trees", "ε", "Runs", "`evidence`", "`lucb`", "Times fewer", "Times faster"]
    table(header, (row(*case) for case in cases))


def shared(arguments: Namespace) -> None:
    """samples on Connect Four at depth four with transpositions, at epsilon 0.02"""
    trees = list(positions(scaled(60, arguments), 4, arguments.seed, merge=True))

    def samples(solver: str) -> list[float]:
        runs = enumerate(trees, arguments.seed)
        return [solve(tree, solver, epsilon=0.02, seed=seed).samples for seed, tree in runs]

    ours = samples("evidence")
    others = (KL_LUCB, "ugape(bounds=kl)", "lucb", "lucb_micro", "find_top_winner")
    counts = {"evidence": ours} | {solver: samples(solver) for solver in others}
    cells = (
        [f"`{solver}`", with_error(theirs, ",.0f"), paired(ours, theirs)]
        for solver, theirs in counts.items()
    )
    table(["Solver", "Samples", "Times as many"], cells)


def growth(arguments: Namespace) -> None:
    """nanoseconds a sample on 10-ary trees, at 100 samples a leaf; timed"""

    def cost(solver: str, depth: int) -> str:
        samples = seconds = 0.0
        for seed in range(max(scaled(10 ** (5 - depth), arguments) // 4, 1)):
            tree = OracleTree.random(depth=depth, seed=seed)
            cap = 100 * tree.leaves
            run = solve(tree, solver, epsilon=0, delta=1e-20, max_samples=cap, seed=seed)
            samples, seconds = samples + run.samples, seconds + run.seconds
        return f"{1e9 * seconds / samples:.0f}"

    def row(solver: str) -> list[str]:
        solve(OracleTree.random(depth=1), solver)  # This compiles the solver.
        return [f"`{solver}`", *(cost(solver, depth) for depth in (2, 3, 4, 5))]

    table(["Leaves", "100", "1,000", "10,000", "100,000"], map(row, ("evidence", KL_LUCB)))


def clocks(arguments: Namespace) -> None:
    """percentage scores in Connect Four at 1 and 2 ms a move, 200 games a cell; timed"""

    def row(ours: str, theirs: str) -> list[str]:
        settings = {"games": scaled(200, arguments), "seed": arguments.seed, "opening_plies": 2}
        scores = (match("connect_four", ours, theirs, time=t, **settings) for t in (1e-3, 2e-3))
        return [f"`{ours}`", f"`{theirs}`", *map(percent, scores)]

    pairings = [("evidence", "lucb"), *((solver, "flat") for solver in SOLVERS)]
    table(["Agent", "Against", "1 ms", "2 ms"], (row(*pairing) for pairing in pairings))


def draw_alone(oracle: Any, leaves: Ints) -> float:
    total = 0.0
    for leaf in leaves:
        total += oracle.draw(leaf)
    return total


def speed(arguments: Namespace) -> None:
    """the cost of a sample, over 20 trees each; timed"""
    seeds = range(scaled(20, arguments))

    def run(tree: OracleTree, solver: str, seed: int) -> Solution:
        solve(tree, solver, max_samples=1)
        return solve(tree, solver, epsilon=0, delta=1e-9, max_samples=300_000, seed=seed)

    def cost(solver: str, depth: int) -> float:
        runs = [run(OracleTree.random(depth=depth, seed=seed), solver, seed) for seed in seeds]
        return sum(r.seconds for r in runs) / sum(r.samples for r in runs)

    def row(solver: str) -> list[str]:
        depth = min(SOLVERS[solver].deepest, 3)
        small, large = cost(solver, depth - 1), cost(solver, depth)
        samples = seconds = rolling = 0.0
        for seed, tree in enumerate(positions(len(seeds), 2, arguments.seed)):
            solution = run(tree, solver, seed)
            leaves = np.repeat(np.arange(tree.leaves), solution.leaf_samples)
            same_rollouts = join(draw_alone, tree.layout.oracle(seed, math.inf), leaves)
            started = time.perf_counter()
            same_rollouts()
            rolling += time.perf_counter() - started
            samples, seconds = samples + solution.samples, seconds + solution.seconds
        rates = [f"{rate / 1e6:.1f}M" for rate in (1 / small, 1 / large, samples / seconds)]
        return [
            f"`{solver}`",
            *rates[:2],
            f"{large / small:.2f}",
            rates[2],
            f"{rolling / seconds:.0%}",
        ]

    header = [
        "Solver",
        "Samples/s",
        "With 10× the leaves",
        "Cost ratio",
        "Connect Four",
        "In roll-outs",
    ]
    table(header, map(row, SOLVERS))


def plot(arguments: Namespace) -> None:
    """samples against delta on the benchmark tree, 200 runs a point"""
    trees, deltas = tree_source("benchmark"), [10.0**-power for power in (1, 2, 4, 6, 9, 12)]
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    runs = range(scaled(200, arguments))
    beside: dict[str, Any] = {"xytext": (10, 0), "textcoords": "offset points", "va": "center"}
    # The other interval solvers would lie on the line of lucb.
    for solver in ("find_top_winner", "scr", "lucb", "evidence"):
        results = [repeat(trees, solver, runs, arguments.seed, epsilon=0, delta=d) for d in deltas]
        means = [result.mean_samples for result in results]
        spread = [result.samples_standard_error or 0 for result in results]
        axes.errorbar(deltas, means, spread, fmt=".-")
        axes.annotate(solver, (deltas[-1], means[-1]), **beside)
    bounds = [lower_bound(trees(0), delta=delta).samples for delta in deltas]
    axes.plot(deltas, bounds, "k--")
    axes.annotate("lower bound", (deltas[-1], bounds[-1]), **beside)
    axes.set(xscale="log", yscale="log", xlim=(0.3, deltas[-1] / 1.5), xticks=deltas)
    axes.set(xlabel="δ, the risk of a wrong answer", ylabel="mean samples")
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.3, which="both", axis="y")
    figure.savefig(IMAGES / "samples.png", dpi=100)


if __name__ == "__main__":
    main(__doc__, papers, scr, errors, plot, evidence, shared, speed, growth, clocks)
