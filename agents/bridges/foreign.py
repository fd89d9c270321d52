"""Users' agents and OpenSpiel's bots, under the agent contract."""

import contextlib
import inspect
import operator
import random
from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np
import pyspiel

from plywise.agents.base import Agent
from plywise.agents.budget import Budget
from plywise.agents.decision import Decision
from plywise.core.errors import IllegalMoveError, SpecError, quoted
from plywise.core.options import check_call
from plywise.core.rng import seed_or_fresh
from plywise.core.users_code import construct
from plywise.games.protocol import Game, State, history_of, turn_of
from plywise.games.spiel.catalogue import muted_errors
from plywise.games.spiel.export import Export


def adopt(factory: Callable[..., Any], game: Game, seed: int | None, options: Any) -> Agent:
    """An agent from a user's class or function, which may also make a `pyspiel.Bot`.

    The factory gets `game`, `seed` and, for a bot, `player_id` or `player`, if it names them.
    """
    name = getattr(factory, "__name__", "the agent")
    check_call(name, factory, options)
    seed = seed_or_fresh(seed) % 2**31  # small enough for any library
    parameters = _parameters(factory)
    seats = {"player", "player_id"} & parameters.keys() - options.keys()
    if seats or _makes_bots(factory):
        return BotAgent(game, seed, factory, options)
    try:
        made = _call(factory, game, {"seed": seed}, options)
    except SpecError:
        # Only calling a function shows that it makes bots, and those want OpenSpiel's game.
        if not isinstance(factory, type):
            with contextlib.suppress(SpecError):
                return BotAgent(game, seed, factory, options)
        raise
    if hasattr(made, "choose"):
        return made if isinstance(made, Agent) else UsersAgent(game, made)
    if not hasattr(made, "step"):
        raise SpecError(f"{name} has neither choose(state, budget) nor a bot's step(state).")
    return BotAgent(game, seed, factory, options)


def _parameters(factory: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    try:
        return dict(inspect.signature(factory).parameters)
    except ValueError:
        return {}


def _makes_bots(factory: Callable[..., Any]) -> bool:
    if isinstance(factory, type):
        return issubclass(factory, pyspiel.Bot) and not hasattr(factory, "choose")
    return False


def _call(factory: Callable[..., Any], game: Any, offered: dict[str, Any], options: Any) -> Any:
    parameters = _parameters(factory)
    open_ended = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
    wanted = {k: v for k, v in offered.items() if k in parameters or (open_ended and k == "seed")}
    wanted |= options
    name, first = getattr(factory, "__name__", "the agent"), next(iter(parameters), None)
    if first is None or first in wanted:
        if "game" in parameters:
            wanted["game"] = game
        return construct(name, factory, **wanted)
    return construct(name, factory, game, **wanted)


class _ForeignAgent(Agent):
    """Asks at every turn, since the other code may keep track of the game, and checks the move."""

    def choose(self, state: State, budget: Budget) -> Decision:
        started = perf_counter()
        actions = self._actions(state, budget)
        answer = self._ask(state.clone(), budget)
        decision = answer if isinstance(answer, Decision) else Decision(answer)
        try:
            decision.action = operator.index(decision.action)
        except TypeError:
            raise IllegalMoveError(f"{quoted(decision.action)} is not an action.") from None
        if decision.action not in actions:
            raise IllegalMoveError(f"Action {decision.action} is not one of {quoted(actions)}.")
        decision.seconds = perf_counter() - started
        return decision

    def _ask(self, state: State, budget: Budget) -> Any:
        raise NotImplementedError


class UsersAgent(_ForeignAgent):
    """Any object with `choose(state, budget)`. Its other attributes show through."""

    def __init__(self, game: Game, agent: Any) -> None:
        super().__init__(game, 0)
        self._agent = agent

    def _ask(self, state: State, budget: Budget) -> Any:
        return self._agent.choose(state, budget)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._agent, name)


class BotAgent(_ForeignAgent):
    """A `pyspiel.Bot` for each seat, told of all moves as `evaluate_bots` would tell it.

    Bots know no budget; they take what their own settings allow.
    """

    def __init__(self, game: Game, seed: int, factory: Callable[..., Any], options: Any) -> None:
        super().__init__(game, seed)
        self._recipe = game, seed, factory, options
        self._export = Export(game)
        self._bots = [
            _call(factory, self._export.game, _offer(seat, seed), options) for seat in (0, 1)
        ]
        self._seen: list[Any] = [None, None]  # the last state that each bot knows of

    def _ask(self, state: State, budget: Budget) -> Any:
        seat = turn_of(state)
        self._catch_up(seat, state)
        bot = self._bots[seat]
        if hasattr(bot, "choose"):
            return bot.choose(state, budget)
        action = bot.step(self._export.state(state))
        if action in state.legal_actions():
            state.apply_action(action)
            self._seen[seat] = state
        return action

    def _catch_up(self, seat: int, state: State) -> None:
        bot, seen, history = self._bots[seat], self._seen[seat], history_of(state)
        self._seen[seat] = None
        known = history_of(seen)
        if history is None or not hasattr(bot, "inform_action"):
            return
        if known is None or history[: len(known)] != known:
            bot.restart()
            seen, known = self.game.new_initial_state(), []
        for action in history[len(known) :]:
            if turn_of(seen) == seat and _restarts_at(bot, self._export.state(state)):
                return  # an opening made this seat's move
            bot.inform_action(self._export.state(seen), turn_of(seen), action)
            seen.apply_action(action)

    def __reduce__(self) -> tuple[Any, ...]:
        return BotAgent, self._recipe


def _offer(seat: int, seed: int) -> dict[str, Any]:
    seed = random.Random(seed + seat).getrandbits(31)
    return {"player": seat, "player_id": seat, "seed": seed, "rng": np.random.RandomState(seed)}


def _restarts_at(bot: Any, state: Any) -> bool:
    try:
        with muted_errors():
            bot.restart_at(state)
    except (pyspiel.SpielError, NotImplementedError):
        return False
    return True
