"""Antichess: the king is a piece like any other, and nobody castles."""

from plywise.core.errors import GameError

from .chess import Chess


class Antichess(Chess):
    def castling_rights(self, board: dict[str, str], rights: str) -> str:
        return "-"  # books made for chess list rights, which mean nothing here

    def check_kings(self, board: dict[str, str], mover: str) -> None:
        if len({piece.isupper() for piece in board.values()}) < 2:
            raise GameError("each side needs a piece")


DIALECT = Antichess
