"""Gomoku: five or more in a row, and its variants in length, dimensions and wrapping.

An action is the cell `row * size + column`, counted from the top left. In more dimensions, the
cell's coordinates are likewise the digits of its action in base `size`.

The fields are those of `Placement` and `InARow`, whose files in `common` say more:

- `owner` has each cell's player, and `key` is a hash of the stones.
- `last` and `before_last` are the two latest cells.
- `room` counts the empty cells, `empties` lists them, and `slot` has their indices in that list.
- `lines` has each player's stones again, as a word for each row, column and diagonal.
"""

from collections.abc import Mapping
from typing import Any

from plywise.games.library.common.lines import InARow, fits
from plywise.games.rules.contract import Rules
from plywise.games.spiel.misere import Misere


def twin(parameters: Mapping[str, Any]) -> Rules | None:
    shape = (parameters["size"],) * parameters["dims"]
    length, wrap = parameters["connect"], parameters["wrap"]
    known = parameters.keys() <= {"size", "dims", "connect", "wrap", "anti"}
    if not (known and fits(shape, length, wrap=wrap)):
        return None
    rules = InARow(shape, length, wrap=wrap)
    return Misere(rules) if parameters["anti"] else rules
