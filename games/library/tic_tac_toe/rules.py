"""Tic-tac-toe."""

from collections.abc import Mapping
from typing import Any

from plywise.games.library.common.lines import InARow


def twin(parameters: Mapping[str, Any]) -> InARow | None:
    return None if parameters else InARow((3, 3), 3)
