"""Agents by name."""

from collections.abc import Callable

from plywise.agents.bridges.engines.gtp import GTPAgent
from plywise.agents.bridges.engines.uci import UCIAgent
from plywise.agents.bridges.foreign import adopt
from plywise.agents.bridges.openspiel_mcts import OpenSpielMCTSAgent
from plywise.core.errors import SpecError, unknown
from plywise.core.jit import compiling_for
from plywise.core.options import check_call
from plywise.core.specs import parse_spec
from plywise.core.users_code import import_factory
from plywise.games.loading import load_game
from plywise.games.protocol import Game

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
from .champion.agent import ChampionAgent
from .solvers.solve import SOLVERS

AGENTS: dict[str, Callable[..., Agent]] = {
    "random": RandomAgent,
    "flat": FlatAgent,
    "uct": UCTAgent,
    "mogo": MoGoAgent,
    "puct": PUCTAgent,
    "ucb1_tuned": UCB1TunedAgent,
    "rave": RAVEAgent,
    "thompson": ThompsonAgent,
    "implicit_minimax": ImplicitMinimaxAgent,
    "bayes": BayesAgent,
    **SOLVERS,
    "champion": ChampionAgent,
    "openspiel_mcts": OpenSpielMCTSAgent,
}
# These need a command, and play only the games of their protocol.
ENGINES: dict[str, Callable[..., Agent]] = {"gtp": GTPAgent, "uci": UCIAgent}


def effort_unit(spec: str) -> str:
    """What the `rollouts` of this agent's decisions count."""
    name = spec.partition("(")[0].strip().lower()
    return "nodes" if ENGINES.get(name) is UCIAgent else "roll-outs"


def make_agent(spec: str, game: str | Game, seed: int | None = None) -> Agent:
    """The agent that a spec names, such as `uct(c=1.4)` or `my_agent.py:MyAgent(k=2)`.

    A `seed` inside the spec wins over the argument.
    """
    parsed = parse_spec(spec)
    options = dict(parsed.options)
    seed = options.pop("seed", seed)
    if parsed.names_users_code:
        return adopt(import_factory(parsed.name), load_game(game), seed, options)
    known = AGENTS | ENGINES
    if parsed.name not in known:
        raise SpecError(unknown("agent", parsed.name, known))
    if own_budget := options.keys() & {"time", "rollouts"}:
        raise SpecError(
            f"{min(own_budget)}= belongs in a spec only in a tournament. "
            "Here the budget is given separately."
        )
    check_call(parsed.name, known[parsed.name], options)
    with compiling_for(agent=parsed.name):
        return known[parsed.name](game, seed, **options)
