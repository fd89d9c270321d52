"""Games: the protocol, the bundled games, OpenSpiel's, and the oracle trees cut from them."""

from plywise.core.errors import (
    GameError,
    GameOverError,
    IllegalMoveError,
    PlywiseError,
    SpecError,
    TreeError,
)

from .checking.conformance import check_game
from .evaluators.networks.encoder import Encoder
from .library.connect_four.game import ConnectFour
from .library.pearl import Pearl
from .loading import load_game
from .oracle.tree import OracleTree
from .protocol import CHANCE, OVER, Game, State
from .rules.contract import Rules

__all__ = [
    "CHANCE",
    "OVER",
    "ConnectFour",
    "Encoder",
    "Game",
    "GameError",
    "GameOverError",
    "IllegalMoveError",
    "OracleTree",
    "Pearl",
    "PlywiseError",
    "Rules",
    "SpecError",
    "State",
    "TreeError",
    "check_game",
    "load_game",
]
