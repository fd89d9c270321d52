"""How few samples any correct solver could use (Kaufmann and Koolen §5, Huang et al. §3 and §4)."""

import math
from dataclasses import dataclass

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
    wanted = tolerance or (1e-8 if tree.leaves <= 30 else 1e-3)
    samples, reached = np.full(tree.leaves, np.inf), 0.0
    for move in good[np.argsort(-values[good])].tolist():
        plan, gap = _fewest_samples(Constraints(tree, move, epsilon), samples, wanted)
        if plan.sum() < samples.sum():
            samples, reached = plan, gap
    t_star = float(samples.sum())
    shares = samples / t_star if 0 < t_star < math.inf else np.zeros(len(samples))
    information = (1 - 2 * delta) * math.log((1 - delta) / delta)
    return LowerBound(
        t_star,
        shares.tolist(),
        t_star * information if delta < 0.5 else 0.0,
        t_star * math.log(1 / (4 * delta)) if delta < 0.25 else 0.0,
        len(good) > 1,
        reached,
    )


def _fewest_samples(
    constraints_of: Constraints, to_beat: Floats, wanted: float
) -> tuple[Floats, float]:
    """Minimise the samples so that every alternative costs at least 1, by cutting planes.

    The linear program knows only some alternatives, so its value is never above T*.
    """
    from scipy.optimize import linprog
    from scipy.sparse import csr_array, vstack

    leaves = len(to_beat)
    rows = constraints_of.cheapest(np.ones(leaves))
    if not len(rows):
        return np.zeros(leaves), 0.0
    if rows.sum(axis=1).min() < 1e-14:  # a tie: no samples expose the change
        return np.full(leaves, np.inf), 0.0
    scale = rows.sum(axis=1).min()
    feasible = np.full(leaves, 1 / scale)
    constraints = csr_array(rows)
    for _ in range(_MOST_ROUNDS):
        ones = np.ones(constraints.shape[0])
        solved = linprog(np.ones(leaves), A_ub=-constraints / scale, b_ub=-ones, method="highs")
        if solved.x is None:
            raise TreeError(f"The lower bound's linear program failed: {solved.message}")
        samples: Floats = np.maximum(solved.x, 0) / scale
        found = []
        # Points toward a feasible plan give deeper cuts than the corner that the program picks.
        for share in (1.0, 0.7, 0.3, 0.1):
            trial = share * samples + (1 - share) * feasible
            rows = constraints_of.cheapest(trial)
            if trial.sum() < feasible.sum() * (least := (rows @ trial).min()):
                feasible = trial / least
            found.append(rows[rows @ samples < 1 - wanted / 2])
        tolerance = float(feasible.sum() / samples.sum() - 1)
        new = np.unique(np.vstack(found), axis=0)
        if tolerance < wanted or not len(new) or samples.sum() >= to_beat.sum():
            break
        constraints = vstack([constraints[constraints @ samples < 1.5], csr_array(new)], "csr")
    return samples, max(tolerance, 0.0)
