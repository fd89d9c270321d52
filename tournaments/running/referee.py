"""One game between two entrants, under the referee's clock."""

import functools
import pickle
import random
from dataclasses import dataclass
from time import perf_counter
from typing import Any

from plywise.agents.base import Agent
from plywise.agents.bridges.foreign import adopt
from plywise.agents.budget import Budget
from plywise.agents.registry import make_agent
from plywise.core.errors import IllegalMoveError, PlywiseError, quoted
from plywise.core.users_code import describe
from plywise.games.loading import load_game
from plywise.games.protocol import (
    CHANCE,
    OVER,
    Game,
    random_action,
    turn_of,
    utility_range,
    value_of,
    with_seed,
)
from plywise.games.views.notation import play_moves
from plywise.tournaments.controls import Clock
from plywise.tournaments.entrants import Arena, Entrant
from plywise.tournaments.errors import TournamentError

from .journal import REFEREE, STOPS, GameRecord, Journal
from .schedule import Match, Rules

_LEAST_SET_UP = 120.0  # seconds for loading and compiling, however short the timeout


@dataclass(frozen=True)
class Check:
    """A request to make sure that all entrants can play all games."""

    arenas: list[Arena]
    entrants: list[Entrant]
    openings: list[str]
    rules: Rules


class _ForfeitError(Exception):
    """Has the seat, the termination and the reason."""


def check(request: Check, journal: Journal) -> None:
    set_up = max(request.rules.timeout, _LEAST_SET_UP)
    for arena in request.arenas:
        journal.watch(REFEREE, set_up)
        game = _load(arena)
        utility_range(game)
        for listed in request.openings or [""]:
            _opening(game, listed, request.rules.opening_plies, random.Random(0))
        for index, entrant in enumerate(request.entrants):
            journal.watch(index, set_up)
            try:
                _create(entrant, game, 0)
            except BaseException as error:
                reason = error if isinstance(error, PlywiseError) else describe(error)
                raise TournamentError(
                    f"{entrant.label} cannot play {arena.name}: {reason}"
                ) from None


def play(match: Match, journal: Journal) -> GameRecord:
    """Play to the end, to the move limit, or until an agent forfeits."""
    journal.watch(REFEREE, max(match.rules.timeout, _LEAST_SET_UP))
    game = with_seed(_load(match.arena), match.seed)
    utilities = utility_range(game)
    journal.set_payoffs(*utilities)
    rng = random.Random(match.seed)
    state = game.new_initial_state()
    for action in _opening(game, match.opening, match.rules.opening_plies, rng):
        journal.add(action, turn_of(state), "opening")
        state.apply_action(action)
    try:
        seats = [_Seat(match, number, game, journal) for number in (0, 1)]
        while (turn := turn_of(state)) != OVER and journal.length < match.rules.max_moves:
            if turn == CHANCE:
                action = random_action(state, turn, rng)
                journal.add(action, CHANCE, "chance")
            else:
                action = seats[turn].move(state.clone())
            journal.watch(REFEREE, match.rules.timeout)
            state.apply_action(action)
    except _ForfeitError as forfeit:
        return journal.forfeit(match, *forfeit.args)
    journal.watch(REFEREE, match.rules.timeout)
    if turn != OVER:
        return journal.record(match, [sum(utilities) / 2] * 2, "move_limit")
    value_of(state.returns(), utilities)
    return journal.record(match, [float(payoff) for payoff in state.returns()], "normal")


class _Seat:
    """An entrant's agent and clock for one game."""

    def __init__(self, match: Match, number: int, game: Game, journal: Journal) -> None:
        entrant = match.players[number]
        self._number, self._journal, self._rules = number, journal, match.rules
        self._control = entrant.budget or match.control
        self._left = self._control.base if isinstance(self._control, Clock) else 0.0
        journal.watch(number, max(match.rules.timeout, _LEAST_SET_UP))
        try:
            self._agent = _create(entrant, game, match.agent_seeds[number])
        except BaseException as error:
            raise _ForfeitError(number, "error", describe(error)) from None

    def _allowance(self) -> tuple[Budget, float]:
        """The budget to give, and the seconds after which the move forfeits."""
        if isinstance(self._control, Clock):
            return self._control.budget(self._left), self._left + self._rules.margin
        if self._control.seconds is None:
            return self._control, self._rules.timeout
        return self._control, self._control.seconds + self._rules.margin

    def move(self, state: Any) -> int:
        budget, allowed = self._allowance()
        legal = list(state.legal_actions())
        self._journal.watch(self._number, allowed)
        started = perf_counter()
        try:
            decision = self._agent.choose(state, budget)
            seconds = perf_counter() - started
            if decision.action not in legal:
                raise IllegalMoveError(f"{quoted(decision.action)} is not one of {quoted(legal)}.")
            action, rollouts = int(decision.action), min(max(int(decision.rollouts), 0), 2**62)
            stop = decision.stop if decision.stop in STOPS[:4] else "budget"
            value = None if (estimate := decision.value) is None else float(estimate)
        except IllegalMoveError as error:
            raise _ForfeitError(self._number, "illegal_move", str(error)) from None
        except BaseException as error:
            raise _ForfeitError(self._number, "error", describe(error)) from None
        if seconds > allowed:
            raise _ForfeitError(
                self._number, "time", f"took {seconds:.3f}s of {allowed:.3f}s allowed"
            )
        if isinstance(self._control, Clock):
            self._left += self._control.increment - seconds
        self._journal.add(action, self._number, stop, seconds, rollouts, value)
        return action


@functools.cache
def _load(arena: Arena) -> Game:
    return load_game(pickle.loads(arena.pickled) if arena.pickled else arena.name)


def _create(entrant: Entrant, game: Game, seed: int) -> Agent:
    if entrant.factory:
        return adopt(pickle.loads(entrant.factory), game, seed, {})
    return make_agent(entrant.spec, game, seed)


def _opening(game: Game, listed: str, plies: int, rng: random.Random) -> list[int]:
    """The listed moves and then `plies` random ones, drawn again if they end the game."""
    if not (listed or plies):
        return []
    start = game.new_initial_state()
    try:
        fixed = play_moves(start, listed)
    except IllegalMoveError as error:
        raise TournamentError(f"The opening {quoted(listed)} cannot be played. {error}") from None
    for _ in range(1000 if plies else 1):
        state, left = start.clone(), plies
        drawn: list[int] = []
        while (turn := turn_of(state)) != OVER and left and len(drawn) < 100 * plies:
            drawn.append(random_action(state, turn, rng))
            state.apply_action(drawn[-1])
            left -= turn != CHANCE
        if turn != OVER:
            return fixed + drawn
    raise TournamentError("The game is over by the end of the opening. Use a shorter one.")
