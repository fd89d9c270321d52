"""Tic-tac-toe. An action is a cell:

    0 1 2
    3 4 5
    6 7 8

The fields are those of `Placement` and `InARow`, whose files in `common` say more:

- `owner` has each cell's player, and `key` is a hash of the stones.
- `last` and `before_last` are the two latest cells.
- `room` counts the empty cells, `empties` lists them, and `slot` has their indices in that list.
- `lines` has each player's stones again, as a word for each row, column and diagonal.
"""

from collections.abc import Mapping
from typing import Any

from plywise.games.library.common.lines import InARow


def twin(parameters: Mapping[str, Any]) -> InARow | None:
    return None if parameters else InARow(shape=(3, 3), length=3)
