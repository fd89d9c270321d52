"""The m,n,k-game: k in a row, on m columns and n rows."""

from collections.abc import Mapping
from typing import Any

from plywise.games.library.common.lines import InARow, fits


def twin(parameters: Mapping[str, Any]) -> InARow | None:
    shape, length = (parameters["n"], parameters["m"]), parameters["k"]
    known = parameters.keys() <= {"m", "n", "k"}
    return InARow(shape, length) if known and fits(shape, length) else None
