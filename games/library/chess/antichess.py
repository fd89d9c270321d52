"""Antichess: the king is a piece like any other, and nobody castles."""

from typing import Any

from plywise.core.errors import GameError

from .dialect import Chess, Squares


class Antichess(Chess):
    variants = frozenset({"antichess", "anti", "giveaway", "giveawaychess"})

    def castling_rights(self, squares: Squares, rights: str) -> str:
        return "-"  # Books made for chess list rights, which mean nothing here.

    def check_kings(self, squares: Squares, mover: str) -> None:
        if len({piece.isupper() for piece in squares.values()}) < 2:
            raise GameError("each side needs a piece")

    def uci_options(self) -> dict[str, tuple[str, ...]]:
        return {"UCI_Variant": ("antichess", "giveaway")}

    def is_standard(self, state: Any, action: int) -> bool:
        """OpenSpiel lets a player decline a capture en passant, if it is the only capture."""
        en_passant = str(state).split()[3]
        if en_passant == "-" or "x" in state.action_to_string(action):
            return True
        return not any("x" in state.action_to_string(other) for other in state.legal_actions())

    def first_state(self, state: Any) -> Any:
        return self.game.new_initial_state()  # Its states do not tell where they began.

    def pgn_variant(self) -> str:
        return "Antichess"
