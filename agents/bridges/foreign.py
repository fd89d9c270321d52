"""Users' agents and OpenSpiel's bots, under the agent contract."""

import contextlib
import functools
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
from plywise.agents.reseeding import reseed_generators
from plywise.core.errors import IllegalMoveError, PlywiseError, SpecError, quoted
from plywise.core.options import check_call
from plywise.core.rng import seed_or_fresh
from plywise.core.users_code import construct
from plywise.games.protocol import Game, State, history_of, turn_of
from plywise.games.spiel.export.export import Export
from plywise.games.states.identity import look_alike, moves_between
from plywise.games.states.moves import actions_of
from plywise.games.states.native import is_in_python, muted_errors

_SEEDS = 2**31  # Any library takes a seed below this.


def adopt(factory: Callable[..., Any], game: Game, seed: int | None, options: Any) -> Agent:
    """An agent from a user's class or function, which may also make a `pyspiel.Bot`.

    The factory gets `game`, `seed` and, for a bot, `player_id` or `player`, if it names them.
    """
    name = getattr(factory, "__name__", "the agent")
    check_call(name, factory, options)
    seed = seed_or_fresh(seed) % _SEEDS
    open_parameters = _parameters(factory).keys() - options.keys()
    wants_seat = "player" in open_parameters or "player_id" in open_parameters
    if wants_seat or _makes_bots(factory):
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
        return made if isinstance(made, Agent) else UsersAgent(game, made, factory, options)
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


def _takes_seed(factory: Callable[..., Any]) -> bool:
    return any(p.name == "seed" or p.kind is p.VAR_KEYWORD for p in _parameters(factory).values())


def _call_if_offered(owner: Any, name: str, *arguments: Any) -> None:
    if callable(method := getattr(owner, name, None)):
        method(*arguments)


def _call(factory: Callable[..., Any], game: Any, offered: dict[str, Any], options: Any) -> Any:
    """Call `factory` with the game, the options, and those `offered` arguments that it takes."""
    parameters = _parameters(factory)
    taken = set(parameters)
    if _takes_seed(factory):
        taken.add("seed")
    keywords = {name: value for name, value in offered.items() if name in taken}
    keywords |= options
    name = getattr(factory, "__name__", "the agent")
    first_parameter = next(iter(parameters), None)
    game_comes_first = first_parameter is not None and first_parameter not in keywords
    if game_comes_first:
        return construct(name, factory, game, **keywords)
    if "game" in parameters:
        keywords["game"] = game
    return construct(name, factory, **keywords)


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

    def __init__(self, game: Game, agent: Any, factory: Callable[..., Any], options: Any) -> None:
        super().__init__(game, 0)
        self._agent, self._factory, self._options = agent, factory, options

    def prepare(self, state: State) -> None:
        _call_if_offered(self._agent, "prepare", state.clone())

    def close(self) -> None:
        _call_if_offered(self._agent, "close")

    def reseed(self, seed: int) -> None:
        """Call the agent's own `reseed`, or else reseed its generators, or else make it anew."""
        seed %= _SEEDS
        if hasattr(self._agent, "reseed"):
            self._agent.reseed(seed)
        elif not reseed_generators(self._agent, seed) and _takes_seed(self._factory):
            self.close()
            self._agent = _call(self._factory, self.game, {"seed": seed}, self._options)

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
        self._factory, self._options = factory, options
        with self._studying_game():
            self._export = Export(game)
        self._make_bots(seed)

    def _make_bots(self, seed: int) -> None:
        self._seed = seed
        self._bots = [
            _call(self._factory, self._export.game, _offer(seat, seed), self._options)
            for seat in (0, 1)
        ]
        self._seen: list[Any] = [None, None]  # the last state that each bot knows of

    def prepare(self, state: State) -> None:
        for bot in self._bots:
            if hasattr(bot, "prepare"):
                bot.prepare(state.clone() if hasattr(bot, "choose") else self._export.state(state))

    def close(self) -> None:
        with contextlib.ExitStack() as closing:  # Each bot is closed even if the other fails to.
            for bot in self._bots:
                closing.callback(_call_if_offered, bot, "close")

    def reseed(self, seed: int) -> None:
        self.close()
        self._make_bots(seed % _SEEDS)

    def _ask(self, state: State, budget: Budget) -> Any:
        seat = turn_of(state)
        self._catch_up(seat, state)
        bot = self._bots[seat]
        if hasattr(bot, "choose"):
            return bot.choose(state, budget)
        # MCTSBot's own `step` lets go of Python's lock, and crashes in a game written in Python.
        step = bot.step if is_in_python(bot) else functools.partial(pyspiel.Bot.step, bot)
        action = self._export.own_action(step(self._export.state(state)))
        if isinstance(action, int | np.integer) and action in actions_of(state):
            state.apply_action(int(action))
            self._seen[seat] = state
        return action

    def _catch_up(self, seat: int, state: State) -> None:
        """Tell a bot the moves that lead to `state` for certain, or else the state itself."""
        bot, seen = self._bots[seat], self._seen[seat]
        self._seen[seat] = None
        if not hasattr(bot, "inform_action"):
            _restarts_at(bot, self._export.state(state))
            return
        moves = moves_between(seen, state)
        if moves is None:
            seen = self.game.new_initial_state()
            moves = moves_between(seen, state)
            if moves is None:
                if _restarts_at(bot, self._export.state(state)) or history_of(state) is None:
                    return
                moves = _likely_moves(bot, seen, state)
            _call_if_offered(bot, "restart")
        self._tell_moves(seat, seen, moves, state)

    def _tell_moves(self, seat: int, seen: State, moves: list[int], goal: State) -> None:
        """Tell a bot the moves from `seen` to `goal`. An opening may have made some of its own."""
        bot = self._bots[seat]
        for action in moves:
            is_own = turn_of(seen) == seat
            before = self._export.state(seen)
            told = self._export.action(action)
            if is_own and hasattr(bot, "provides_force_action") and bot.provides_force_action():
                bot.force_action(before, told)
            elif is_own and _restarts_at(bot, self._export.state(goal)):
                return
            else:
                bot.inform_action(before, turn_of(seen), told)
            seen.apply_action(action)

    def __reduce__(self) -> tuple[Any, ...]:
        return BotAgent, (self.game, self._seed, self._factory, self._options)


def _likely_moves(bot: Any, start: State, state: State) -> list[int]:
    """What to tell a bot that cannot be given a position. One that ignores moves needs none."""
    moves = moves_between(start, state, look_alike)
    if moves is None and inspect.isfunction(type(bot).inform_action):
        raise PlywiseError(
            f"{type(bot).__name__} follows the game by its moves, so it needs restart_at(state) "
            "to play from a set-up position."
        )
    return moves or []


def _offer(seat: int, seed: int) -> dict[str, Any]:
    """The arguments that a bot's factory may ask for by name."""
    seed = random.Random(seed + seat).getrandbits(31)
    return {"player": seat, "player_id": seat, "seed": seed, "rng": np.random.RandomState(seed)}


def _restarts_at(bot: Any, state: Any) -> bool:
    """Try to restart the bot at `state`, and say whether that worked."""
    if not hasattr(bot, "restart_at"):
        return False
    try:
        with muted_errors():
            bot.restart_at(state)
    except (pyspiel.SpielError, NotImplementedError):
        return False
    return True
