"""Agents that choose moves, the solvers behind some of them, and the bridge to OpenSpiel's bots."""

from plywise.core.errors import BudgetError

from .base import Agent, RandomAgent
from .baselines.flat import FlatAgent
from .baselines.mogo import MoGoAgent
from .baselines.uct import UCTAgent
from .bayes.agent import BayesAgent
from .bridges.bot import AgentBot
from .bridges.openspiel_mcts import OpenSpielMCTSAgent
from .budget import Budget
from .champion.agent import ChampionAgent
from .decision import Decision, MoveStats
from .lower_bounds.constraints import proof_sets
from .lower_bounds.hardness import Hardness, hardness
from .lower_bounds.lower_bound import LowerBound, lower_bound
from .registry import make_agent
from .solvers.agents import (
    EvidenceAgent,
    FindTopWinnerAgent,
    LUCBAgent,
    LUCBMicroAgent,
    MLUCBAgent,
    SCRAgent,
    UGapEAgent,
)
from .solvers.base import Solution
from .solvers.published.reward_map import RewardMap
from .solvers.solve import solve

__all__ = [
    "Agent",
    "AgentBot",
    "BayesAgent",
    "Budget",
    "BudgetError",
    "ChampionAgent",
    "Decision",
    "EvidenceAgent",
    "FindTopWinnerAgent",
    "FlatAgent",
    "Hardness",
    "LUCBAgent",
    "LUCBMicroAgent",
    "LowerBound",
    "MLUCBAgent",
    "MoGoAgent",
    "MoveStats",
    "OpenSpielMCTSAgent",
    "RandomAgent",
    "RewardMap",
    "SCRAgent",
    "Solution",
    "UCTAgent",
    "UGapEAgent",
    "hardness",
    "lower_bound",
    "make_agent",
    "proof_sets",
    "solve",
]
