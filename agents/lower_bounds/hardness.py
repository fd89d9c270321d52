"""The papers' measures of a tree's hardness, and the bounds on samples that they give."""

import math
from dataclasses import dataclass

import numpy as np

from plywise.agents.solvers.base import Delta
from plywise.agents.solvers.confidence import confidence, exploration_rate, micro_confidence
from plywise.core.errors import TreeError
from plywise.core.jit import Floats
from plywise.core.options import NonNegative, checked
from plywise.games.oracle.nodes import SAMPLED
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
    nodes, values, noise = tree.layout.nodes, true_values(tree), tree.layout.noise
    if len(tree.layout.moves) < 2 or not tree.leaves:
        raise TreeError("Hardness needs at least two moves and one sampled leaf.")
    second, best = np.sort(values[tree.layout.moves])[-2:]
    steps = np.abs(values - values[nodes["parent"]])
    below_moves = np.where(nodes["parent"] > 0, steps, 0.0)
    middle = (best + second) / 2
    span = _down(tree, np.maximum(values, middle)) + _down(tree, -np.minimum(values, middle))
    shared = np.bincount(nodes["leaf"][nodes["kind"] == SAMPLED])[nodes["leaf"]] > 1
    span = np.where(shared, np.abs(values - middle), span)

    def costs(gaps: Floats, least: float) -> Floats:
        """1/gap² for each leaf, by the smallest gap of the nodes that share it."""
        smallest = np.full(tree.leaves, np.inf)
        sampled = nodes["kind"] == SAMPLED
        np.minimum.at(smallest, nodes["leaf"][sampled], gaps[sampled])
        with np.errstate(divide="ignore"):
            return np.array(1 / np.maximum(smallest, least) ** 2)

    ugape = costs(_down(tree, steps), max(best - second, epsilon))
    lucb = costs(_down(tree, below_moves), max(best - second, epsilon)).sum()
    micro = costs(span, (best - second) / 2).sum()
    constant = confidence(noise, delta / tree.leaves, "hoeffding", "proven").constant
    variance = noise.sigma**2  # the papers take 1/4 and 1
    return Hardness(
        float(ugape.sum()),
        1 + sum(_inverted(32 * variance * cost, constant) for cost in ugape.tolist()),
        float(lucb),
        _inverted(64 * variance * float(lucb), constant),
        float(micro),
        2 * _micro_rounds(tree, 8 * variance * float(micro), delta),
    )


def _down(tree: OracleTree, values: Floats) -> Floats:
    """For each node, the largest of `values` on its path from the root's child."""
    largest, depths, parents = values.copy(), tree.layout.depths(), tree.layout.nodes["parent"]
    for depth in range(2, tree.depth + 1):
        level = depths == depth
        largest[level] = np.maximum(largest[level], largest[parents[level]])
    return largest


def _inverted(scale: float, constant: float) -> float:
    """Kaufmann and Koolen's Lemma 6: a bound on the largest s with s ≤ scale · β(s)."""
    return scale * (constant + 2 * math.log(1 + math.log(max(scale * constant, 1.0))))


def _micro_rounds(tree: OracleTree, scale: float, delta: float) -> float:
    """The least t with 1 + scale · β(t) ≤ t."""
    if math.isinf(scale):
        return math.inf
    bounds, rounds = micro_confidence(tree.layout.noise, delta, tree.leaves), 1
    while rounds < (needed := math.ceil(1 + scale * exploration_rate(rounds, *bounds[:2]))):
        rounds = needed
    return rounds
