"""One check that a game keeps the protocol, for bundled games and users' alike."""

import math
import pickle
import random
from time import perf_counter
from typing import Any

import numpy as np

from plywise.core.errors import GameError, PlywiseError, quoted
from plywise.core.users_code import describe
from plywise.games.loading import load_game
from plywise.games.protocol import (
    CHANCE,
    NO_MOVES,
    OVER,
    Game,
    history_of,
    move_name,
    turn_of,
    utility_range,
    value_of,
)
from plywise.games.states.identity import appearance, look_alike, same_position
from plywise.games.states.moves import actions_of, random_action
from plywise.games.states.pickling import dumps

_QUICK_MOVES, _QUICK_SECONDS = 60, 0.02
_MOVES_TO_CHANGE = 20  # A game of this many moves must have changed its state.


class _CopyingError(GameError):
    """Moves or clones do not work as every search needs them to."""


def check_game(game: str | Game, *, games: int = 20, max_moves: int = 2000, seed: int = 0) -> None:
    """Play random games and raise GameError, with the moves that show it, at the first fault."""
    loaded = load_game(game)
    if hasattr(type(loaded), "check_rules"):
        loaded.check_rules(games, max_moves, seed)  # type: ignore[attr-defined]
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
        pickle.loads(dumps(loaded)).new_initial_state()
    except Exception as error:
        raise GameError(f"The game cannot be pickled: {describe(error)}") from error


def quick_fault(game: Game) -> str | None:
    """What a short random game shows to be wrong with moves and clones, if anything.

    Such faults raise no error in a search; they make its answers wrong. Faults that do raise an
    error are not reported here, since the search will meet them.
    """
    rng = random.Random(0)
    deadline = perf_counter() + _QUICK_SECONDS
    moves: list[int] = []
    try:
        state = game.new_initial_state()
        while len(moves) < _QUICK_MOVES and (turn := turn_of(state)) != OVER:
            moves.append(random_action(state, turn, rng))
            _play_in_clone(state, moves[-1])
            state.apply_action(moves[-1])
            if perf_counter() > deadline:
                break
        _check_unharmed(game, state, moves)
    except Exception as error:
        return str(error) if isinstance(error, _CopyingError) else None
    return None


def _check_random_game(game: Game, rng: random.Random, moves: list[int], max_moves: int) -> Any:
    """Play a game, add its actions to `moves`, and return its last state."""
    state = game.new_initial_state()
    start = appearance(state)
    changed = False
    while len(moves) < max_moves and (turn := turn_of(state)) != OVER:
        check_state(state)
        action = random_action(state, turn, rng)
        move_name(state, action)  # It must not raise an error.
        _require(look_alike(state.clone(), state), "clone() differs from its original.")
        history = history_of(state)
        copy = _play_in_clone(state, action)
        changed = changed or not same_position(copy, state)
        state.apply_action(action)
        moves.append(action)
        if not look_alike(state, copy):
            _check_unharmed(game, state, moves)
            _check_unharmed(game, copy, moves)
            raise GameError("The same move gave two results. Chance must be a chance node.")
        _require(
            history is None or history_of(state) == [*history, action],
            "history() must grow by each action.",
        )
    _require(changed or len(moves) < _MOVES_TO_CHANGE, "apply_action() never changes the state.")
    _require(appearance(game.new_initial_state()) == start, "new_initial_state() has changed.")
    _check_unharmed(game, state, moves)
    return state


def _play_in_clone(state: Any, action: int) -> Any:
    before = appearance(state)
    copy = state.clone()
    result = copy.apply_action(action)
    if appearance(state) != before:
        raise _CopyingError(f"A move in a clone changed the original. {_sharing(state)}")
    if result is not copy and hasattr(result, "apply_action") and appearance(copy) == before:
        raise _CopyingError(
            "apply_action() returned a new state. It must change its own state, in place."
        )
    return copy


def _check_unharmed(game: Game, state: Any, moves: list[int]) -> None:
    """A shared part may show only later, so compare with games in which nothing was cloned."""
    if hasattr(game, "check_rules"):
        # The clones of Rules are ours, and a copied set may list its items in another order.
        return
    # If two fresh games differ from each other, a difference from `state` would show nothing.
    plain = [game.new_initial_state() for _ in range(2)]
    if not same_position(*plain):
        return
    for action in moves:
        for other in plain:
            if other.is_terminal() or action not in actions_of(other):
                return
            other.apply_action(action)
    shared = _shared_parts(state)
    if shared and same_position(*plain) and not look_alike(plain[0], state):
        raise _CopyingError(f"Moves in clones changed how the game went on. {_sharing(state)}")


def _sharing(state: Any) -> str:
    parts = ", ".join(_shared_parts(state)) or "something"
    return f"clone() shares {parts} with its original: copy all that a move changes."


def _shared_parts(state: Any) -> list[str]:
    """The quoted names of the attributes in which a state and its clone share a container."""

    def shared(ours: Any, theirs: Any) -> bool:
        if isinstance(ours, np.ndarray) and isinstance(theirs, np.ndarray):
            return np.may_share_memory(ours, theirs)
        if ours is theirs:
            return isinstance(ours, list | dict | set | bytearray)
        nested = isinstance(ours, list | tuple) and isinstance(theirs, list | tuple)
        return nested and any(map(shared, ours, theirs))

    ours = getattr(state, "__dict__", {})
    theirs = getattr(state.clone(), "__dict__", {})
    return [repr(name) for name in ours if shared(ours[name], theirs.get(name))]


def check_state(state: Any) -> None:
    """Raise GameError if what a state says of its moves or its result is unfit."""
    if (turn := turn_of(state)) == OVER:
        payoffs = state.returns()
        _require(np.shape(payoffs) == (2,), f"returns() gave {quoted(payoffs)}, not two payoffs.")
        return
    actions = actions_of(state)
    if turn == CHANCE:
        probabilities = [probability for _, probability in state.chance_outcomes()]
        _require(
            min(probabilities, default=0) >= 0
            and math.isclose(sum(probabilities), 1, abs_tol=1e-6),
            "The probabilities of chance_outcomes() must sum to 1.",
        )
        return
    _require(bool(actions), NO_MOVES)
    listed = state.legal_actions()
    _require(
        hasattr(listed, "__getitem__"),
        f"legal_actions() must return a list, not a {type(listed).__name__}.",
    )
    _require(len(set(actions)) == len(actions), "legal_actions() lists an action twice.")
    if hasattr(state, "promising_actions"):
        promising = set(state.promising_actions())
        _require(
            bool(promising) and promising <= set(actions),
            "promising_actions() must be legal, and at least one.",
        )


def _require(condition: bool, fault: str) -> None:
    if not condition:
        raise GameError(fault)
