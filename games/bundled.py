"""The games that are plywise's own, and not OpenSpiel's."""

from collections.abc import Callable

from .library.connect_four.game import ConnectFour
from .library.pearl import Pearl
from .protocol import Game

BUNDLED: dict[str, Callable[..., Game]] = {"connect_four": ConnectFour, "pearl": Pearl}
