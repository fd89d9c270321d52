"""An entrant's agent and clock during one game."""

import contextlib
import logging
import operator
import pickle
from collections.abc import Iterator
from time import perf_counter
from traceback import walk_tb
from typing import Any

from plywise.agents.base import Agent
from plywise.agents.bridges.engines.agent import EngineAgent
from plywise.agents.bridges.engines.errors import EngineError
from plywise.agents.bridges.foreign import adopt
from plywise.agents.budget import Budget
from plywise.agents.registry import make_agent
from plywise.core.errors import GameError, IllegalMoveError, quoted
from plywise.core.users_code import describe
from plywise.games.protocol import Game, State
from plywise.tournaments.controls import Clock
from plywise.tournaments.entrants import Entrant
from plywise.tournaments.errors import TournamentError

from .journal import AGENTS_STOPS, Forfeit, Journal
from .schedule import Match
from .tracebacks import traceback_of

_log = logging.getLogger("plywise")
_LONGEST_REASON = 500  # characters; the traceback has the rest
_ENGINES_GRACE = 2.0  # seconds
_MOST_ROLLOUTS = 2**62  # A count must fit in the journal's 64 bits.


class ForfeitError(Exception):
    """An agent has forfeited its game."""

    def __init__(self, forfeit: Forfeit) -> None:
        super().__init__(forfeit)
        self.forfeit = forfeit


@contextlib.contextmanager
def agent_for(entrant: Entrant, game: Game, seed: int | None, state: State) -> Iterator[Agent]:
    """An agent that is ready to play on from `state`, and is closed whatever happens."""
    if entrant.factory:
        agent = adopt(pickle.loads(entrant.factory), game, seed, {})
    else:
        agent = make_agent(entrant.spec, game, seed)
    try:
        agent.prepare(state)
        yield agent
    finally:
        try:
            agent.close()
        except BaseException as error:  # Its game is over, and the result stands.
            _log.warning("%s failed to close: %s", entrant.label, describe(error))


class Seat:
    def __init__(self, match: Match, number: int, journal: Journal) -> None:
        self._match, self._number, self._journal = match, number, journal
        self._entrant = match.players[number]
        self._control = self._entrant.budget or match.control
        self._left = self._control.start if isinstance(self._control, Clock) else 0.0
        self._grace = 0.0  # between a move's deadline and the killing of the worker

    def set_up(self, game: Game, state: State, agents: contextlib.ExitStack) -> None:
        """Make the agent, off the clock, and leave it to `agents` to close."""
        seed, regulations = self._match.agent_seeds[self._number], self._match.regulations
        self._journal.watch(self._number, regulations.set_up)
        try:
            self._agent = agents.enter_context(agent_for(self._entrant, game, seed, state))
        except BaseException as error:
            raise self._blame(error) from error
        if isinstance(self._agent, EngineAgent):
            # The agent gets time to stop a late engine itself, since it can quote its last lines.
            self._agent.set_patience(regulations.margin, regulations.timeout)
            self._grace = _ENGINES_GRACE

    def move(self, state: Any) -> int | None:
        """The agent's action, or None if it resigns."""
        budget, allowed = self._allowance()
        legal = list(state.legal_actions())
        self._journal.watch(self._number, allowed + self._grace)
        started = perf_counter()
        try:
            decision = self._agent.choose(state, budget)
            seconds = perf_counter() - started
            resigned = decision.stop == "resigned"
            action = None if resigned else _legal_action(decision.action, legal)
            rollouts = min(max(int(decision.rollouts), 0), _MOST_ROLLOUTS)
            stop = decision.stop if decision.stop in AGENTS_STOPS else "budget"
            estimate = decision.value
            value = None if estimate is None else float(estimate)
        except BaseException as error:
            raise self._blame(error) from error
        finally:
            if isinstance(self._agent, EngineAgent):
                self._journal.warnings[self._number] = self._agent.warnings
        if seconds > allowed:
            reason = f"took {seconds:.3f}s of {allowed:.3f}s allowed"
            raise ForfeitError(Forfeit(self._number, "time", reason))
        if isinstance(self._control, Clock):
            self._left += self._control.increment - seconds
        if action is not None:
            self._journal.add(action, self._number, stop, seconds, rollouts, value)
        return action

    def _allowance(self) -> tuple[Budget, float]:
        """The budget to give, and the seconds after which the move forfeits."""
        regulations = self._match.regulations
        if isinstance(self._control, Clock):
            return self._control.budget(self._left), self._left + regulations.margin
        if self._control.seconds is None:
            return self._control, regulations.timeout
        return self._control, self._control.seconds + regulations.margin

    def _blame(self, error: BaseException) -> Exception:
        """What an exception out of the agent means: its forfeit, or else the end of the run."""
        if isinstance(error, GameError):
            return TournamentError(
                f"The game {self._match.game.name} is faulty, "
                f"as {self._entrant.label} found: {error}"
            )
        if isinstance(error, EngineError):
            return ForfeitError(Forfeit(self._number, error.termination, str(error)))
        if isinstance(error, IllegalMoveError):
            termination, reason = "illegal_move", str(error)
            traceback = traceback_of(error) if _passed_through_users_code(error) else None
        else:
            termination, reason = "error", describe(error)
            traceback = traceback_of(error)
        return ForfeitError(Forfeit(self._number, termination, reason[:_LONGEST_REASON], traceback))


def _legal_action(answer: Any, legal: list[int]) -> int:
    with contextlib.suppress(TypeError):
        if (action := operator.index(answer)) in legal:
            return action
    raise IllegalMoveError(f"{quoted(answer)} is not one of {quoted(legal)}.")


def _passed_through_users_code(error: BaseException) -> bool:
    modules = (frame.f_globals.get("__name__", "") for frame, _ in walk_tb(error.__traceback__))
    return any(not module.startswith("plywise.") for module in modules)
