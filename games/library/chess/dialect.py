"""Chess: FEN and EPD, and moves in algebraic notation and as UCI writes them."""

import functools
import itertools
import re
from typing import Any, ClassVar, Self

from plywise.core.errors import GameError, IllegalMoveError, quoted
from plywise.games.records.fen import read_placement, split_operations
from plywise.games.records.pgn import NULL_MOVE, PgnDialect, is_chess960
from plywise.games.states.native import muted_errors
from plywise.games.views.notation import parse_move

Squares = dict[str, str]  # the piece on each occupied square, such as {"e1": "K"}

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
        return self._is_shuffled and (rules or "chess") in self.variants

    @property
    def _is_shuffled(self) -> bool:
        """Whether the first rank is that of Chess960."""
        return bool(self.parameters.get("chess960"))

    def for_variant(self, variant: str) -> Self:
        shuffled = is_chess960(variant) and "chess960" in self.parameters
        return self.changed(chess960=True) if shuffled else self

    def set_up(self, text: str) -> Any:
        words, operations = split_operations(text)
        fields = _FEN.fullmatch(" ".join(words))
        if not fields:
            raise GameError("write a FEN, such as '4k3/8/8/8/8/8/4P3/4K3 w - - 0 1'")
        # EPD gives the two counts of moves as the operations hmvc and fmvn.
        counts = {key: n for key, n in operations.items() if re.fullmatch(r"\+?[0-9]{1,5}", n)}
        quiet = int(fields["quiet"] or counts.get("hmvc", 0))
        number = max(1, int(fields["number"] or counts.get("fmvn", 1)))
        mover = fields["mover"].lower()
        passed = fields["passed"] or "-"
        placement = self.own_placement(fields["placement"])
        squares = self.squares(placement)
        _check_pawns(squares, mover, passed)
        castling = self.castling_rights(squares, fields["castling"] or "-")
        self.check_kings(squares, mover)
        return self.game.new_initial_state(
            f"{placement} {mover} {castling} {passed} {quiet} {number}"
        )

    def own_placement(self, placement: str) -> str:
        """The first field of a FEN as OpenSpiel writes it."""
        return placement

    def squares(self, fen: str) -> Squares:
        """The piece on each occupied square of OpenSpiel's FEN."""
        return read_placement(re.split(r"[ \[]", fen)[0], 8, 8, self.pieces)

    def castling_rights(self, squares: Squares, rights: str) -> str:
        """The castling field, once each right is found to have its king and rook.

        A right is its rook's file, or else K or Q for the outermost rook on that side.
        """
        files: dict[str, str] = {}  # the rook's file for each of K, Q, k and q
        for right in rights.strip("-"):
            king, rook = _castling_files(squares, right)
            is_usual = king == "e" and rook in "ah"
            if not (is_usual or self._is_shuffled):
                raise GameError(
                    f"the castling right {right} has its king or rook off the usual square. "
                    "Chess960 needs the option chess960=true"
                )
            side = "k" if rook > king else "q"
            if right.isupper():
                side, rook = side.upper(), rook.upper()
            if files.setdefault(side, rook) != rook:
                raise GameError(f"the castling right {right} is a second one on its side")
        return "".join(files.values() if self._is_shuffled else files.keys()) or "-"

    def check_kings(self, squares: Squares, mover: str) -> None:
        if sorted(piece for piece in squares.values() if piece in "Kk") != ["K", "k"]:
            raise GameError("each side needs one king")
        if _attacked(squares, "k" if mover == "w" else "K"):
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
            action = state.parse_move_to_action(word)  # This is quicker than naming every move.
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
        """Whether the action called `name` agrees with all that was written of the wanted move."""
        move = _MOVE.fullmatch(name)
        if not move:
            squares = "".join(filter(None, wanted.group("file", "rank", "target")))
            return name.startswith("O-O") and self.uci_action(state, squares) == action
        if move.group("target", "drop") != wanted.group("target", "drop"):
            return False
        if (move["promotion"] or "").upper() != (wanted["promotion"] or "").upper():
            return False
        # A move without a piece's letter is a pawn's, unless it names the square that it leaves.
        any_piece_fits = not wanted["piece"] and wanted["file"] and wanted["rank"]
        if not any_piece_fits and (move["piece"] or "P") != (wanted["piece"] or "P"):
            return False
        file, rank = tuple(self.uci_move(state, action)[:2])
        return wanted["file"] in (None, file) and wanted["rank"] in (None, rank)

    def uci_options(self) -> dict[str, tuple[str, ...]]:
        return {"UCI_Chess960": ("true",)} if self._is_shuffled else {}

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
        for action, name in names.items():
            may_fit = move[2:4] in name and action not in castles
            if may_fit and self.uci_move(state, action).lower() == move:
                return action
        for action in castles:
            spellings = *self._castling_moves(state, names[action]), names[action].lower()
            if move.replace("0", "o") in spellings:
                return action
        return None

    def pgn_variant(self) -> str | None:
        return "Chess960" if self._is_shuffled else None

    def pgn_move(self, state: Any, action: int) -> str:
        return str(state.action_to_string(action))

    def uci_move(self, state: Any, action: int) -> str:
        """A move as UCI writes it, such as e2e4, e1g1, e7e8q and N@f3."""
        name = self.bare_name(state, action)
        if "@" in name:
            return name
        if not (move := _MOVE.fullmatch(name)):
            step, taking_rook = self._castling_moves(state, name)
            return taking_rook if self._is_shuffled else step
        white_moves = " w " in str(state)
        before = self.squares(str(state))
        after = self.squares(str(state.child(action)))
        emptied = before.keys() - after.keys()
        [origin] = (square for square in emptied if before[square].isupper() == white_moves)
        return f"{origin}{move['target']}{(move['promotion'] or '').lower()}"

    def _castling_moves(self, state: Any, name: str) -> tuple[str, str]:
        """O-O or O-O-O as the king's step, and as the king taking its own rook."""
        fen = str(state)
        king = "K" if " w " in fen else "k"
        [origin] = (square for square, piece in self.squares(fen).items() if piece == king)
        rights = [right.lower() for right in fen.split()[2] if right.isupper() == king.isupper()]
        rooks = rights if self._is_shuffled else ["a", "h"]
        step, rook = ("g", max(rooks)) if name == "O-O" else ("c", min(rooks))
        return f"{origin}{step}{origin[1]}", f"{origin}{rook}{origin[1]}"


