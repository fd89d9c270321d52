"""One game between two entrants, and the check that comes before the first."""

import contextlib
import functools
import gc
import logging
import pickle
import random
from dataclasses import dataclass, replace

from plywise.core.errors import IllegalMoveError, PlywiseError, quoted
from plywise.core.users_code import describe
from plywise.games.loading import load_game
from plywise.games.protocol import (
    CHANCE,
    OVER,
    Game,
    State,
    turn_of,
    utility_range,
    value_of,
    with_seed,
)
from plywise.games.records.openings import Opening
from plywise.games.records.positions import start_state
from plywise.games.rules.loading import is_interpreted
from plywise.games.spiel.lengths import most_moves
from plywise.games.states.moves import random_action
from plywise.games.views.notation import Echo, play_moves
from plywise.tournaments.entrants import Entrant, GameEntry
from plywise.tournaments.errors import TournamentError
from plywise.tournaments.records import GameRecord

from .journal import REFEREE, Journal
from .schedule import Match, Regulations
from .seat import ForfeitError, Seat, agent_for

_log = logging.getLogger("plywise")
_OPENING_ATTEMPTS = 1000  # to draw random moves that do not end the game
_MOST_ACTIONS_PER_PLY = 100  # This ends an opening in which chance never stops moving.
Trial = tuple[GameEntry, Entrant]
_loaded: set[Trial] = set()  # what this process has set up before


@dataclass(frozen=True)
class Check:
    """A request to make sure that the openings can be played, and each entrant its games."""

    trials: list[Trial]
    openings: list[Opening]
    regulations: Regulations


def checks_for(request: Check, workers: int) -> list[Check]:
    """The request for each worker, in orders that have them compile different things at once.

    They set off two by two from evenly spaced places, in opposite directions.
    """
    trials = request.trials
    checks = []
    for worker in range(workers):
        couple, side = divmod(worker, 2)
        place = len(trials) * 2 * couple // workers
        order = trials[place:] + trials[:place]
        if side == 1:
            order.reverse()
        checks.append(replace(request, trials=order))
    return checks


def check(request: Check, journal: Journal) -> None:
    """Raise unless every trial can be set up. In the journal, a trial's index is its seat."""
    regulations = request.regulations
    starts: dict[GameEntry, State] = {}
    for index, (entry, entrant) in enumerate(request.trials):
        if entry not in starts:
            for opening in request.openings:
                journal.watch(REFEREE, regulations.set_up)
                starts[entry], _ = _opened(
                    _load(entry), opening, regulations, random.Random(0), _log.info
                )
            utility_range(_load(entry))  # This refuses a game whose range of payoffs is faulty.
        state = starts[entry].clone()
        journal.watch(index, regulations.set_up)
        try:
            with agent_for(entrant, _load(entry), 0, state):
                pass
        except BaseException as error:
            reason = error if isinstance(error, PlywiseError) else describe(error)
            raise TournamentError(f"{entrant.label} cannot play {entry.name}: {reason}") from error
        journal.watch(REFEREE, regulations.set_up)
    _freeze_after(set(request.trials))


def play(match: Match, journal: Journal, agents: contextlib.ExitStack) -> GameRecord:
    """Play to the end, to the move limit, or until an agent resigns or forfeits.

    The agents are left open on `agents`, so that nothing they do in closing changes the result.
    """
    regulations = match.regulations
    rng = random.Random(match.seed)
    journal.watch(REFEREE, regulations.set_up)
    game = with_seed(_load(match.game), match.seed)
    utilities = utility_range(game)
    journal.describe_game(
        utilities, seeded_layout=game is not _load(match.game), interpreted=is_interpreted(game)
    )
    state, opening = _opened(game, match.opening, regulations, rng)
    for action, mover in opening:
        journal.add(action, mover, "opening")
    seats = [Seat(match, number, journal) for number in (0, 1)]
    try:
        for seat in seats:
            seat.set_up(game, state.clone(), agents)
            journal.watch(REFEREE, regulations.timeout)
        _freeze_after({(match.game, entrant) for entrant in match.players})
        longest = min(regulations.max_moves, most_moves(game))
        while (turn := turn_of(state)) != OVER and journal.length < longest:
            if turn == CHANCE:
                action = random_action(state, turn, rng)
                journal.add(action, CHANCE, "chance")
            else:
                chosen = seats[turn].move(state.clone())
                if chosen is None:
                    return journal.record(match, journal.loss_for(turn), "resignation")
                action = chosen
            journal.watch(REFEREE, regulations.timeout)
            state.apply_action(action)
    except ForfeitError as error:
        return journal.forfeit(match, error.forfeit)
    if turn != OVER:
        draw = sum(utilities) / 2
        return journal.record(match, [draw, draw], "move_limit")
    value_of(state.returns(), utilities)  # This refuses payoffs that the game should not give.
    return journal.record(match, [float(payoff) for payoff in state.returns()], "normal")


def game_of(entry: GameEntry) -> Game:
    return load_game(pickle.loads(entry.pickled) if entry.pickled else entry.name)


_load = functools.cache(game_of)


def _freeze_after(trials: set[Trial]) -> None:
    """Hide what a first set-up loaded from the collector, whose visit would use someone's time."""
    if not trials <= _loaded:
        _loaded.update(trials)
        gc.freeze()


def _opened(
    game: Game,
    opening: Opening,
    regulations: Regulations,
    rng: random.Random,
    echo: Echo | None = None,
) -> tuple[State, list[tuple[int, int]]]:
    """The state after the opening, and each action that led there with its mover."""
    state = start_state(game, opening.position)
    moves = []
    if opening.moves or regulations.opening_plies:
        for action in _actions(state.clone(), opening.moves, regulations.opening_plies, rng, echo):
            moves.append((action, turn_of(state)))
            state.apply_action(action)
    return state, moves


def _actions(
    start: State, listed: str, plies: int, rng: random.Random, echo: Echo | None
) -> list[int]:
    """The listed moves and then `plies` random ones, drawn again if they end the game."""
    try:
        fixed = [int(action) for action in play_moves(start, listed, echo)]
    except IllegalMoveError as error:
        raise TournamentError(f"The opening {quoted(listed)} cannot be played. {error}") from None
    attempts = _OPENING_ATTEMPTS if plies else 1
    for _ in range(attempts):
        drawn = _random_actions(start.clone(), plies, rng)
        if drawn is not None:
            return fixed + drawn
    raise TournamentError("The game is over by the end of the opening. Use a shorter one.")


def _random_actions(state: State, plies: int, rng: random.Random) -> list[int] | None:
    """`plies` random moves of the players, with those of chance. None if they end the game."""
    actions: list[int] = []
    plies_left = plies
    while (turn := turn_of(state)) != OVER:
        if plies_left == 0 or len(actions) >= _MOST_ACTIONS_PER_PLY * plies:
            return actions
        action = random_action(state, turn, rng)
        state.apply_action(action)
        actions.append(action)
        if turn != CHANCE:
            plies_left -= 1
    return None
