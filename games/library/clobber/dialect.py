"""Clobber. Nothing ever moves to an empty cell, so a board can be a corner of an engine's."""

import re
from string import ascii_lowercase
from typing import Any

from plywise.core.errors import GameError
from plywise.games.records.fen import read_placement, write_placement
from plywise.games.records.uci import UciDialect

_BOARDS = {"clobber": (5, 6), "clobber10": (10, 10)}  # files and ranks
_PIECES = {"o": "P", "x": "p", ".": "."}
_STONES = {"P": "o", "p": "x"}


class Clobber(UciDialect):
    def set_up(self, text: str) -> Any:
        if "/" in text:
            text = self._from_fen(text)
        text = "".join(text.lower().split())
        cells = self._columns * self._rows
        if not re.fullmatch(f"[01][ox.]{{{cells}}}", text):
            raise GameError(f"write the mover, 0 for o or 1 for x, and {cells} cells of o, x or .")
        return self.game.new_initial_state(text)

    def split_position(self, line: str) -> tuple[str | None, str]:
        is_own = re.fullmatch(r"[01][oxOX.\s]+", line)
        is_fen = re.fullmatch("[0-9Pp]+/.*", line)
        return (line, "") if is_own or is_fen else (None, line)

    def _from_fen(self, text: str) -> str:
        """An engine's position as the game's own."""
        variant, turned = self._fit()
        placement, mover, *_ = [*text.split(), ""]
        board = read_placement(placement, *_BOARDS[variant], "P")
        if " moves " in text:
            raise GameError("moves after an engine's FEN may be for a turned board")
        squares = [
            f"{file}{rank}"
            for rank in range(self._rows, 0, -1)
            for file in ascii_lowercase[: self._columns]
        ]
        if turned:
            squares = [_turned(square) for square in squares]
        if mover not in ("w", "b") or board.keys() - set(squares):
            raise GameError("the FEN needs its mover, w or b, and all its pieces on this board")
        cells = (_STONES.get(board.get(square, ""), ".") for square in squares)
        return f"{'wb'.index(mover)}{''.join(cells)}"

    def uci_options(self) -> dict[str, tuple[str, ...]]:
        variant, _ = self._fit()
        return {"UCI_Variant": (variant,)}

    def fen(self, state: Any) -> str:
        variant, turned = self._fit()
        files, ranks = _BOARDS[variant]
        lines = reversed(str(state).splitlines()[: self._rows])
        rows = ["".join(_PIECES[cell] for cell in line[-self._columns :]) for line in lines]
        if turned:
            rows = ["".join(column) for column in zip(*rows, strict=True)]
        padded = [row.ljust(files, ".") for row in rows + [""] * (ranks - len(rows))]
        return f"{write_placement(reversed(padded))} {'wb'[state.current_player()]} - - 0 1"

    def uci_move(self, state: Any, action: int) -> str:
        name = str(state.action_to_string(action))
        _, turned = self._fit()
        return _turned(name) if turned else name

    @property
    def _columns(self) -> int:
        return int(self.parameters["columns"])

    @property
    def _rows(self) -> int:
        return int(self.parameters["rows"])

    def _fit(self) -> tuple[str, bool]:
        """The smallest variant that holds the board, and whether rows must become files."""
        for variant, (files, ranks) in _BOARDS.items():
            if self._columns <= files and self._rows <= ranks:
                return variant, False
            if self._rows <= files and self._columns <= ranks:
                return variant, True
        raise GameError("UCI engines play clobber on at most 10 rows and 10 columns.")


def _turned(text: str) -> str:
    """The text with the file and the rank of each square exchanged, so that b5 becomes e2."""

    def exchanged(square: re.Match[str]) -> str:
        file, rank = square.groups()
        return f"{ascii_lowercase[int(rank) - 1]}{ascii_lowercase.index(file) + 1}"

    return re.sub("([a-z])([0-9]+)", exchanged, text)


DIALECT = Clobber
