"""Agents that choose moves, the solvers behind some of them, and the bridge to OpenSpiel's bots."""

from plywise.core.errors import BudgetError

from .base import Agent, RandomAgent
from .baselines.flat import FlatAgent
from .baselines.implicit_minimax import ImplicitMinimaxAgent
from .baselines.mogo import MoGoAgent
from .baselines.puct import PUCTAgent
from .baselines.rave import RAVEAgent
from .baselines.thompson import ThompsonAgent
from .baselines.ucb1_tuned import UCB1TunedAgent
from .baselines.uct import UCTAgent
from .bayes.agent import BayesAgent
from .bridges.openspiel_mcts import OpenSpielMCTSAgent
from .budget import Budget
from .champion.agent import ChampionAgent
from .decision import Decision, MoveStats
from .lower_bounds.constraints import proof_sets
from .lower_bounds.hardness import Hardness, hardness
from .lower_bounds.lower_bound import LowerBound, lower_bound
from .registry import make_agent
from .search.tree_search import TreeSearch
from .serving.bot import AgentBot
from .solvers.base import Solution
from .solvers.evidence.solver import EvidenceAgent
from .solvers.published.find_top_winner import FindTopWinnerAgent
from .solvers.published.lucb import LUCBAgent
from .solvers.published.lucb_micro import LUCBMicroAgent
from .solvers.published.m_lucb import MLUCBAgent
from .solvers.published.reward_map import RewardMap
from .solvers.published.scr import SCRAgent
from .solvers.published.ugape import UGapEAgent
from .solvers.solve import solve
from .solvers.tree_solver import TreeSolver
from .training.examples import self_play
from .training.train import Training, train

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
    "ImplicitMinimaxAgent",
    "LUCBAgent",
    "LUCBMicroAgent",
    "LowerBound",
    "MLUCBAgent",
    "MoGoAgent",
    "MoveStats",
    "OpenSpielMCTSAgent",
    "PUCTAgent",
    "RAVEAgent",
    "RandomAgent",
    "RewardMap",
    "SCRAgent",
    "Solution",
    "ThompsonAgent",
    "Training",
    "TreeSearch",
    "TreeSolver",
    "UCB1TunedAgent",
    "UCTAgent",
    "UGapEAgent",
    "hardness",
    "lower_bound",
    "make_agent",
    "proof_sets",
    "self_play",
    "solve",
    "train",
]
