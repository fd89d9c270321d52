"""Solvers by name."""

import math
from dataclasses import replace
from time import perf_counter
from typing import Annotated, Any

from pydantic import Field

from plywise.agents.budget import MAX_ROLLOUTS, MAX_SECONDS, Limits
from plywise.core.errors import SpecError, TreeError, quoted, unknown
from plywise.core.jit import compiling_for
from plywise.core.options import NonNegative, Seed, check_call, checked
from plywise.core.rng import seed_or_fresh
from plywise.core.specs import parse_spec
from plywise.games.oracle.tree import OracleTree

from .base import Goal, Solution, Solver
from .evidence.solver import Evidence
from .published.find_top_winner import FindTopWinner
from .published.lucb import Lucb
from .published.lucb_micro import LucbMicro
from .published.m_lucb import MLucb
from .published.reward_map import MicroRule, RewardMap
from .published.scr import Scr
from .published.ugape import Ugape

SOLVERS: dict[str, type[Solver]] = {
    "lucb": Lucb,
    "ugape": Ugape,
    "m_lucb": MLucb,
    "lucb_micro": LucbMicro,
    "find_top_winner": FindTopWinner,
    "scr": Scr,
    "evidence": Evidence,
}
DEFAULT_SOLVER = "evidence"
# At epsilon = 0 no number of samples tells equal moves apart.
CAP_FOR_TIES = 10**7
CAP = 10**9

Delta = Annotated[float, Field(ge=1e-30, lt=1)]


@checked
def solve(
    tree: OracleTree | RewardMap,
    solver: str | None = None,
    *,
    epsilon: NonNegative = 0.01,
    delta: Delta = 0.1,
    max_samples: Annotated[int, Field(ge=1, le=MAX_ROLLOUTS)] | None = None,
    seconds: Annotated[float, Field(gt=0, le=MAX_SECONDS)] | None = None,
    seed: Seed | None = None,
) -> Solution:
    """Name a move within `epsilon` of the best, with probability 1 - `delta`.

    `solver` is a spec such as "lucb(bounds=kl)". The default is "evidence", or "lucb_micro" for
    a RewardMap. Without `max_samples` or `seconds`, the search gives up after 10**7 samples at
    epsilon 0, and after 10**9 otherwise.
    """
    started, goal = perf_counter(), Goal(epsilon, delta, seed_or_fresh(seed))
    with compiling_for(agent=solver or DEFAULT_SOLVER):
        run = _prepare(tree, solver, goal).run
        cap = max_samples or (MAX_ROLLOUTS if seconds else CAP if epsilon else CAP_FOR_TIES)
        solution: Solution = run(Limits(perf_counter() + (seconds or math.inf), cap))
    note = ""
    if solution.stop == "budget" and not (max_samples or seconds):
        note = (
            f"Stopped at the default cap of {cap:,} samples. The best moves may be tied: "
            "give a larger epsilon, or a cap of your own."
        )
    return replace(solution, seconds=perf_counter() - started, note=note)


def _prepare(tree: OracleTree | RewardMap, solver: str | None, goal: Goal) -> Any:
    if isinstance(tree, RewardMap):
        if solver and str(parse_spec(solver)) != "lucb_micro":
            raise SpecError("Only lucb_micro solves a RewardMap.")
        return MicroRule(tree.problem, goal)
    if not isinstance(tree, OracleTree):
        raise TreeError(f"{quoted(tree)} is not a tree. Make one with OracleTree.from_means.")
    spec = parse_spec(solver or DEFAULT_SOLVER)
    if spec.name not in SOLVERS:
        raise SpecError(unknown("solver", spec.name, SOLVERS))
    check_call(spec.name, SOLVERS[spec.name], spec.options)
    scaled = goal._replace(epsilon=goal.epsilon / tree.layout.noise.span)
    prepared = SOLVERS[spec.name](tree, scaled, **spec.options)
    prepared.compile()
    return prepared
