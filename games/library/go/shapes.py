"""What the eight points round an empty point say about playing there.

The good shapes are the hanes, cuts and edge moves of Gelly, Wang, Munos and Teytaud, "Modification
of UCT with Patterns in Monte-Carlo Go" (2006). They are good for either player.
"""

import itertools

import numpy as np
from numpy.typing import NDArray

from plywise.games.library.common.placement import EMPTY, OFF_BOARD

EYE, GOOD_SHAPE = 1, 4  # flags; White's eye is EYE << 1

# X and O are the colours, x and o anything on the board but that colour, and # is off the board.
_HANES = ["XOX ... ???", "XO. ... ?.?", "XO? X.. ?.?", "XOO ... ?.?"]
_CUTS = ["XO? O.o ?o?", "XO? O.X ???", "?X? O.O ooo"]
_ON_THE_EDGE = ["X.? O.? ###", "?X? x.O ###", "?XO ?.? ###", "?OX X.O ###"]
_PLACES = [1, 3, 5, 7, 0, 2, 6, 8]  # in a picture, of the neighbours and then the diagonals


def shape_table() -> NDArray[np.uint8]:
    """Flags for each number whose digits in base 4 are the owners of the eight points."""
    table = np.zeros((4,) * 8, np.uint8)
    for picture, x in itertools.product(_HANES + _CUTS + _ON_THE_EDGE, (0, 1)):
        owners = {"X": [x], "O": [1 - x], "x": [1 - x, EMPTY], "o": [x, EMPTY], ".": [EMPTY]}
        owners |= {"?": [0, 1, EMPTY, OFF_BOARD], "#": [OFF_BOARD]}
        grid = np.array([list(row) for row in picture.split()])
        for side, turns in itertools.product((grid, grid.T), range(4)):
            signs = np.rot90(side, turns).ravel()[_PLACES]
            table[np.ix_(*(owners[sign] for sign in signs))] = GOOD_SHAPE
    diagonals = np.indices((4,) * 4)
    for player in (0, 1):
        flaws = (diagonals == 1 - player).sum(0) + (diagonals == OFF_BOARD).any(0)
        table[np.ix_(*[[player, OFF_BOARD]] * 4)] |= (flaws < 2) * np.uint8(EYE << player)
    return table.ravel()
