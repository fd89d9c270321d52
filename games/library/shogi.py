"""Shogi's dialect: SFEN, and the chess-like squares of engines for many variants.

OpenSpiel plays it, so a position is OpenSpiel's state and has no fields. The squares count from
9i, 8i and so on to 1a. A move is `2 * (81 * source + target)`, plus 1 if it promotes. A drop is
`13122 + 81 * piece + target`, where the pieces count in the order PLNSGBR.
"""

import re
from collections import Counter
from typing import Any

from plywise.core.errors import GameError
from plywise.games.records.fen import read_placement, split_operations
from plywise.games.records.uci import UciDialect

_SFEN = re.compile(r"(\S+) ([bw]) (-|(?:(?:[1-9][0-9]?)?[RBGSNLPrbgsnlp])+)(?: ([0-9]{1,4}))?")
# Engines for many variants put the pieces in hand in brackets, or as a tenth rank.
_FEN = re.compile(
    r"(?P<placement>(?:[^/ ]+/){8}[^/ \[]+)"
    r"(?:\[(?P<brackets>[A-Za-z]*|-)\]|/(?P<tenth_rank>[A-Za-z]*)|(?= [bw] - -))"
    r" (?P<mover>[bw])(?: - -)?(?: [0-9]+(?: (?P<number>[0-9]{1,4}))?)?"
)
_FULL_SET = Counter(K=2, R=2, B=2, G=4, S=4, N=4, L=4, P=18)
_FILES_AND_RANKS = str.maketrans("987654321abcdefghi", "abcdefghi987654321")


class Shogi(UciDialect):
    engines_move = re.compile(r"(?:[a-i][1-9]|[RBGSNLP]@)[a-i][1-9]\+?")

    def set_up(self, text: str) -> Any:
        words, _ = split_operations(text)
        fields = _SFEN.fullmatch(_as_sfen(" ".join(words)))
        if not fields:
            raise GameError("write an SFEN, such as '4k4/9/9/9/9/9/9/9/4K4 b Pp 1'")
        placement, mover, hand, number = fields.groups(default="1")
        unpromoted = re.sub(r"\+(?=[RBSNLPrbsnlp])", "", placement)
        pieces = "".join(read_placement(unpromoted, 9, 9, "KRBGSNLP").values())
        if sorted(piece for piece in pieces if piece in "Kk") != ["K", "k"]:
            raise GameError("each side needs one king")
        used = Counter((pieces + _spelled_out(hand)).upper())
        if extra := used - _FULL_SET:
            raise GameError(f"it has more of the piece {min(extra)} than a set has")
        waiting = "w" if mover == "b" else "b"
        if self.game.new_initial_state(f"{placement} {waiting} {hand} 1").in_check():
            raise GameError("the side that is not to move is in check")
        return self.game.new_initial_state(f"{placement} {mover} {hand} {number}")

    def uci_options(self) -> dict[str, tuple[str, ...]]:
        return {"UCI_Variant": ("shogi",)}

    def first_state(self, state: Any) -> Any:
        return self.game.new_initial_state(state.start_sfen())

    def fen(self, state: Any) -> str:
        placement, mover, hand, _ = str(state).split()
        return f"{placement}[{_spelled_out(hand)}] {'w' if mover == 'b' else 'b'} - - 0 1"

    def uci_move(self, state: Any, action: int) -> str:
        return str(state.action_to_string(action)).translate(_FILES_AND_RANKS).replace("*", "@")


def _as_sfen(text: str) -> str:
    """Convert the FEN of engines for many variants, and leave any other text as it is.

    Their White is the first player, who is b in SFEN. They count whole moves, and SFEN plies.
    """
    if not (fields := _FEN.fullmatch(text)):
        return text
    in_hand = Counter((fields["brackets"] or fields["tenth_rank"] or "").strip("-"))
    hand = "".join(f"{count if count > 1 else ''}{piece}" for piece, count in in_hand.items())
    number = max(int(fields["number"] or 1), 1)
    mover, ply = ("b", 2 * number - 1) if fields["mover"] == "w" else ("w", 2 * number)
    return f"{fields['placement']} {mover} {hand or '-'} {ply}"


def _spelled_out(hand: str) -> str:
    """The pieces in hand, with PPP for 3P."""
    return "".join(piece * int(n or 1) for n, piece in re.findall("([0-9]*)([A-Za-z])", hand))


DIALECT = Shogi
