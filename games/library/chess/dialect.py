"""Chess: FEN and EPD, and moves in algebraic notation and as UCI writes them."""

import functools
import re
from typing import Any, ClassVar, Self

from plywise.core.errors import GameError, IllegalMoveError, quoted
from plywise.games.records.fen import read_placement, split_operations
from plywise.games.records.pgn import NULL_MOVE, PgnDialect, is_chess960
from plywise.games.states.native import muted_errors
from plywise.games.views.notation import parse_move

_MOVE = re.compile(
    r"(?P<piece>[KQRBNP])?(?P<file>[a-h])?(?P<rank>[1-8])?(?:[-x:]|(?P<drop>@))?"
    r"(?P<target>[a-h][1-8])(?:[=/(]?(?P<promotion>[QRBNKqrbnk])\)?)?"
)
_USUAL_MOVE = re.compile("[KQRBN]x?[a-h][1-8]|([a-h]x)?[a-h][2-7]")
_CASTLING = re.compile(r"[O0o](-?[O0o]){1,2}")
_DECORATION = re.compile(r"\b[0-9]+\s*\.+|\.{2,}|…|e\.p\.?|\+[-=/+]*|[!?,;]|#(?![0-9])")
_FIGURINES = str.maketrans("♔♕♖♗♘♚♛♜♝♞–—×", "KQRBNKQRBN--x", "♙♟")
_FEN = re.compile(
    r"(?P<placement>\S+) (?P<mover>[wbWB])(?: (?P<castling>-|[KQkqA-Ha-h]{1,4})"
    r"(?: (?P<passed>-|[a-h][36])(?: (?P<quiet>[0-9]{1,5})(?: (?P<number>[0-9]{1,5}))?)?)?)?"
)


