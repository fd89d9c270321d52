"""Antichess, a variant whose code lies beside that of chess."""

from .chess.antichess import Antichess
from .chess.board import draw as draw
from .chess.board import spell as spell

DIALECT = Antichess
