"""Antichess: the king is a piece like any other, and nobody castles."""

from typing import Any

from plywise.core.errors import GameError

from .dialect import Chess


class Antichess(Chess):
    variants = frozenset({"antichess", "anti", "giveaway", "giveawaychess"})

    def castling_rights(self, board: dict[str, str], rights: str) -> str:
        return "-"  # books made for chess list rights, which mean nothing here

    def check_kings(self, board: dict[str, str], mover: str) -> None:
        if len({piece.isupper() for piece in board.values()}) < 2:
            raise GameError("each side needs a piece")

    def uci_options(self) -> dict[str, tuple[str, ...]]:
        return {"UCI_Variant": ("antichess", "giveaway")}

    def is_standard(self, state: Any, action: int) -> bool:
        """OpenSpiel lets a player decline a capture en passant, if it is the only capture."""
        if str(state).split()[3] == "-" or "x" in state.action_to_string(action):
            return True
        return not any("x" in state.action_to_string(other) for other in state.legal_actions())

    def first_state(self, state: Any) -> Any:
        return self.game.new_initial_state()  # its states do not tell where they began

    def pgn_variant(self) -> str:
        return "Antichess"
