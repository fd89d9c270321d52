"""From a game to the fastest board that can search it."""

from typing import Any

from plywise.core.jit import compiling_for
from plywise.games.protocol import Game
from plywise.games.rules.contract import Rules
from plywise.games.rules.state import InterpretedState, RulesState
from plywise.games.spiel.twins import Follower, twin_of
from plywise.games.states.native import is_native, rules_of

from .board import Board
from .compiled import new_board
from .interpreted import InterpretedBoard
from .state_board import NativeBoard, StateBoard


class Searchable:
    """A game as searches see it: `game` is its compiled rules if it has any, and else itself.

    A game has them if it is a `Rules`, if it is OpenSpiel's and has a twin, or if it offers
    `compiled_rules()`, whose `from_state` then converts its states.
    """

    def __init__(self, game: Game, *, compiled: bool = True) -> None:
        self.source: Any = rules_of(game)
        rules = self._follower = None
        if not compiled:
            pass
        elif isinstance(game, Rules):
            rules = game if type(game.new_initial_state()) is RulesState else None
        elif hasattr(type(game), "compiled_rules"):
            if (rules := self.source.compiled_rules()) is not None:
                with compiling_for(game=game):
                    rules.from_state(game.new_initial_state())  # now, and not on a move's clock
        elif rules := twin_of(game):
            with compiling_for(game=game):
                self._follower = Follower(game, rules)
        self.compiled = rules is not None
        self.interpreted = (
            isinstance(game, Rules) and type(game.new_initial_state()) is InterpretedState
        )
        self.game: Any = rules if self.compiled else self.source

    def state(self, state: Any) -> Any:
        """`state` as a state of `self.game`, or None if only the game's own rules cover it."""
        if self._follower:
            return self._follower.state(state)
        if not self.compiled:
            return state
        if self.game is self.source:
            return state if type(state) is RulesState else None
        return self.game.from_state(state)

    def new_board(self, *, hints: bool = False) -> Board:
        if self.compiled:
            return new_board(self.game, hints, "informed" if hints else "random")
        if self.interpreted:
            return InterpretedBoard(self.game, "informed" if hints else "random")
        return NativeBoard(self.game) if is_native(self.game) else StateBoard(self.game)
