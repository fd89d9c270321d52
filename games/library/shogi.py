"""Shogi: SFEN, and the chess-like squares of engines for many variants."""

import re
from collections import Counter
from typing import Any

from plywise.core.errors import GameError
from plywise.games.records.fen import read_placement, split_operations
from plywise.games.records.uci import UciDialect

_SFEN = re.compile(r"(\S+) ([bw]) (-|(?:(?:[1-9][0-9]?)?[RBGSNLPrbgsnlp])+)(?: ([0-9]{1,4}))?")
_FEN = re.compile(
    r"((?:[^/ ]+/){8}[^/ \[]+)(?:\[([A-Za-z]*|-)\]|/([A-Za-z]*)|(?= [bw] - -)) ([bw])"
    r"(?: - -)?(?: [0-9]+(?: ([0-9]{1,4}))?)?"
)
_FULL_SET = Counter(K=2, R=2, B=2, G=4, S=4, N=4, L=4, P=18)
_FILES_AND_RANKS = str.maketrans("987654321abcdefghi", "abcdefghi987654321")


class Shogi(UciDialect):
    engines_move = re.compile(r"(?:[a-i][1-9]|[RBGSNLP]@)[a-i][1-9]\+?")

    def set_up(self, text: str) -> Any:
        fields = _SFEN.fullmatch(_as_sfen(" ".join(split_operations(text)[0])))
        if not fields:
            raise GameError("write an SFEN, such as '4k4/9/9/9/9/9/9/9/4K4 b Pp 1'")
        placement, mover, hand, number = fields.groups("1")
        board = read_placement(re.sub(r"\+(?=[RBSNLPrbsnlp])", "", placement), 9, 9, "KRBGSNLP")
        if sorted(piece for piece in board.values() if piece in "Kk") != ["K", "k"]:
            raise GameError("each side needs one king")
        if extra := Counter(("".join(board.values()) + _spelled_out(hand)).upper()) - _FULL_SET:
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
    """From the FEN of engines for many variants, whose White is the first player, SFEN's b."""
    if not (fields := _FEN.fullmatch(text)):
        return text
    pieces, first = Counter((fields[2] or fields[3] or "").strip("-")), fields[4] == "w"
    hand = "".join(f"{count if count > 1 else ''}{piece}" for piece, count in pieces.items())
    return f"{fields[1]} {'wb'[first]} {hand or '-'} {2 * max(int(fields[5] or 1), 1) - first}"


def _spelled_out(hand: str) -> str:
    """The pieces in hand, with PPP for 3P."""
    return "".join(piece * int(n or 1) for n, piece in re.findall("([0-9]*)([A-Za-z])", hand))


DIALECT = Shogi
