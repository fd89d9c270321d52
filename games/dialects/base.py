"""What plywise knows of the way that other programs write a game."""

from typing import Any

import pyspiel

from plywise.core.errors import GameError
from plywise.games.registry import part_of
from plywise.games.spiel.catalogue import rules_of
from plywise.games.views.notation import play_moves

TAKES_NO_POSITION = "this game takes none. Give the moves that lead there"


class Dialect:
    """The dialect of a game that the library lacks. There a game names its subclass `DIALECT`."""

    def __init__(self, game: Any) -> None:
        self.game = game
        self.parameters: dict[str, Any] = (
            game.get_parameters() if isinstance(game, pyspiel.Game) else {}
        )

    def set_up(self, text: str) -> Any:
        """The state that `text` describes. Only text known to be safe may reach OpenSpiel's C++."""
        try:
            example = self.game.new_initial_state().to_json()
            self.game.new_initial_state(example)
        except pyspiel.SpielError:
            raise GameError(TAKES_NO_POSITION) from None
        if not text.startswith("{"):
            raise GameError(f"write it as JSON, like {example}")
        return self.game.new_initial_state(text)

    def split_position(self, line: str) -> tuple[str | None, str]:
        """The position that a line of an opening file starts with, if any, and its moves."""
        return (line, "") if line.startswith("{") else (None, line)

    def play_opening(self, state: Any, text: str) -> str:
        """Apply moves as books write them, and return them as `play_moves` reads them."""
        play_moves(state, text)
        return text


def dialect_of(game: Any) -> Dialect:
    """The dialect of any game."""
    rules = rules_of(game)
    theirs = isinstance(rules, pyspiel.Game)
    module = part_of(rules.get_type().short_name, "dialect") if theirs else None
    dialect: Dialect = (module.DIALECT if module else Dialect)(rules)
    return dialect


def games_with(kind: type[Dialect]) -> str:
    """The games whose dialects are of a kind, in words."""
    modules = {name: part_of(name, "dialect") for name in sorted(pyspiel.registered_names())}
    *names, last = (name for name, m in modules.items() if m and issubclass(m.DIALECT, kind))
    return f"{', '.join(names)} and {last}"
