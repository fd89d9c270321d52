"""Dots and boxes: a position has a 0 or 1 for each line, the horizontal ones first."""

import itertools
import re
from typing import Any

from plywise.core.errors import GameError
from plywise.games.records.base import Dialect


class DotsAndBoxes(Dialect):
    def set_up(self, text: str) -> Any:
        text = "".join(text.split())
        lines = self.game.num_distinct_actions()
        if not re.fullmatch(f"[01]{{{lines}}}", text):
            raise GameError(f"write 0 or 1 for each of the {lines} lines, horizontal ones first")
        rows, columns = self.parameters["num_rows"], self.parameters["num_cols"]
        lines_across = (rows + 1) * columns
        for row, column in itertools.product(range(rows), range(columns)):
            top = row * columns + column
            left = lines_across + row * (columns + 1) + column
            bottom, right = top + columns, left + 1
            if all(text[side] == "1" for side in (top, bottom, left, right)):
                raise GameError("a box is closed, and a position cannot say whose it is")
        return self.game.new_initial_state(text)

    def split_position(self, line: str) -> tuple[str | None, str]:
        return (line, "") if re.fullmatch("[01]{4,}", line) else (None, line)


DIALECT = DotsAndBoxes
