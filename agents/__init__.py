"""Agents that choose moves, the solvers behind some of them, and the bridge to OpenSpiel's bots."""

from plywise.core.errors import BudgetError

from .base import Agent, RandomAgent
from .bridges.bot import AgentBot
from .bridges.openspiel_mcts import OpenSpielMCTSAgent
from .budget import Budget
from .decision import Decision, MoveStats
from .registry import make_agent
from .search.baselines import FlatAgent, MoGoAgent, UCTAgent
from .search.bayes import BayesAgent
from .search.champion.agent import ChampionAgent
from .solvers.agents import (
    EvidenceAgent,
    FindTopWinnerAgent,
    LUCBAgent,
    LUCBMicroAgent,
    MLUCBAgent,
    SCRAgent,
    UGapEAgent,
)
from .solvers.alternatives import proof_sets
from .solvers.base import Solution
from .solvers.hardness import Hardness, hardness
from .solvers.lower_bound import LowerBound, lower_bound
from .solvers.reward_map import RewardMap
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
