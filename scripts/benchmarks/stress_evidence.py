"""The `evidence` solver on leaves that are not coins, and on trees that are built to fool it."""

from argparse import Namespace
from typing import Any, NamedTuple

import numpy as np
from bench import main, scaled, table, with_error

from plywise.agents import solve
from plywise.agents.solvers.runs import BENCHMARK
from plywise.games import OracleTree

EPSILON = 0.05


class Leaf(NamedTuple):
    name: str
    mean: float
    noise: str = "coin"


def draw(leaf: Leaf, rng: np.random.Generator) -> float:
    """One sample of the leaf. Every kind of noise keeps the leaf's mean."""
    luck = rng.random()
    if leaf.noise == "none":
        return leaf.mean
    if leaf.noise == "uniform":
        return leaf.mean + 0.4 * luck - 0.2
    if leaf.noise == "draws":
        return 0.5 if luck < 0.85 else float(rng.random() < 0.5 + (leaf.mean - 0.5) / 0.15)
    # For their first fifteen samples or so, these two look better and worse than they are.
    if leaf.noise == "ruin":
        return 0.0 if luck < 1 / 15 else leaf.mean * 15 / 14
    if leaf.noise == "jackpot":
        return 1.0 if luck < 1 / 15 else (15 * leaf.mean - 1) / 14
    return float(luck < leaf.mean)


def tree_of(moves: list[list[Leaf]]) -> OracleTree:
    leaves = {leaf.name: leaf for move in moves for leaf in move}
    names = [[leaf.name for leaf in move] for move in moves]
    return OracleTree.from_sampler(names, lambda name, rng: draw(leaves[name], rng), bounds=(0, 1))


def distinct(means: Any, noise: str = "coin", prefix: str = "") -> list[list[Leaf]]:
    """Leaves with these means, each with a name of its own so that none is shared."""
    return [
        [Leaf(f"{prefix}{move},{reply}", float(mean), noise) for reply, mean in enumerate(row)]
        for move, row in enumerate(means)
    ]


def quiet(arguments: Namespace) -> None:
    """samples on quiet leaves at delta 0.1, 200 runs each"""

    def row(name: str, means: Any, noise: str) -> list[str]:
        tree, runs = tree_of(distinct(means, noise)), range(scaled(200, arguments))
        samples = [
            solve(tree, "evidence", epsilon=0, seed=arguments.seed + run).samples for run in runs
        ]
        return [name, with_error([float(count) for count in samples], ",.0f")]

    cases = [
        ("benchmark, uniform ±0.2", BENCHMARK, "uniform"),
        ("0.49 and 0.51, uniform ±0.2", [[0.49], [0.51]], "uniform"),
        (
            "benchmark with 0.3 times its gaps, 85% draws",
            0.5 + 0.3 * (np.array(BENCHMARK) - 0.5),
            "draws",
        ),
        ("0.49 and 0.51, 85% draws", [[0.49], [0.51]], "draws"),
    ]
    table(["Leaves", "Samples"], (row(*case) for case in cases))


def errors(arguments: Namespace) -> None:
    """wrong answers in 300 runs; the first move is best, and the others are wrong by 0.001"""
    best, wrong, common = [[0.5]], [[0.449]], Leaf("common", 0.5)
    cases = {
        "One rival": distinct(best + wrong),
        "20 rivals": distinct(best + wrong * 20),
        "Rare ruin": distinct(best, "none") + distinct(wrong * 5, "ruin", "rival"),
        "Rare jackpot": distinct(best, "jackpot") + distinct(wrong * 5, "none", "rival"),
        "Both": distinct(best, "jackpot") + distinct(wrong * 5, "ruin", "rival"),
        "A leaf in all moves": [[common, *move] for move in distinct([[0.9]] + wrong * 5)],
        "One leaf in all rivals": distinct(best) + [[Leaf("rival", 0.449)]] * 5,
    }

    def count(moves: list[list[Leaf]], delta: float) -> int:
        tree, first = tree_of(moves), arguments.seed
        seeds = range(first, first + scaled(300, arguments))
        return sum(solve(tree, epsilon=EPSILON, delta=delta, seed=seed).move > 0 for seed in seeds)

    deltas = (0.5, 0.1)
    rows = ([name, *(count(moves, delta) for delta in deltas)] for name, moves in cases.items())
    table(["Tree", *(f"δ = {delta}" for delta in deltas)], rows)


if __name__ == "__main__":
    main(__doc__, quiet, errors)
