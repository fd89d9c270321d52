"""The papers' measures of a tree's hardness, and the bounds on samples that they give."""

import math
from dataclasses import dataclass

import numpy as np

from plywise.agents.solvers.base import Delta
from plywise.agents.solvers.confidence import confidence, exploration_rate, micro_confidence
from plywise.core.errors import TreeError
from plywise.core.jit import Floats
from plywise.core.options import NonNegative, checked
from plywise.games.oracle.nodes import ROOT, SAMPLED
from plywise.games.oracle.tree import OracleTree, true_values


@dataclass(frozen=True)
class Hardness:
    """Each bound holds with probability 1 - delta, for the solver's proven setting.

    `h_ugape` and `h_lucb` are Kaufmann and Koolen's H* and its variant for LUCB (Theorems 3 and 9;
    the latter bounds the form that samples both moves in a round). `h_micro` is Huang et al.'s H
    (Theorem 17), which ignores epsilon.
    """

    h_ugape: float
    ugape_samples: float
    h_lucb: float
    lucb_samples: float
    h_micro: float
    lucb_micro_samples: float


@checked
def hardness(tree: OracleTree, *, epsilon: NonNegative = 0.0, delta: Delta = 0.1) -> Hardness:
    """The hardness of a tree with known means. It is infinite for a tie at epsilon 0."""
    layout = tree.layout
    values = true_values(tree)
    if len(layout.moves) < 2 or not tree.leaves:
        raise TreeError("Hardness needs at least two moves and one sampled leaf.")
    second, best = np.sort(values[layout.moves])[-2:]
    least_gap = max(best - second, epsilon)

    # In Kaufmann and Koolen's equation 3, a leaf's gap is the largest step in value on its path.
    # The variant for LUCB, in their appendix C, leaves out the step from the root.
    parents = layout.nodes["parent"]
    steps = np.abs(values - values[parents])
    steps_below_moves = np.where(parents > ROOT, steps, 0.0)
    ugape_costs = _costs(tree, _largest_on_path(tree, steps), least_gap)
    h_lucb = float(_costs(tree, _largest_on_path(tree, steps_below_moves), least_gap).sum())

    spans = _spans(tree, values, middle=(best + second) / 2)
    h_micro = float(_costs(tree, spans, (best - second) / 2).sum())

    constant = confidence(layout.noise, delta / tree.leaves, "hoeffding", "proven").constant
    # Kaufmann and Koolen's factors 8 and 16 are for a variance of 1/4, and Huang et al.'s 8 for 1.
    variance = layout.noise.sigma**2
    ugape_by_leaf = [_inverted(32 * variance * cost, constant) for cost in ugape_costs.tolist()]
    return Hardness(
        h_ugape=float(ugape_costs.sum()),
        ugape_samples=1 + sum(ugape_by_leaf),
        h_lucb=h_lucb,
        lucb_samples=_inverted(64 * variance * h_lucb, constant),
        h_micro=h_micro,
        lucb_micro_samples=2 * _micro_rounds(tree, 8 * variance * h_micro, delta),
    )


def _costs(tree: OracleTree, gaps: Floats, least_gap: float) -> Floats:
    """1 / max(gap, least_gap)² for each leaf. A shared leaf takes the smallest gap of its nodes."""
    nodes = tree.layout.nodes
    sampled = nodes["kind"] == SAMPLED
    smallest = np.full(tree.leaves, np.inf)
    np.minimum.at(smallest, nodes["leaf"][sampled], gaps[sampled])
    with np.errstate(divide="ignore"):
        return np.array(1 / np.maximum(smallest, least_gap) ** 2)


def _spans(tree: OracleTree, values: Floats, middle: float) -> Floats:
    """For each node, the range of `middle` and the values on its path (Huang et al.'s Theorem 17).

    A shared leaf has several paths, so only its own value counts.
    """
    nodes = tree.layout.nodes
    highest = _largest_on_path(tree, np.maximum(values, middle))
    lowest = -_largest_on_path(tree, -np.minimum(values, middle))
    copies = np.bincount(nodes["leaf"][nodes["kind"] == SAMPLED])
    is_shared = copies[nodes["leaf"]] > 1
    return np.where(is_shared, np.abs(values - middle), highest - lowest)


def _largest_on_path(tree: OracleTree, values: Floats) -> Floats:
    """For each node, the largest of `values` on its path from the root's child."""
    largest = values.copy()
    depths, parents = tree.layout.depths(), tree.layout.nodes["parent"]
    for depth in range(2, tree.depth + 1):
        level = depths == depth
        largest[level] = np.maximum(largest[level], largest[parents[level]])
    return largest


def _inverted(scale: float, constant: float) -> float:
    """Kaufmann and Koolen's Lemma 6: every s with s ≤ a·β(s) is at most aC + 2a·ln(1 + ln aC).

    Here a is the `scale`, and C is the `constant` of the exploration rate β.
    """
    return scale * (constant + 2 * math.log(1 + math.log(max(scale * constant, 1.0))))


def _micro_rounds(tree: OracleTree, scale: float, delta: float) -> float:
    """The t* of Huang et al.'s Theorem 17: the least t with 1 + scale · β(t) ≤ t."""
    if math.isinf(scale):
        return math.inf
    bounds = micro_confidence(tree.layout.noise, delta, tree.leaves)
    rounds = 1
    while True:
        needed = math.ceil(1 + scale * exploration_rate(rounds, bounds.constant, bounds.growth))
        if needed <= rounds:
            return rounds
        rounds = needed
