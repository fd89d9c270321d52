"""Crazyhouse: a FEN also lists the pieces in hand, and marks the promoted ones."""

import re

from plywise.core.errors import GameError

from .chess import Chess

# Others write a promoted queen as Q~. OpenSpiel gives each promoted piece a letter.
_PROMOTED = dict(zip("NBRQnbrq", "HACEhace", strict=True))
_PLACEMENT = re.compile(r"((?:[^/\[]*/){7}[^/\[]*)(?:/([QRBNPqrbnp]*)|\[([QRBNPqrbnp]*|-)\])?")


class Crazyhouse(Chess):
    pieces = "KQRBNPHACE"

    def own_placement(self, placement: str) -> str:
        parts = _PLACEMENT.fullmatch(placement)
        if not parts:
            raise GameError("write eight ranks and then the pieces in hand, such as [Qnp]")
        board = re.sub("([NBRQnbrq])~", lambda piece: _PROMOTED[piece[1]], parts[1])
        hand = (parts[2] or parts[3] or "").strip("-")
        if sum(map(str.isalpha, board + hand)) > 32:
            raise GameError("it has more than 32 pieces")
        return f"{board}[{hand}]" if hand else board


DIALECT = Crazyhouse
