"""What plywise knows of the way that other programs write a game."""

import re
from typing import Any, Self, TypeVar

import pyspiel

from plywise.core.errors import GameError
from plywise.core.specs import Spec
from plywise.games.spiel.catalogue import load_openspiel
from plywise.games.spiel.registry import part_of
from plywise.games.states.native import rules_of
from plywise.games.states.set_up import TAKES_NO_POSITION
from plywise.games.views.notation import play_moves

Kind = TypeVar("Kind", bound="Dialect")
MAX_MOVES = 20_000  # of a game in a record


class Dialect:
    """The default dialect. A game of the library may name a subclass of its own as `DIALECT`."""

    def __init__(self, game: Any) -> None:
        self.game = game
        self.parameters: dict[str, Any] = (
            game.get_parameters() if isinstance(game, pyspiel.Game) else {}
        )

    def changed(self, **parameters: Any) -> Self:
        """The dialect of this game with other parameters."""
        spec = Spec(self.game.get_type().short_name, self.parameters | parameters)
        return type(self)(load_openspiel(spec, []))

    def plays_variant(self, variant: str) -> bool:
        """Whether a record whose Variant tag is `variant`, as `plain_name` gives it, fits."""
        if not isinstance(self.game, pyspiel.Game):
            return True  # The game's name is unknown, so any variant may be it.
        return variant in ("standard", plain_name(self.game.get_type().short_name))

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

    def leads_to(self, moves: str, position: str) -> bool:
        """Whether moves from the usual start are known to end in a position."""
        return False


def plain_name(name: str) -> str:
    """A variant's name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.lower())


def without_move_numbers(moves: str) -> str:
    """A list of moves with spaces in place of its move numbers, commas and semicolons."""
    return re.sub(r"\b[0-9]+\.+|[,;]", " ", moves)


def dialect_of(game: Any) -> Dialect:
    """The dialect of any game."""
    rules = rules_of(game)
    is_openspiel = isinstance(rules, pyspiel.Game)
    module = part_of(rules.get_type().short_name, "dialect") if is_openspiel else None
    dialect: Dialect = (module.DIALECT if module else Dialect)(rules)
    return dialect


def dialects_of(kind: type[Kind]) -> list[Kind]:
    """The dialects of a kind, each for its game with the default parameters."""
    return [own(load_openspiel(Spec(name, {}), [])) for name, own in _classes(kind).items()]


def games_with(kind: type[Dialect]) -> str:
    """The games whose dialects are of a kind, in words."""
    *names, last = _classes(kind)
    return f"{', '.join(names)} and {last}"


def _classes(kind: type[Kind]) -> dict[str, type[Kind]]:
    modules = {name: part_of(name, "dialect") for name in sorted(pyspiel.registered_names())}
    dialects = {name: module.DIALECT for name, module in modules.items() if module}
    return {name: dialect for name, dialect in dialects.items() if issubclass(dialect, kind)}