class Chess(PgnDialect):
    white = 1
    pieces: ClassVar[str] = "KQRBNP"
    variants: ClassVar = frozenset({"standard", "chess", "normal", "classical", "orthodox"})

    def plays_variant(self, variant: str) -> bool:
        if not is_chess960(variant):
            return variant in self.variants
        rules = variant.partition("960")[0] if "960" in variant else ""
        return bool(self.parameters.get("chess960")) and (rules or "chess") in self.variants

    def for_variant(self, variant: str) -> Self:
        shuffled = is_chess960(variant) and "chess960" in self.parameters
        return self.changed(chess960=True) if shuffled else self

    def set_up(self, text: str) -> Any:
        words, operations = split_operations(text)
        fields = _FEN.fullmatch(" ".join(words))
        if not fields:
            raise GameError("write a FEN, such as '4k3/8/8/8/8/8/4P3/4K3 w - - 0 1'")
        counts = {key: n for key, n in operations.items() if re.fullmatch(r"\+?[0-9]{1,5}", n)}
        quiet = int(fields["quiet"] or counts.get("hmvc", 0))
        number = max(1, int(fields["number"] or counts.get("fmvn", 1)))
        placement, mover = self.own_placement(fields["placement"]), fields["mover"].lower()
        board, passed = self.board(placement), fields["passed"] or "-"
        _check_pawns(board, mover, passed)
        castling = self.castling_rights(board, fields["castling"] or "-")
        self.check_kings(board, mover)
        return self.game.new_initial_state(
            f"{placement} {mover} {castling} {passed} {quiet} {number}"
        )

    def own_placement(self, placement: str) -> str:
        """The first field of a FEN as OpenSpiel writes it."""
        return placement

    def board(self, fen: str) -> dict[str, str]:
        """The piece on each occupied square of OpenSpiel's FEN."""
        return read_placement(re.split(r"[ \[]", fen)[0], 8, 8, self.pieces)

    def castling_rights(self, board: dict[str, str], rights: str) -> str:
        """The castling field, once each right is found to have its king and rook.

        A right is its rook's file, or else K or Q for the outermost rook on that side.
        """
        found: dict[str, str] = {}  # the file by the side
        for right in rights.strip("-"):
            rank, king, rook = "1KR" if right.isupper() else "8kr"
            home = next((file for file in "abcdefgh" if board.get(file + rank) == king), "")
            rooks = [file for file in "abcdefgh" if home and board.get(file + rank) == rook]
            files = {
                "k": [file for file in reversed(rooks) if file > home],
                "q": [file for file in rooks if file < home],
            }.get(right.lower(), [file for file in rooks if file == right.lower()])
            if not files:
                raise GameError(f"the castling right {right} lacks its king or rook")
            if not (self.parameters.get("chess960") or (home == "e" and files[0] in "ah")):
                raise GameError(
                    f"the castling right {right} has its king or rook off the usual square. "
                    "Chess960 needs the option chess960=true"
                )
            side, file = "k" if files[0] > home else "q", files[0]
            side, file = (side.upper(), file.upper()) if right.isupper() else (side, file)
            if found.setdefault(side, file) != file:
                raise GameError(f"the castling right {right} is a second one on its side")
        return "".join(found.values() if self.parameters.get("chess960") else found) or "-"

    def check_kings(self, board: dict[str, str], mover: str) -> None:
        if sorted(piece for piece in board.values() if piece in "Kk") != ["K", "k"]:
            raise GameError("each side needs one king")
        if _attacked(board, "k" if mover == "w" else "K"):
            raise GameError("the side that is not to move is in check")

    def play_opening(self, state: Any, text: str) -> str:
        played: list[str] = []
        words = _DECORATION.sub(" ", text.translate(_FIGURINES)).split()
        if words and words[-1] in ("*", "1-0", "0-1", "1/2-1/2"):
            words.pop()
        shuffle = self._keep_usual_rank(state) if words and _MOVE.fullmatch(words[0]) else []
        with muted_errors():
            for word in words:
                if state.is_terminal():
                    raise IllegalMoveError(f"The game is over after move {len(played)}.")
                try:
                    action, name = self._read_move(state, word)
                except IllegalMoveError as error:
                    raise IllegalMoveError(f"Move {len(played) + 1}: {error}") from None
                state.apply_action(action)
                played.append(name)
        return " ".join([*shuffle, *played])

    def _keep_usual_rank(self, state: Any) -> list[str]:
        """In Chess960, moves that come with no position were played from the usual one."""
        if not state.is_chance_node():
            return []
        state.apply_action(self._usual_rank)
        return [f"#{self._usual_rank}"]

    @functools.cached_property
    def _usual_rank(self) -> int:
        """The shuffle that changes nothing. OpenSpiel has its own order of the 960."""
        state = self.game.new_initial_state()
        return next(int(a) for a in state.legal_actions() if str(state.child(a)) == str(state))

    def bare_name(self, state: Any, action: int) -> str:
        """A move in short algebraic notation, without its mark of check."""
        return str(state.action_to_string(action)).rstrip("+#")

    def _read_move(self, state: Any, word: str) -> tuple[int, str]:
        """The action and its own name, from short or long notation with any needless detail."""
        if NULL_MOVE.fullmatch(word):
            raise IllegalMoveError(f"{word} is a null move, and a player may not pass.")
        if _USUAL_MOVE.fullmatch(word) and hasattr(state, "parse_move_to_action"):
            action = state.parse_move_to_action(word)  # much quicker than naming every move
            if action >= 0 and self.bare_name(state, action) == word:
                return action, state.action_to_string(action)
        names = {action: self.bare_name(state, action) for action in state.legal_actions()}
        if _CASTLING.fullmatch(word):
            word = "-".join("O" * len(word.replace("-", "")))
        found = [action for action, name in names.items() if name == word]
        if not found and (wanted := _MOVE.fullmatch(word)):
            found = [a for a, name in names.items() if self._fits(state, a, name, wanted)]
        if len(found) > 1:
            choices = " or ".join(names[action] for action in found)
            raise IllegalMoveError(f"{quoted(word)} could be {choices}.")
        action = found[0] if found else parse_move(state, word)
        unique = list(names.values()).count(names[action]) == 1
        return action, state.action_to_string(action) if unique else f"#{action}"

    def _fits(self, state: Any, action: int, name: str, wanted: re.Match[str]) -> bool:
        move = _MOVE.fullmatch(name)
        if not move:
            squares = "".join(filter(None, wanted.group("file", "rank", "target")))
            return name.startswith("O-O") and self.uci_action(state, squares) == action
        whole_origin = wanted["file"] and wanted["rank"]
        if (
            move.group("target", "drop") != wanted.group("target", "drop")
            or (move["promotion"] or "").upper() != (wanted["promotion"] or "").upper()
            or (move["piece"] or "P")
            != (wanted["piece"] or (whole_origin and move["piece"]) or "P")
        ):
            return False
        file, rank = tuple(self.uci_move(state, action)[:2])
        return wanted["file"] in (None, file) and wanted["rank"] in (None, rank)

    def uci_options(self) -> dict[str, tuple[str, ...]]:
        return {"UCI_Chess960": ("true",)} if self.parameters.get("chess960") else {}

    def first_state(self, state: Any) -> Any:
        return self.game.new_initial_state(state.start_fen())

    def fen(self, state: Any) -> str:
        return str(state)

    def uci_position(self, state: Any) -> str:
        usual = self.game.new_initial_state()
        if str(state) == str(usual) and not usual.is_chance_node():
            return "startpos"
        return super().uci_position(state)

    def uci_action(self, state: Any, move: str) -> int | None:
        """Castling may be the king's step, the king taking its rook, or O-O, in any variant."""
        # Spelling a move is slow, so only those with the right target are tried.
        names = {int(action): self.bare_name(state, action) for action in state.legal_actions()}
        castles = [action for action, name in names.items() if name.startswith("O-O")]
        move = move.lower()
        for action in (a for a, name in names.items() if move[2:4] in name and a not in castles):
            if self.uci_move(state, action).lower() == move:
                return action
        for action in castles:
            spellings = *self._castling_moves(state, names[action]), names[action].lower()
            if move.replace("0", "o") in spellings:
                return action
        return None

    def pgn_variant(self) -> str | None:
        return "Chess960" if self.parameters.get("chess960") else None

    def pgn_move(self, state: Any, action: int) -> str:
        return str(state.action_to_string(action))

    def uci_move(self, state: Any, action: int) -> str:
        """Such as e2e4, e1g1, e7e8q and N@f3."""
        name = self.bare_name(state, action)
        if "@" in name:
            return name
        if not (move := _MOVE.fullmatch(name)):
            step, taking_rook = self._castling_moves(state, name)
            return taking_rook if self.parameters.get("chess960") else step
        before, white = self.board(str(state)), " w " in str(state)
        after = self.board(str(state.child(action)))
        [origin] = (s for s in before.keys() - after.keys() if before[s].isupper() == white)
        return f"{origin}{move['target']}{(move['promotion'] or '').lower()}"

    def _castling_moves(self, state: Any, name: str) -> tuple[str, str]:
        """O-O or O-O-O as the king's step, and as the king taking its own rook."""
        fen, short = str(state), name == "O-O"
        king = "K" if " w " in fen else "k"
        [origin] = (square for square, piece in self.board(fen).items() if piece == king)
        rights = [right.lower() for right in fen.split()[2] if right.isupper() == king.isupper()]
        rooks = rights if self.parameters.get("chess960") else ["a", "h"]
        step, rook = ("g", max(rooks)) if short else ("c", min(rooks))
        return f"{origin}{step}{origin[1]}", f"{origin}{rook}{origin[1]}"


