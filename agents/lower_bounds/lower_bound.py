"""How few samples any correct solver could use (Kaufmann and Koolen §5, Huang et al. §3 and §4).

By Kaufmann and Koolen's Theorem 7, a solver needs T*·kl(δ, 1 - δ) samples on average. Their
equation 4 for T* is solved here in the form of a linear program, like Huang et al.'s equation 2:

    T* = min Σ nᵢ,  such that  Σ nᵢ·d(μᵢ, λᵢ) ≥ 1  for all means λ that make the answer wrong.

Here μ are the leaves' true means, n their numbers of samples, and d the divergence.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from plywise.agents.solvers.base import Delta
from plywise.core.errors import TreeError
from plywise.core.jit import Floats
from plywise.core.options import NonNegative, Probability, checked
from plywise.games.oracle.tree import OracleTree

from .constraints import Constraints

MAX_LEAVES = 1000
MAX_GOOD_MOVES = 20
_MOST_ROUNDS = 300
_FEW_LEAVES = 30
_FINE_TOLERANCE, _COARSE_TOLERANCE = 1e-8, 1e-3  # the defaults for few leaves, and for more
_TIED_COST = 1e-14  # No number of samples exposes a change that costs less.
_SLACK_COST = 1.5  # A constraint is dropped when its change costs this much.
_MIXTURES = (1.0, 0.7, 0.3, 0.1)  # of the program's solution with a feasible plan


@dataclass(frozen=True)
class LowerBound:
    """Any (epsilon, delta)-correct solver needs `samples` on average: T* kl(delta, 1 - delta).

    `weights` are the optimal shares of the leaves. `tau_star` is Huang et al.'s T* ln(1 / 4 delta),
    which they state for Gaussian leaves. If several moves are within epsilon, the bound is that of
    the easiest, and is `asymptotic`: it holds as delta goes to 0. The true T* lies between `t_star`
    and `t_star` times 1 + `tolerance`.
    """

    t_star: float
    weights: list[float]
    samples: float
    tau_star: float
    asymptotic: bool
    tolerance: float


@checked
def lower_bound(
    tree: OracleTree,
    *,
    epsilon: NonNegative = 0.0,
    delta: Delta = 0.1,
    tolerance: Probability | None = None,
) -> LowerBound:
    """The lower bound for a tree with known means and at most 1,000 leaves.

    The relative `tolerance` to aim for is by default 1e-8 up to 30 leaves, and 1e-3 beyond.
    """
    values = tree.values()
    if tree.leaves > MAX_LEAVES:
        raise TreeError(f"Lower bounds take up to {MAX_LEAVES:,} leaves, not {tree.leaves:,}.")
    good = np.flatnonzero(values >= values.max() - epsilon)
    if len(good) > MAX_GOOD_MOVES:
        raise TreeError(
            f"Lower bounds take up to {MAX_GOOD_MOVES} moves within epsilon of the best."
        )
    wanted = tolerance or (_FINE_TOLERANCE if tree.leaves <= _FEW_LEAVES else _COARSE_TOLERANCE)
    samples = np.full(tree.leaves, np.inf)
    reached = 0.0
    for move in good[np.argsort(-values[good])].tolist():
        plan, gap = _fewest_samples(Constraints(tree, move, epsilon), samples, wanted)
        if plan.sum() < samples.sum():
            samples, reached = plan, gap
    t_star = float(samples.sum())
    shares = samples / t_star if 0 < t_star < math.inf else np.zeros(len(samples))
    kl_of_delta = (1 - 2 * delta) * math.log((1 - delta) / delta)
    return LowerBound(
        t_star=t_star,
        weights=shares.tolist(),
        samples=t_star * kl_of_delta if delta < 0.5 else 0.0,
        tau_star=t_star * math.log(1 / (4 * delta)) if delta < 0.25 else 0.0,
        asymptotic=len(good) > 1,
        tolerance=reached,
    )


def _fewest_samples(
    constraints_of: Constraints, to_beat: Floats, wanted: float
) -> tuple[Floats, float]:
    """Minimise the samples so that every alternative costs at least 1, by cutting planes.

    The linear program knows only some alternatives, so its value is never above T*. A feasible
    plan, under which all alternatives cost 1 or more, is never below it. Returns the program's
    samples by leaf and the relative gap between the two. It ends when that gap is below `wanted`,
    or when the samples are no fewer than those `to_beat`.
    """
    from scipy.sparse import csr_array, vstack

    leaves = len(to_beat)
    rows = constraints_of.cheapest(np.ones(leaves))
    if not len(rows):
        return np.zeros(leaves), 0.0
    least_cost = rows.sum(axis=1).min()
    if least_cost < _TIED_COST:
        return np.full(leaves, np.inf), 0.0
    feasible = np.full(leaves, 1 / least_cost)
    constraints = csr_array(rows)
    for _ in range(_MOST_ROUNDS):
        samples = _solve_program(constraints, scale=least_cost)
        violated = []
        # Points toward a feasible plan give deeper cuts than the corner that the program picks.
        for share in _MIXTURES:
            trial = share * samples + (1 - share) * feasible
            rows = constraints_of.cheapest(trial)
            cost = (rows @ trial).min()
            if trial.sum() < feasible.sum() * cost:
                feasible = trial / cost
            violated.append(rows[rows @ samples < 1 - wanted / 2])
        tolerance = float(feasible.sum() / samples.sum() - 1)
        cuts = np.unique(np.vstack(violated), axis=0)
        if tolerance < wanted or not len(cuts) or samples.sum() >= to_beat.sum():
            break
        kept = constraints[constraints @ samples < _SLACK_COST]
        constraints = vstack([kept, csr_array(cuts)], "csr")
    return samples, max(tolerance, 0.0)


def _solve_program(constraints: Any, scale: float) -> Floats:
    """The n ≥ 0 of least sum with constraints · n ≥ 1. `scale` brings the numbers near 1."""
    from scipy.optimize import linprog

    changes, leaves = constraints.shape
    solved = linprog(
        np.ones(leaves), A_ub=-constraints / scale, b_ub=-np.ones(changes), method="highs"
    )
    if solved.x is None:
        raise TreeError(f"The lower bound's linear program failed: {solved.message}")
    samples: Floats = np.maximum(solved.x, 0) / scale
    return samples
