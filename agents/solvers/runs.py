"""Many seeded runs of a solver, with their mean cost and error rate."""

import functools
import math
import statistics
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from plywise.core.errors import TreeError
from plywise.core.options import check_call
from plywise.core.rng import derive_seed
from plywise.core.specs import parse_spec
from plywise.games.oracle.tree import OracleTree

from .base import Solution
from .divergences import TIE
from .solve import solve

BENCHMARK = [[0.45, 0.50, 0.55], [0.35, 0.40, 0.60], [0.30, 0.47, 0.52]]
TreeSource = Callable[[int], OracleTree]  # It takes a seed.


def tree_source(text: str) -> TreeSource:
    """Trees from a JSON file, `benchmark`, or `random(...)`, which draws one for each seed."""
    name = text.strip().lower().partition("(")[0].strip()
    if name not in ("benchmark", "random") or Path(text).is_file():
        if not Path(text).exists():
            raise TreeError(
                f"There is no file {text!r}. Give a JSON file, benchmark, "
                "or random(branching=10,depth=3)."
            )
        tree = OracleTree.from_file(text)
        return lambda seed: tree
    options = parse_spec(text).options
    if name == "random" and "seed" not in options:
        check_call(name, OracleTree.random, options)
        return lambda seed: OracleTree.random(seed=seed, **options)
    factory: Any = OracleTree.random
    if name == "benchmark":
        factory = functools.partial(OracleTree.from_means, BENCHMARK)
    check_call(name, factory, options)
    tree = factory(**options)
    return lambda seed: tree


def first_tree(trees: TreeSource, seed: int) -> OracleTree:
    """The tree that `repeat` solves first."""
    return trees(derive_seed(seed, "tree", 0))


@dataclass(frozen=True)
class Runs:
    """Means over the runs, with standard errors, and the first run in full."""

    solver: str
    runs: int
    mean_samples: float
    samples_standard_error: float | None
    error_rate: float
    error_rate_standard_error: float | None
    unfinished: int  # runs that the budget ended
    seconds: float  # per run
    first: Solution


def repeat(
    trees: TreeSource, solver: str, runs: Iterable[int], seed: int, *, epsilon: float, **goal: Any
) -> Runs:
    """Solve a tree for each number in `runs`. With one `seed`, all solvers meet the same trees."""
    first = None
    unfinished = 0
    seconds = 0.0
    samples: list[float] = []
    errors: list[float] = []
    for run in runs:
        tree = trees(derive_seed(seed, "tree", run))
        solution = solve(tree, solver, epsilon=epsilon, seed=derive_seed(seed, run), **goal)
        values = tree.values()
        first = first or solution
        samples.append(solution.samples)
        is_wrong = values[solution.move] < values.max() - epsilon - TIE
        errors.append(1.0 if is_wrong else 0.0)
        if solution.stop == "budget":
            unfinished += 1
        seconds += solution.seconds
    if first is None:
        raise TreeError("There must be at least one run.")
    mean_samples, samples_standard_error = mean_and_error(samples)
    error_rate, error_rate_standard_error = mean_and_error(errors)
    return Runs(
        solver=solver,
        runs=len(samples),
        mean_samples=mean_samples,
        samples_standard_error=samples_standard_error,
        error_rate=error_rate,
        error_rate_standard_error=error_rate_standard_error,
        unfinished=unfinished,
        seconds=seconds / len(samples),
        first=first,
    )


def mean_and_error(values: list[float]) -> tuple[float, float | None]:
    """The mean and its standard error, which is None for a single value."""
    error = statistics.stdev(values) / math.sqrt(len(values)) if len(values) > 1 else None
    return statistics.fmean(values), error
