"""Crazyhouse: a FEN also lists the pieces in hand, and marks the promoted ones."""

import re
from typing import Any

from plywise.core.errors import GameError

from .dialect import Chess

# Others write a promoted queen as Q~. OpenSpiel gives each promoted piece a letter.
_PROMOTED = dict(zip("NBRQnbrq", "HACEhace", strict=True))
_PLAIN = str.maketrans("HACE", "NBRQ")
# The pieces in hand follow the eight ranks, as a ninth one or in brackets.
_PLACEMENT = re.compile(r"((?:[^/\[]*/){7}[^/\[]*)(?:/([QRBNPqrbnp]*)|\[([QRBNPqrbnp]*|-)\])?")


class Crazyhouse(Chess):
    pieces = "KQRBNPHACE"
    variants = frozenset({"crazyhouse", "house", "zh"})

    def own_placement(self, placement: str) -> str:
        parts = _PLACEMENT.fullmatch(placement)
        if not parts:
            raise GameError("write eight ranks and then the pieces in hand, such as [Qnp]")
        ranks = re.sub("([NBRQnbrq])~", lambda piece: _PROMOTED[piece[1]], parts[1])
        hand = (parts[2] or parts[3] or "").strip("-")
        if sum(map(str.isalpha, ranks + hand)) > 32:
            raise GameError("it has more than 32 pieces")
        return f"{ranks}[{hand}]" if hand else ranks

    def bare_name(self, state: Any, action: int) -> str:
        return super().bare_name(state, action).translate(_PLAIN)

    def fen(self, state: Any) -> str:
        placement, rest = str(state).split(" ", 1)
        for piece, promoted in _PROMOTED.items():
            placement = placement.replace(promoted, f"{piece}~")
        if "[" not in placement:
            placement += "[]"
        return f"{placement} {rest}"

    def uci_options(self) -> dict[str, tuple[str, ...]]:
        self._check_usual_rules()
        return {"UCI_Variant": ("crazyhouse",), **super().uci_options()}

    def pgn_variant(self) -> str:
        self._check_usual_rules()
        return "Crazyhouse"

    def pgn_move(self, state: Any, action: int) -> str:
        """OpenSpiel marks no check by a drop, and tells promoted pieces apart by their letter."""
        name = self.bare_name(state, action)
        if name[0] in "NBRQ" and "@" not in name:
            capture = "x" if "x" in name else ""
            name = f"{name[0]}{self._which(state, action, name)}{capture}{name[-2:]}"
        after = state.child(action)
        if not after.in_check():
            return name
        is_mate = after.is_terminal() and after.returns()[0] != 0
        return name + ("#" if is_mate else "+")

    def _which(self, state: Any, action: int, name: str) -> str:
        """As much of a move's origin as sets it apart from like pieces with the same target."""
        names = {a: self.bare_name(state, a) for a in state.legal_actions() if a != action}
        rivals = [
            self.uci_move(state, other)[:2]
            for other, like in names.items()
            if (like[0], like[-2:]) == (name[0], name[-2:]) and "@" not in like
        ]
        origin = self.uci_move(state, action)[:2]
        parts = "", origin[0], origin[1], origin
        return next(part for part in parts if not any(part in rival for rival in rivals))

    def _check_usual_rules(self) -> None:
        usual = {"insanity": 1, "king_of_hill": False, "sticky_promotions": False}
        if changed := [name for name, value in usual.items() if self.parameters[name] != value]:
            raise GameError(f"Other programs do not know crazyhouse with {changed[0]} changed.")
