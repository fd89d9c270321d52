"""Connect Four. An action is a column, counted from 0 on the left.

A bitboard has bit `column * (rows + 1) + row` for a cell. Its top row is a spare one, which keeps
lines from wrapping around. With 7 columns and 6 rows the bits are:

    .  .  .  .  .  .  .
    5 12 19 26 33 40 47
    4 11 18 25 32 39 46
    3 10 17 24 31 38 45
    2  9 16 23 30 37 44
    1  8 15 22 29 36 43
    0  7 14 21 28 35 42

Where a bitboard fits in a word, `OneWordRules` has two fields:

- `own` is the bitboard of the stones of the player to move, and `filled` is that of all stones.

For larger sizes, `ManyWordRules` has these:

- `empty` is the number of empty cells, and `hash` is a hash of the stones.
- `heights[column]` is the number of stones in a column.
- `threats[player, column]` has a bit for each row where the player's stone would complete a line.
- `upright[player, column]` has a bit for each row where the player has a stone.
- `across[player, slope + 1, line]` has a bit for each column where the player has a stone, in one
  falling diagonal (slope -1), row (0) or rising diagonal (1).
"""

import functools
from typing import Any

from .base import MAX_SIDE, ConnectFourRules
from .many_words import ManyWordRules
from .one_word import MAX_BITS, OneWordRules


@functools.lru_cache(maxsize=128)
def rules_for(columns: int, rows: int, length: int, *, misere: bool) -> ConnectFourRules:
    fits_in_a_word = columns * (rows + 1) <= MAX_BITS
    kind = OneWordRules if fits_in_a_word else ManyWordRules
    return kind(columns, rows, length, misere=misere)


def twin(parameters: dict[str, Any]) -> ConnectFourRules | None:
    columns, rows, length = parameters["columns"], parameters["rows"], parameters["x_in_row"]
    covered = all(1 <= size <= MAX_SIDE for size in (columns, rows, length))
    return rules_for(columns, rows, length, misere=False) if covered else None