def _check_pawns(board: dict[str, str], mover: str, passed: str) -> None:
    if any(piece in "Pp" and square[1] in "18" for square, piece in board.items()):
        raise GameError("a pawn stands on the first or last rank")
    pawn, rank, behind = ("p", "5", "6") if mover == "w" else ("P", "4", "3")
    if passed != "-" and (
        passed[1] != behind or passed in board or board.get(passed[0] + rank) != pawn
    ):
        raise GameError(f"no pawn has just passed {passed}")


def _attacked(board: dict[str, str], king: str) -> bool:
    """Whether `king` is in check. Promoted pieces of crazyhouse go by the letters H, A, C and E."""
    [square] = (square for square, piece in board.items() if piece == king)
    forward = 1 if king.isupper() else -1
    for across in range(-2, 3):
        for up in range(-2, 3):
            if abs(across * up) == 2:
                near, far = "NH", ""
            elif max(abs(across), abs(up)) == 1:
                far = "QEBA" if across and up else "QERC"
                near = far + "K" + "P" * bool(across and up == forward)
            else:
                continue
            ray = (
                f"{chr(ord(square[0]) + n * across)}{int(square[1]) + n * up}" for n in range(1, 8)
            )
            steps, piece = next(((n, board[s]) for n, s in enumerate(ray) if s in board), (0, king))
            if piece.isupper() != king.isupper() and piece.upper() in (far if steps else near):
                return True
    return False


DIALECT = Chess