def _castling_files(squares: Squares, right: str) -> tuple[str, str]:
    """The files of the king and of the rook that a right to castle speaks of."""
    rank, king, rook = ("1", "K", "R") if right.isupper() else ("8", "k", "r")
    home = next((file for file in "abcdefgh" if squares.get(file + rank) == king), "")
    rooks = [file for file in "abcdefgh" if squares.get(file + rank) == rook]
    if right.lower() == "k":
        fitting = [file for file in reversed(rooks) if file > home]
    elif right.lower() == "q":
        fitting = [file for file in rooks if file < home]
    else:
        fitting = [file for file in rooks if file == right.lower()]
    if not home or not fitting:
        raise GameError(f"the castling right {right} lacks its king or rook")
    return home, fitting[0]


def _check_pawns(squares: Squares, mover: str, passed: str) -> None:
    if any(piece in "Pp" and square[1] in "18" for square, piece in squares.items()):
        raise GameError("a pawn stands on the first or last rank")
    if passed == "-":
        return
    pawn, rank, behind = ("p", "5", "6") if mover == "w" else ("P", "4", "3")
    if passed[1] != behind or passed in squares or squares.get(passed[0] + rank) != pawn:
        raise GameError(f"no pawn has just passed {passed}")


def _attacked(squares: Squares, king: str) -> bool:
    """Whether `king` is in check."""
    [home] = (square for square, piece in squares.items() if piece == king)
    forward = 1 if king.isupper() else -1
    for across, up in itertools.product(range(-2, 3), repeat=2):
        for distance in range(1, 8):
            file = chr(ord(home[0]) + distance * across)
            piece = squares.get(f"{file}{int(home[1]) + distance * up}")
            if piece is None:
                continue
            is_enemy = piece.isupper() != king.isupper()
            if is_enemy and piece.upper() in _attackers(across, forward * up, distance):
                return True
            break
    return False


def _attackers(across: int, ahead: int, distance: int) -> str:
    """The pieces that attack a king from `distance` such steps away, if nothing is between.

    The promoted knights, bishops, rooks and queens of crazyhouse are H, A, C and E.
    """
    if abs(across * ahead) == 2:
        return "NH" if distance == 1 else ""
    if max(abs(across), abs(ahead)) != 1:
        return ""
    is_diagonal = across != 0 and ahead != 0
    sliders = "QEBA" if is_diagonal else "QERC"
    if distance > 1:
        return sliders
    return f"{sliders}KP" if is_diagonal and ahead == 1 else f"{sliders}K"


DIALECT = Chess
