"""Crazyhouse, a variant whose dialect and board lie beside those of chess.

OpenSpiel plays it, so a position is OpenSpiel's state and has no fields. Moves are numbered as in
chess/rules.py. A drop is `4674 + 64 * piece + square`, where the pieces count in the order PNBRQ,
and the squares from a1, b1 and so on to h8 for both players.
"""

from .chess.board import draw as draw
from .chess.board import spell as spell
from .chess.crazyhouse import Crazyhouse

DIALECT = Crazyhouse
