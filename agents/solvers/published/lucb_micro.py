"""LUCB-micro."""

from plywise.agents.solvers.base import Goal
from plywise.agents.solvers.confidence import Confidence, confidence
from plywise.core.options import checked
from plywise.games.oracle.oracles import Noise
from plywise.games.oracle.tree import OracleTree

from .lucb import MICRO, LeaderSolver


class LucbMicro(LeaderSolver):
    """LUCB-micro (Huang et al.): sample both the best lower bound and its challenger."""

    @checked
    def __init__(self, tree: OracleTree, goal: Goal) -> None:
        super().__init__(
            tree, goal, MICRO, micro_confidence(tree.layout.noise, goal.delta, tree.leaves)
        )


def micro_confidence(noise: Noise, delta: float, leaves: int) -> Confidence:
    return confidence(noise, delta / (2 * max(leaves, 1)), "hoeffding", "proven")
