"""Which compiled rules serve a board of each size."""

import functools
from typing import Any

from .bitboard import Bitboard
from .shape import MAX_SIDE, Shape
from .wide_board import WideBoard


@functools.lru_cache(maxsize=128)
def rules_for(columns: int, rows: int, length: int, misere: bool) -> Shape:
    return (Bitboard if columns * (rows + 1) <= 63 else WideBoard)(columns, rows, length, misere)


def twin(parameters: dict[str, Any]) -> Shape | None:
    sizes = [parameters[name] for name in ("columns", "rows", "x_in_row")]
    return rules_for(*sizes, False) if all(1 <= size <= MAX_SIDE for size in sizes) else None
