"""A game in the quickest form that a search can use."""

from typing import Any

from plywise.core.jit import compiling_for
from plywise.games.protocol import Game
from plywise.games.rules.contract import Rules
from plywise.games.rules.state import InterpretedState, RulesState
from plywise.games.spiel.twins import Follower, twin_of
from plywise.games.states.native import is_native, rules_of

from .compiled import new_compiled_cursor
from .native import NativeCursor
from .python import PythonCursor


class Searchable:
    """`source` is the game as it was given, and `game` is its compiled rules, or else the same.

    A game has compiled rules if it is a `Rules` that compiles, if it is OpenSpiel's and has a twin,
    or if it offers `compiled_rules()`, whose `from_state` then converts its states.
    """

    def __init__(self, game: Game, *, compiled: bool = True) -> None:
        self.source: Any = rules_of(game)
        self._follower: Follower | None = None
        rules = self._compiled_rules(game) if compiled else None
        self.compiled = rules is not None
        self.game: Any = rules if self.compiled else self.source
        self.interpreted = (
            isinstance(game, Rules) and type(game.new_initial_state()) is InterpretedState
        )
        """Whether the game is a `Rules` that runs as Python."""

    def _compiled_rules(self, game: Game) -> Any:
        """All that converts states is compiled here, and not on the clock of a move."""
        if isinstance(game, Rules):
            return game if type(game.new_initial_state()) is RulesState else None
        if hasattr(type(game), "compiled_rules"):
            rules = self.source.compiled_rules()
            if rules is not None:
                with compiling_for(game=game):
                    rules.from_state(game.new_initial_state())
            return rules
        twin = twin_of(game)
        if twin is not None:
            with compiling_for(game=game):
                self._follower = Follower(game, twin)
        return twin

    def state(self, state: Any) -> Any:
        """`state` as a state of `self.game`, or None if only the game's own rules cover it."""
        if self._follower:
            return self._follower.state(state)
        if not self.compiled:
            return state
        if self.game is self.source:
            return state if type(state) is RulesState else None
        return self.game.from_state(state)

    def new_cursor(self, *, prunes: bool = False, records_line: bool = False) -> Any:
        """Only a compiled game's cursor can prune by the game's hints."""
        if self.compiled:
            return new_compiled_cursor(self.game, prunes=prunes, records_line=records_line)
        return NativeCursor(self.game) if is_native(self.game) else PythonCursor(self.game)
