"""Any plywise game as a `pyspiel.Game`, so that OpenSpiel's bots can play it."""

import functools
import math
from typing import Any

import pyspiel

from plywise.games.states.identity import moves_between
from plywise.games.states.native import is_native, rules_of

from .game import WrappedGame
from .state import WrappedState, from_alias, to_alias


class Export:
    """A game, its states and its actions as OpenSpiel sees them.

    One of OpenSpiel's games stays as it is, one that names a counterpart in `openspiel_spec()`
    becomes that, and any other is wrapped. `interruptible` is for OpenSpiel's C++ search: all that
    runs in Python is wrapped too, and no time goes into the history, which that search never reads.
    """

    def __init__(self, game: Any, interruptible: bool = False) -> None:
        self._game = game
        self._interruptible = interruptible
        self._last: WrappedState | None = None  # This spares replaying the game at each move.
        rules = self._rules = rules_of(game)
        counterpart = rules.openspiel_spec() if hasattr(rules, "openspiel_spec") else None
        if counterpart:
            self.game = pyspiel.load_game(counterpart)
        elif self._can_stay(rules):
            self.game = rules
        else:
            self.game = self._wrapped

    def _can_stay(self, rules: Any) -> bool:
        return is_native(rules) if self._interruptible else isinstance(rules, pyspiel.Game)

    @functools.cached_property
    def _wrapped(self) -> WrappedGame:
        return WrappedGame(self._rules)

    def state(self, state: Any, deadline: float = math.inf) -> Any:
        """A copy of `state`. If it is wrapped, moves after `deadline` raise OutOfTimeError."""
        if isinstance(self.game, WrappedGame):
            return self._wrap(state, deadline)
        if isinstance(state, pyspiel.State):
            return state.clone()
        moves = moves_between(self._rules.new_initial_state(), state)
        if moves is None:  # The position was set up, so the counterpart cannot reach it.
            return self._wrap(state, deadline)
        counterpart = self.game.new_initial_state()
        for action in moves:
            counterpart.apply_action(action)
        return counterpart

    def _wrap(self, state: Any, deadline: float) -> Any:
        game = self._wrapped
        if self._interruptible:
            return game.wrap(state, deadline)
        for earlier in (self._last, game.new_initial_state()):
            wrapped = None if earlier is None else game.wrap_after(earlier, state)
            if wrapped is not None:
                self._last = wrapped
                return wrapped.clone()
        return game.wrap(state, deadline)

    def action(self, action: int) -> int:
        """OpenSpiel's number for one of the game's actions."""
        return to_alias(action) if isinstance(self.game, WrappedGame) else action

    @staticmethod
    def own_action(action: Any) -> Any:
        """The game's action for one of OpenSpiel's."""
        return from_alias(action)

    def __reduce__(self) -> tuple[Any, ...]:
        return Export, (self._game, self._interruptible)
