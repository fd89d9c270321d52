"""One check that a game keeps the protocol, for bundled games and users' alike."""

import math
import pickle
import random
from numbers import Integral
from typing import Any

import cloudpickle

from plywise.core.errors import GameError, PlywiseError
from plywise.core.users_code import describe

from .loading import load_game
from .protocol import (
    CHANCE,
    OVER,
    Game,
    actions_of,
    history_of,
    move_name,
    picture_of,
    random_action,
    turn_of,
    utility_range,
    value_of,
)


def check_game(game: str | Game, *, games: int = 20, max_moves: int = 2000, seed: int = 0) -> None:
    """Play random games and raise GameError, with the moves that show it, at the first fault."""
    loaded = load_game(game)
    rng = random.Random(seed)
    totals: list[float] = []
    for _ in range(games):
        moves: list[int] = []
        try:
            final = _check_random_game(loaded, rng, moves, max_moves)
            if final.is_terminal():
                value_of(final.returns(), utility_range(loaded))
                totals.append(sum(final.returns()))
                _require(
                    math.isclose(totals[0], totals[-1], abs_tol=1e-6),
                    f"returns() must always have one sum, not {totals[0]} and {totals[-1]}.",
                )
        except Exception as error:
            fault = error if isinstance(error, PlywiseError) else describe(error)
            raise GameError(f"After the actions {moves}: {fault}") from error
    try:
        pickle.loads(cloudpickle.dumps(loaded)).new_initial_state()
    except Exception as error:
        raise GameError(f"The game cannot be pickled: {describe(error)}") from error


def _check_random_game(game: Game, rng: random.Random, moves: list[int], max_moves: int) -> Any:
    state = game.new_initial_state()
    start = _observe(state)
    while len(moves) < max_moves and (turn := turn_of(state)) != OVER:
        _check_actions(state, turn)
        action = random_action(state, turn, rng)
        move_name(state, action)
        before, history, copy = _observe(state), history_of(state), state.clone()
        _require(_observe(copy) == before, "clone() differs from its original.")
        copy.apply_action(action)
        _require(_observe(state) == before, "A move in a clone changed the original.")
        state.apply_action(action)
        moves.append(action)
        _require(
            _observe(state) == _observe(copy),
            "The same move gave two results. Chance must be a chance node.",
        )
        _require(
            history is None or history_of(state) == [*history, action],
            "history() must grow by each action.",
        )
    _require(_observe(game.new_initial_state()) == start, "new_initial_state() has changed.")
    return state


def _check_actions(state: Any, turn: int) -> None:
    actions = actions_of(state)
    _require(all(isinstance(a, Integral) for a in actions), "Actions must be integers.")
    if turn == CHANCE:
        odds = [probability for _, probability in state.chance_outcomes()]
        _require(
            min(odds, default=0) >= 0 and math.isclose(sum(odds), 1, abs_tol=1e-6),
            "The probabilities of chance_outcomes() must sum to 1.",
        )
        return
    _require(len(set(actions)) == len(actions), "legal_actions() lists an action twice.")
    if hasattr(state, "promising_actions"):
        promising = set(state.promising_actions())
        _require(
            bool(promising) and promising <= set(actions),
            "promising_actions() must be legal, and at least one.",
        )


def _observe(state: Any) -> tuple[Any, ...]:
    turn = turn_of(state)
    future = list(state.returns()) if turn == OVER else actions_of(state)
    return turn, future, history_of(state), picture_of(state)


def _require(condition: bool, fault: str) -> None:
    if not condition:
        raise GameError(fault)
