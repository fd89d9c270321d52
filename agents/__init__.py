"""Agents that choose moves, the solvers behind some of them, and the bridge to OpenSpiel's bots."""

from ..games.errors import BudgetError
from .base import Agent, RandomAgent
from .budget import Budget
from .decision import Decision, MoveStats
from .openspiel_mcts import OpenSpielMCTSAgent
from .registry import make_agent
from .search.baselines import FlatAgent, MoGoAgent, UCTAgent

__all__ = [
    "Agent",
    "Budget",
    "BudgetError",
    "Decision",
    "FlatAgent",
    "MoGoAgent",
    "MoveStats",
    "OpenSpielMCTSAgent",
    "RandomAgent",
    "UCTAgent",
    "make_agent",
]
