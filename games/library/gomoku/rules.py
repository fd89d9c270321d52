"""Gomoku: five or more in a row, and its variants in length, dimensions and wrapping."""

from collections.abc import Mapping
from typing import Any

from plywise.games.library.common.lines import InARow, fits
from plywise.games.rules.contract import Rules
from plywise.games.spiel.misere import Misere


def twin(parameters: Mapping[str, Any]) -> Rules | None:
    shape = (parameters["size"],) * parameters["dims"]
    length, wrap = parameters["connect"], parameters["wrap"]
    known = parameters.keys() <= {"size", "dims", "connect", "wrap", "anti"}
    if not (known and fits(shape, length, wrap)):
        return None
    rules = InARow(shape, length, wrap)
    return Misere(rules) if parameters["anti"] else rules
