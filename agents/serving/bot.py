"""Any agent as an OpenSpiel bot."""

import pickle
from collections.abc import Callable
from typing import Any, Self

import pyspiel

from plywise.agents.bridges.foreign import adopt
from plywise.agents.budget import Budget
from plywise.agents.decision import Decision
from plywise.agents.registry import make_agent
from plywise.core.errors import BudgetError, quoted
from plywise.core.rng import derive_seed, seed_or_fresh
from plywise.games.loading import load_game
from plywise.games.spiel.twins import twin_of
from plywise.games.states.native import OwnRules
from plywise.games.states.pickling import dumps

_ONE_SECOND = Budget(seconds=1)
Policy = list[tuple[int, float]]


class AgentBot(pyspiel.Bot):  # type: ignore[misc]
    """A `pyspiel.Bot` that plays either seat, or both, with an agent's spec or class.

    A game is searched on its compiled twin, if it has one, unless `compiled` is false. With
    `visits` the policy is the search's distribution of visits. The agent finds its place from each
    state's history, so the bot needs no news of the game in between.
    """

    def __init__(
        self,
        game: Any,
        agent: str | Callable[..., Any] = "champion",
        budget: Budget = _ONE_SECOND,
        seed: int | None = None,
        *,
        compiled: bool = True,
        visits: bool = False,
    ) -> None:
        pyspiel.Bot.__init__(self)
        if not isinstance(budget, Budget):
            raise BudgetError(f"Give a Budget, such as Budget(seconds=0.1), not {quoted(budget)}.")
        game = load_game(game)
        if not compiled and twin_of(game):
            game = OwnRules(game)
        self._seed = seed_or_fresh(seed)
        self._clones = 0
        if isinstance(agent, str):
            self.agent = make_agent(agent, game, self._seed)
        else:
            self.agent = adopt(agent, game, self._seed, {})
        self.budget, self._visits = budget, visits
        self.decision: Decision | None = None
        """The agent's last decision, with its statistics."""

    def step(self, state: Any) -> int:
        self.decision = self.agent.choose(state, self.budget)
        return self.decision.action

    def provides_policy(self) -> bool:
        return True

    def get_policy(self, state: Any) -> Policy:
        """All weight on the chosen move, as with OpenSpiel's own MCTS bot, or else the visits."""
        return self.step_with_policy(state)[0]

    def step_with_policy(self, state: Any) -> tuple[Policy, int]:
        action = self.step(state)
        if self._visits and self.decision:
            return self.decision.policy, action
        return [(action, 1.0)], action

    def restart(self) -> None:
        self.restart_at(self.agent.game.new_initial_state())

    def restart_at(self, state: Any) -> None:
        self.decision = None
        self.agent.prepare(state.clone())

    def inform_action(self, state: Any, player_id: int, action: int) -> None:
        """Nothing to do: the next state's history has the move."""

    def provides_force_action(self) -> bool:
        return True

    def force_action(self, state: Any, action: int) -> None:
        """Nothing to do: the next state's history has the move."""

    def is_clonable(self) -> bool:
        return True

    def clone(self) -> Self:
        """An independent copy with random numbers of its own, as OpenSpiel requires."""
        self._clones += 1
        seed = derive_seed(self._seed, self._clones)
        copy: Self = pickle.loads(dumps(self))
        copy.__dict__.update(_seed=seed, _clones=0)
        copy.agent.reseed(seed)
        return copy

    def __reduce__(self) -> tuple[Any, ...]:
        return _blank, (type(self),), vars(self)


def _blank(cls: type[AgentBot]) -> AgentBot:
    """A bot whose C++ part is initialised, and whose fields unpickling will fill in."""
    bot: AgentBot = cls.__new__(cls)
    pyspiel.Bot.__init__(bot)
    return bot
