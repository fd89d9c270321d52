"""The m,n,k-game: k in a row, on m columns and n rows.

An action is the cell `row * m + column`, counted from the top left.

The fields are those of `Placement` and `InARow`, whose files in `common` say more:

- `owner` has each cell's player, and `key` is a hash of the stones.
- `last` and `before_last` are the two latest cells.
- `room` counts the empty cells, `empties` lists them, and `slot` has their indices in that list.
- `lines` has each player's stones again, as a word for each row, column and diagonal.
"""

from collections.abc import Mapping
from typing import Any

from plywise.games.library.common.lines import InARow, fits


def twin(parameters: Mapping[str, Any]) -> InARow | None:
    shape, length = (parameters["n"], parameters["m"]), parameters["k"]
    known = parameters.keys() <= {"m", "n", "k"}
    return InARow(shape, length) if known and fits(shape, length) else None
