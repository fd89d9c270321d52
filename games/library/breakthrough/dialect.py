"""Breakthrough. OpenSpiel's first player starts at the top, and an engine's at the bottom."""

from typing import Any

from plywise.core.errors import GameError
from plywise.games.records.fen import write_placement
from plywise.games.records.uci import UciDialect

_FLIPPED = str.maketrans("12345678", "87654321", "*")  # This also drops the star of a capture.
_PIECES = str.maketrans("bw", "Pp")


class Breakthrough(UciDialect):
    def uci_options(self) -> dict[str, tuple[str, ...]]:
        if (self.parameters["rows"], self.parameters["columns"]) != (8, 8):
            raise GameError("UCI engines play breakthrough only on 8 rows and 8 columns.")
        return {"UCI_Variant": ("breakthrough",)}

    def fen(self, state: Any) -> str:
        ranks = [line[1:].translate(_PIECES) for line in str(state).splitlines()[:8]]
        return f"{write_placement(reversed(ranks))} {'wb'[state.current_player()]} - - 0 1"

    def uci_move(self, state: Any, action: int) -> str:
        return str(state.action_to_string(action)).translate(_FLIPPED)


DIALECT = Breakthrough
