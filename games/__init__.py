"""Games: the protocol, the bundled games, OpenSpiel's, and the oracle trees cut from them."""

from .conformance import check_game
from .connect_four import ConnectFour
from .errors import GameError, GameOverError, IllegalMoveError, PlywiseError, SpecError, TreeError
from .loading import load_game
from .oracle_tree import OracleTree
from .pearl import Pearl
from .protocol import Game, State

__all__ = [
    "ConnectFour",
    "Game",
    "GameError",
    "GameOverError",
    "IllegalMoveError",
    "OracleTree",
    "Pearl",
    "PlywiseError",
    "SpecError",
    "State",
    "TreeError",
    "check_game",
    "load_game",
]
