"""Xiangqi's dialect, with files a to i and ranks 1 to 10 as engines for many variants write them.

OpenSpiel plays it, so a position is OpenSpiel's state and has no fields. An action is
`90 * source + target`, where a point is `9 * row + column` and row 0 is Black's, at the top.
"""

import re
from typing import Any

from plywise.games.records.fen import write_placement
from plywise.games.records.uci import UciDialect

_PIECES = str.maketrans("HEGShegs", "NBKPnbkp")


class Xiangqi(UciDialect):
    engines_move = re.compile("([a-i](10|[1-9])){2}")

    def uci_options(self) -> dict[str, tuple[str, ...]]:
        return {"UCI_Variant": ("xiangqi",)}

    def fen(self, state: Any) -> str:
        placement = write_placement(str(state).translate(_PIECES).split())
        return f"{placement} {'wb'[state.current_player()]} - - 0 1"

    def uci_move(self, state: Any, action: int) -> str:
        points = re.findall("([0-9]),([0-9])", state.action_to_string(action))
        return "".join(f"{'abcdefghi'[int(column)]}{10 - int(row)}" for row, column in points)


DIALECT = Xiangqi
