"""The games that are plywise's own, and not OpenSpiel's."""

from collections.abc import Callable

from plywise.games.protocol import Game

from .connect_four.game import ConnectFour
from .pearl import Pearl

BUNDLED: dict[str, Callable[..., Game]] = {"connect_four": ConnectFour, "pearl": Pearl}
