"""Solvers by name."""

import math
from dataclasses import replace
from time import perf_counter
from typing import Annotated, Any

from pydantic import Field

from plywise.agents.budget import MAX_ROLLOUTS, MAX_SECONDS, Limits
from plywise.core.errors import SpecError, TreeError, quoted, unknown
from plywise.core.jit import compiling_for
from plywise.core.options import NonNegative, Seed, checked
from plywise.core.rng import seed_or_fresh
from plywise.core.specs import parse_spec
from plywise.core.users_code import import_factory
from plywise.games.oracle.tree import OracleTree

from .agent import SolverAgent, solver_for
from .base import Delta, Goal, Solution
from .evidence.solver import EvidenceAgent
from .published.find_top_winner import FindTopWinnerAgent
from .published.lucb import LUCBAgent
from .published.lucb_micro import LUCBMicroAgent
from .published.m_lucb import MLUCBAgent
from .published.reward_map import MicroRule, RewardMap
from .published.scr import SCRAgent
from .published.ugape import UGapEAgent

SOLVERS: dict[str, type[SolverAgent]] = {
    "lucb": LUCBAgent,
    "ugape": UGapEAgent,
    "m_lucb": MLUCBAgent,
    "lucb_micro": LUCBMicroAgent,
    "find_top_winner": FindTopWinnerAgent,
    "scr": SCRAgent,
    "evidence": EvidenceAgent,
}
DEFAULT_SOLVER = "evidence"
# At epsilon = 0 no number of samples tells equal moves apart.
CAP_FOR_TIES = 10**7
CAP = 10**9


@checked
def solve(
    tree: OracleTree | RewardMap,
    solver: Any = None,
    *,
    epsilon: NonNegative = 0.01,
    delta: Delta = 0.1,
    max_samples: Annotated[int, Field(ge=1, le=MAX_ROLLOUTS)] | None = None,
    seconds: Annotated[float, Field(gt=0, le=MAX_SECONDS)] | None = None,
    seed: Seed | None = None,
) -> Solution:
    """Name a move within `epsilon` of the best, with probability 1 - `delta`.

    `solver` is a spec such as "lucb(bounds=kl)", or a `TreeSolver` class, which functools.partial
    may give options. The default is "evidence", or "lucb_micro" for a RewardMap.
    Without `max_samples` or `seconds`, the search gives up after 10**7 samples at
    epsilon 0, and after 10**9 otherwise.
    """
    started = perf_counter()
    goal = Goal(epsilon, delta, seed_or_fresh(seed))
    cap = max_samples or _default_cap(epsilon, seconds)
    with compiling_for(agent=solver or DEFAULT_SOLVER):
        run = _prepare(tree, solver, goal).run
        solution: Solution = run(Limits(perf_counter() + (seconds or math.inf), cap))
    note = ""
    if solution.stop == "budget" and not (max_samples or seconds):
        note = (
            f"Stopped at the default cap of {cap:,} samples. The best moves may be tied: "
            "give a larger epsilon, or a cap of your own."
        )
    return replace(solution, seconds=perf_counter() - started, note=note)


def _default_cap(epsilon: float, seconds: float | None) -> int:
    if seconds:
        return MAX_ROLLOUTS
    return CAP if epsilon > 0 else CAP_FOR_TIES


def _prepare(tree: OracleTree | RewardMap, solver: Any, goal: Goal) -> Any:
    """The solver, compiled and ready to `run`."""
    if isinstance(tree, RewardMap):
        if solver and _class_and_options(solver) != (LUCBMicroAgent, {}):
            raise SpecError("Only lucb_micro solves a RewardMap.")
        return MicroRule(tree.problem, goal)
    if not isinstance(tree, OracleTree):
        raise TreeError(f"{quoted(tree)} is not a tree. Make one with OracleTree.from_means.")
    scaled = goal._replace(epsilon=goal.epsilon / tree.layout.noise.span)
    prepared = solver_for(*_class_and_options(solver or DEFAULT_SOLVER), tree, scaled)
    prepared.compile()
    return prepared


def _class_and_options(solver: Any) -> tuple[Any, dict[str, Any]]:
    cls: Any
    if isinstance(solver, str):
        spec = parse_spec(solver)
        if not (spec.names_users_code or spec.name in SOLVERS):
            raise SpecError(unknown("solver", spec.name, SOLVERS))
        cls = SOLVERS.get(spec.name) or import_factory(spec.name)
        options = spec.options
    else:  # It should be a class, or a functools.partial of one.
        cls = getattr(solver, "func", solver)
        options = getattr(solver, "keywords", {})
    if not (isinstance(cls, type) and issubclass(cls, SolverAgent)):
        raise SpecError(f"{quoted(solver)} is no solver. Give a spec, or a subclass of TreeSolver.")
    return cls, dict(options)
