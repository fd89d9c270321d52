"""Games: the protocol, the bundled games, OpenSpiel's, and the oracle trees cut from them."""

from .conformance import check_game
from .connect_four import ConnectFour
from .errors import GameError, GameOverError, IllegalMoveError, PlywiseError, SpecError
from .loading import load_game
from .pearl import Pearl
from .protocol import Game, State

__all__ = [
    "ConnectFour",
    "Game",
    "GameError",
    "GameOverError",
    "IllegalMoveError",
    "Pearl",
    "PlywiseError",
    "SpecError",
    "State",
    "check_game",
    "load_game",
]
