"""What the eight points round an empty point say about playing there.

The good shapes are the hanes, cuts and edge moves of Gelly, Wang, Munos and Teytaud, "Modification
of UCT with Patterns in Monte-Carlo Go" (2006). They are good for either player.
"""

import itertools

import numpy as np
from numpy.typing import NDArray

from plywise.games.library.common.placement import EMPTY, OFF_BOARD

# These are the flags of a shape. A player's eye is `EYE << player`.
EYE, GOOD_SHAPE = 1, 4

# Each picture has three rows. X and O are the colours, x and o anything on the board but that
# colour, a dot is empty, # is off the board, and ? is anything.
_HANES = ["XOX ... ???", "XO. ... ?.?", "XO? X.. ?.?", "XOO ... ?.?"]
_CUTS = ["XO? O.o ?o?", "XO? O.X ???", "?X? O.O ooo"]
_ON_THE_EDGE = ["X.? O.? ###", "?X? x.O ###", "?XO ?.? ###", "?OX X.O ###"]
_PLACES = [1, 3, 5, 7, 0, 2, 6, 8]  # where a picture has the neighbours, and then the diagonals


def shape_table() -> NDArray[np.uint8]:
    """The flags for each number whose digits in base 4 are the owners of the eight points."""
    table = np.zeros((4,) * 8, np.uint8)
    for picture in _HANES + _CUTS + _ON_THE_EDGE:
        for player in (0, 1):
            _mark_good_shape(table, picture, player)
    for player in (0, 1):
        _mark_eyes(table, player)
    return table.ravel()


def _mark_good_shape(table: NDArray[np.uint8], picture: str, player: int) -> None:
    """Flag all that fits a picture, turned or mirrored, if X is `player`."""
    owners = {
        "X": [player],
        "O": [1 - player],
        "x": [1 - player, EMPTY],
        "o": [player, EMPTY],
        ".": [EMPTY],
        "#": [OFF_BOARD],
        "?": [0, 1, EMPTY, OFF_BOARD],
    }
    grid = np.array([list(row) for row in picture.split()])
    for side, turns in itertools.product((grid, grid.T), range(4)):
        signs = np.rot90(side, turns).ravel()[_PLACES]
        table[np.ix_(*(owners[sign] for sign in signs))] = GOOD_SHAPE


def _mark_eyes(table: NDArray[np.uint8], player: int) -> None:
    """An eye has only the player's stones beside it, and one enemy diagonal at most.

    On the edge it may have none.
    """
    diagonals = np.indices((4,) * 4)
    enemies = np.count_nonzero(diagonals == 1 - player, axis=0)
    on_the_edge = (diagonals == OFF_BOARD).any(axis=0)
    is_true_eye = enemies <= np.where(on_the_edge, 0, 1)
    enclosed = np.ix_(*[[player, OFF_BOARD]] * 4)
    table[enclosed] |= np.where(is_true_eye, EYE << player, 0).astype(np.uint8)
