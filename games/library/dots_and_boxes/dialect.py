"""Dots and boxes: a position has a 0 or 1 for each line, the horizontal ones first."""

import re
from typing import Any

from plywise.core.errors import GameError
from plywise.games.records.base import Dialect


class DotsAndBoxes(Dialect):
    def set_up(self, text: str) -> Any:
        text, lines = "".join(text.split()), self.game.num_distinct_actions()
        if not re.fullmatch(f"[01]{{{lines}}}", text):
            raise GameError(f"write 0 or 1 for each of the {lines} lines, horizontal ones first")
        rows, columns = self.parameters["num_rows"], self.parameters["num_cols"]
        for top in range(rows * columns):
            left = (rows + 1) * columns + top + top // columns
            if "0" not in (text[top], text[top + columns], text[left], text[left + 1]):
                raise GameError("a box is closed, and a position cannot say whose it is")
        return self.game.new_initial_state(text)

    def split_position(self, line: str) -> tuple[str | None, str]:
        return (line, "") if re.fullmatch("[01]{4,}", line) else (None, line)


DIALECT = DotsAndBoxes
