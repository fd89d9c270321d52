"""Agents by name."""

from collections.abc import Callable

from ..games.errors import SpecError, unknown
from ..games.loading import load_game
from ..games.options import check_call
from ..games.protocol import Game
from ..games.specs import parse_spec
from ..games.users_code import import_factory
from .base import Agent, RandomAgent
from .foreign import adopt
from .openspiel_mcts import OpenSpielMCTSAgent
from .search.baselines import FlatAgent, MoGoAgent, UCTAgent
from .search.bayes import BayesAgent
from .search.champion import ChampionAgent
from .solver_agents import (
    EvidenceAgent,
    FindTopWinnerAgent,
    LUCBAgent,
    LUCBMicroAgent,
    MLUCBAgent,
    SCRAgent,
    UGapEAgent,
)

AGENTS: dict[str, Callable[..., Agent]] = {
    "random": RandomAgent,
    "flat": FlatAgent,
    "uct": UCTAgent,
    "mogo": MoGoAgent,
    "bayes": BayesAgent,
    "lucb": LUCBAgent,
    "ugape": UGapEAgent,
    "m_lucb": MLUCBAgent,
    "lucb_micro": LUCBMicroAgent,
    "find_top_winner": FindTopWinnerAgent,
    "scr": SCRAgent,
    "evidence": EvidenceAgent,
    "champion": ChampionAgent,
    "openspiel_mcts": OpenSpielMCTSAgent,
}


def make_agent(spec: str, game: str | Game, seed: int | None = None) -> Agent:
    """The agent that a spec names, such as `uct(c=1.4)` or `my_agent.py:MyAgent(k=2)`.

    A `seed` inside the spec wins over the argument.
    """
    parsed = parse_spec(spec)
    options = dict(parsed.options)
    seed = options.pop("seed", seed)
    if parsed.names_users_code:
        return adopt(import_factory(parsed.name), load_game(game), seed, options)
    if parsed.name not in AGENTS:
        raise SpecError(unknown("agent", parsed.name, AGENTS))
    if own_budget := options.keys() & {"time", "rollouts"}:
        raise SpecError(
            f"{min(own_budget)}= belongs in a spec only in a tournament. "
            "Here the budget is given separately."
        )
    check_call(parsed.name, AGENTS[parsed.name], options)
    return AGENTS[parsed.name](game, seed, **options)
