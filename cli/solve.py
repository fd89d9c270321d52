"""`plywise solve`"""

import math
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .columns import without_empty_columns
from .flags import Json, option
from .output import note, print_json, print_tables

if TYPE_CHECKING:
    from plywise.agents import LowerBound
    from plywise.agents.solvers.runs import Runs
    from plywise.games import OracleTree
    from plywise.tournaments.report.tables import Table

MAX_RUNS = 1_000_000
_FEW_LEAVES = 30  # With more leaves, a close lower bound takes too long to compute.


def solve(
    tree: Annotated[
        str,
        typer.Argument(
            help="A JSON file, benchmark, or random(branching=10,depth=3).", metavar="TREE"
        ),
    ] = "benchmark",
    solvers: Annotated[
        list[str] | None, option("Repeat to compare. [default: evidence]", "SPEC", "--solver")
    ] = None,
    epsilon: Annotated[float, option("How far from the best the move may be.", "E")] = 0.01,
    delta: Annotated[float, option("The allowed probability of error.", "D")] = 0.1,
    runs: Annotated[
        int, option("Independent runs; random(...) is drawn afresh for each.", "N")
    ] = 1,
    max_samples: Annotated[int | None, option("Give up after this many samples.", "N")] = None,
    time: Annotated[str | None, option("Give up after this long.", "DURATION")] = None,
    seed: Annotated[int, option("The seed of all randomness.", "N")] = 0,
    plot: Annotated[Path | None, option("Draw the first run's samples per leaf.", "FILE")] = None,
    as_json: Json = False,
) -> None:
    """Find a move within epsilon of the best, with probability 1 - delta, in an oracle tree."""
    from tqdm import tqdm

    from plywise.agents.budget import parse_duration
    from plywise.agents.solvers.runs import first_tree, repeat, tree_source
    from plywise.agents.solvers.solve import DEFAULT_SOLVER
    from plywise.agents.solvers.solve import solve as solve_once
    from plywise.games import SpecError

    if not 1 <= runs <= MAX_RUNS:
        raise SpecError(f"--runs must be from 1 to {MAX_RUNS:,}, not {runs}.")
    trees = tree_source(tree)
    first = first_tree(trees, seed)
    solvers = solvers or [DEFAULT_SOLVER]
    if plot:
        from .tree_plot import check_plot, plot_samples

        check_plot(first, plot)
    for solver in solvers:  # Each is tried first, so that a mistake in the last spec costs no runs.
        solve_once(first, solver, epsilon=epsilon, delta=delta, max_samples=1)
    goal = {"delta": delta, "max_samples": max_samples, "seconds": time and parse_duration(time)}
    results = []
    for solver in solvers:
        progress = tqdm(range(runs), desc=solver, leave=False, delay=1)
        results.append(repeat(trees, solver, progress, seed, epsilon=epsilon, **goal))
    has_one_tree = runs == 1 or trees(0) is first
    bound = _lower_bound(first, epsilon, delta) if has_one_tree else None
    if as_json:
        reports = [_report(result, first, bound) for result in results]
        print_json(
            _finite({**reports[0], "lower_bound": bound and asdict(bound), "solvers": reports})
        )
    else:
        is_single_run = runs == 1 and len(results) == 1
        table = _single(results[0], first) if is_single_run else _compared(results, bound)
        table.notes += _bound_notes(bound, results)
        print_tables([without_empty_columns(table)])
    for message in {result.first.note for result in results} - {""}:
        note(message)
    if plot:
        plot_samples(first, {result.solver: result.first for result in results}, bound, plot)
        note(f"Wrote {plot}.")


def _lower_bound(tree: "OracleTree", epsilon: float, delta: float) -> "LowerBound | None":
    from plywise.agents import lower_bound
    from plywise.games import TreeError

    try:
        tolerance = 1e-6 if tree.leaves <= _FEW_LEAVES else 0.02
        return lower_bound(tree, epsilon=epsilon, delta=delta, tolerance=tolerance)
    except TreeError as error:
        note(f"No lower bound: {error}")
        return None


