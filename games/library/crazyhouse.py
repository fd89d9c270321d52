"""Crazyhouse, a variant whose code lies beside that of chess."""

from .chess.board import draw as draw
from .chess.board import spell as spell
from .chess.crazyhouse import Crazyhouse

DIALECT = Crazyhouse
