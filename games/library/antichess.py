"""Antichess, a variant whose dialect and board lie beside those of chess.

OpenSpiel plays it, so a position is OpenSpiel's state and has no fields. Actions are numbered much
as in chess/rules.py, as `76 * (8 * file + rank) + kind`. The three more kinds, 9 to 11, are
promotions to a king, and there is no castling.
"""

from .chess.antichess import Antichess
from .chess.board import draw as draw
from .chess.board import spell as spell

DIALECT = Antichess