def _ratio(result: "Runs", bound: "LowerBound | None") -> float | None:
    """The mean number of samples as a multiple of the lower bound, if that is finite."""
    if bound and 0 < bound.samples < math.inf:
        return result.mean_samples / bound.samples
    return None


def _report(result: "Runs", tree: "OracleTree", bound: "LowerBound | None") -> dict[str, Any]:
    summary = asdict(result)
    detail = {**summary.pop("first"), "labels": tree.labels, "values": tree.values().tolist()}
    return {**detail, **summary, "ratio_to_lower_bound": _ratio(result, bound)}


def _finite(content: Any) -> Any:
    """JSON has no infinity, so an unbounded end becomes null."""
    if isinstance(content, dict):
        return {key: _finite(value) for key, value in content.items()}
    if isinstance(content, list | tuple):
        return [_finite(value) for value in content]
    return None if isinstance(content, float) and not math.isfinite(content) else content


def _single(result: "Runs", tree: "OracleTree") -> "Table":
    from plywise.tournaments.report.tables import Table

    solution = result.first
    columns = tree.labels, solution.estimates, solution.intervals, tree.values()
    rows = [
        [
            label,
            "" if estimate is None else f"{estimate:.3f}",
            f"{low:.3f} to {high:.3f}",
            f"{value:.3f}",
        ]
        for label, estimate, (low, high), value in zip(*columns, strict=True)
    ]
    claim = {
        "confident": "The solver is confident.",
        "proved": "Exact leaves prove it.",
        "forced": "It is the only move.",
        "budget": "The budget ran out, so this is a best guess.",
    }[solution.stop]
    if solution.stop in ("confident", "budget") and solution.epsilon is not None:
        sure = 100 * (1 - solution.delta)
        claim += f" It is within {solution.epsilon:.3g} of the best, {sure:g}% sure"
        claim += "." if solution.guaranteed else ", though these settings carry no proof."
    move = tree.labels[solution.move]
    title = f"{result.solver} chooses move {move} after {solution.samples:,} samples"
    return Table(title, ["Move", "Estimate", "Interval", "True value"], rows, [claim])


def _compared(results: list["Runs"], bound: "LowerBound | None") -> "Table":
    from plywise.tournaments.report.tables import Table

    def with_error(mean: float, error: float | None, style: str) -> str:
        return f"{mean:{style}}" + ("" if error is None else f" ± {error:{style}}")

    def row(result: "Runs") -> list[str]:
        ratio = _ratio(result, bound)
        return [
            result.solver,
            with_error(result.mean_samples, result.samples_standard_error, ",.0f"),
            f"{ratio:.1f}" if ratio else "",
            with_error(result.error_rate, result.error_rate_standard_error, ".2%"),
            f"{1e3 * result.seconds:,.1f}",
            "yes" if result.first.guaranteed else "no",
        ]

    rows = [row(result) for result in results]
    notes = [
        f"{result.solver} ran out of budget in {result.unfinished:,} runs."
        for result in results
        if result.unfinished
    ]
    header = ["Solver", "Samples", "× bound", "Errors", "ms/run", "Proof"]
    return Table(f"Means of {results[0].runs:,} runs, ± one standard error", header, rows, notes)


def _bound_notes(bound: "LowerBound | None", results: list["Runs"]) -> list[str]:
    if bound is None:
        return []
    if math.isinf(bound.t_star):
        return ["The best moves are tied, so no number of samples is enough at this epsilon."]
    text = f"Lower bound: {bound.samples:,.0f} samples on average (T* = {bound.t_star:,.1f})"
    if bound.asymptotic:
        text += ", as delta goes to 0"
    is_single_run = len(results) == 1 and results[0].runs == 1
    if is_single_run and (ratio := _ratio(results[0], bound)):
        text += f". This run took {ratio:.1f} times that"
    return [f"{text}."]
