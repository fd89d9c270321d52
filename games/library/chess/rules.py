"""Chess. It is drawn at once by a third repetition, fifty moves or too little material."""

import functools
from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record, count_bits, trailing_zeros
from plywise.games.library.common.bits import nth_bit, signed, without_lowest
from plywise.games.library.common.fitted import Fitted
from plywise.games.library.common.placement import stone_keys
from plywise.games.library.common.repetition import (
    REPETITION_FIELDS,
    board_hash,
    forget,
    remember,
    repetition_fields,
    seen,
)
from plywise.games.protocol import OVER
from plywise.games.records.fen import read_placement
from plywise.games.rules.state import RulesState, state_with

from . import hints
from .bitboards import (
    KNIGHT_STEPS,
    LAST_RANK,
    LINES,
    QUEEN,
    Board,
    beside,
    in_check,
    is_attacked,
    mirrored,
    moved,
    targets,
    turned,
)

START = "rnbqkbnr/pppppppp/8/8/8/8/PPPPPPPP/RNBQKBNR w KQkq - 0 1"
QUIET_PLIES = 100  # without a capture or a pawn's move, for a draw
MOST_PIECES = 16  # of one player
LONG_CASTLING = 4672  # the short one is next
KING_HOME, DARK = 4, signed(0xAA55AA55AA55AA55)
_KINDS = "p", "n", "bq", "rq", "k"  # as in a Board
_KEYS = stone_keys(16 * 64).reshape(2, 16, 64)


def _action_tables() -> tuple[Any, Any]:
    """The action for a source, a target and a promotion; and those three for each action."""
    steps = [(right, 1, piece) for piece in range(3) for right in (0, 1, -1)]
    steps += [(far * x, far * y, QUEEN) for x, y in LINES for far in range(-7, 8) if far]
    steps += [(x, y, QUEEN) for x, y in KNIGHT_STEPS]
    actions, parts = np.zeros((64, 64, 4), np.int16), np.zeros((LONG_CASTLING + 2, 3), np.int8)
    for action, (x, y, kind) in enumerate(np.ndindex(8, 8, len(steps))):
        right, up, piece = steps[kind]
        if 0 <= x + right < 8 and 0 <= y + up < 8:
            parts[action] = move = 8 * y + x, 8 * (y + up) + x + right, piece
            actions[move] = action
    parts[LONG_CASTLING:] = [(KING_HOME, KING_HOME + step, QUEEN) for step in (-2, 2)]
    return actions, parts


_ACTIONS, _PARTS = _action_tables()


def _board(now: Record) -> Board:
    sets = now.board
    return Board(sets[0], sets[1], sets[2], sets[3], sets[4], sets[5], sets[6])


def _castlings(now: Record, board: Board) -> int:
    """The king's targets. Whether it is safe there is not looked at."""
    found = 0
    for corner, between, step in ((0, 0x0E, -1), (7, 0x60, 1)):
        ready = now.castling >> corner & 1 and not between & (board.own | board.other)
        if ready and not (in_check(board) or is_attacked(board, KING_HOME + step)):
            found |= 1 << KING_HOME + 2 * step
    return found


def _reach(now: Record, board: Board, source: int) -> Any:
    reach = targets(board, source, now.en_passant)
    return reach | _castlings(now, board) if source == KING_HOME and now.castling & 255 else reach


def _is_safe(board: Board, source: int, target: int) -> bool:
    return not in_check(moved(board, source, target, QUEEN))


def _choices(board: Board, source: int) -> int:
    """For each of a piece's targets."""
    return 1 + 3 * ((board.pawns & LAST_RANK >> 8) >> source & 1)


def _action(board: Board, source: int, target: int, choice: int) -> int:
    if board.kings >> source & 1 and abs(target - source) == 2:
        return LONG_CASTLING + (target > source)
    return int(_ACTIONS[source, target, QUEEN - choice])


def _can_move(board: Board, en_passant: int) -> bool:
    """A king that can castle can also step aside."""
    pieces = board.own
    while pieces:
        source, pieces = trailing_zeros(pieces), without_lowest(pieces)
        reach = targets(board, source, en_passant)
        while reach:
            if _is_safe(board, source, trailing_zeros(reach)):
                return True
            reach = without_lowest(reach)
    return False


def _cannot_mate(board: Board) -> bool:
    """With one knight alone, or with bishops that are all on one colour."""
    if board.pawns | board.straight:
        return False
    if board.knights:
        return count_bits(board.knights | board.diagonal) == 1
    return board.diagonal & DARK == 0 or board.diagonal & ~DARK == 0


class Chess(Fitted):
    """Player 1 is White. Like the board, `castling` and `en_passant` are the mover's view."""

    branching = 27 * MOST_PIECES
    weights = hints.WEIGHTS
    bookkeeping = REPETITION_FIELDS

    def start(self) -> dict[str, Any]:
        return dict(_fields_of(START) or {})

    def from_state(self, theirs: Any) -> RulesState | None:
        """None for a set-up that OpenSpiel accepts and the laws of chess do not."""
        fields, rooks = _fields_of(theirs.start_fen()), theirs.board().to_fen(True).split()[2]
        if not fields or rooks.strip("AHah-") or theirs.is_terminal():
            return None
        first, kings = state_with(self, fields, []), int(fields["board"][-1])
        takes_king = any(kings >> to & 1 for to in _PARTS[first.legal_actions(), 1].tolist())
        return None if takes_king else first.after(theirs.history())

    def legal(self, now: Record, moves: Ints) -> int:
        board, count = _board(now), 0
        pieces = board.own
        while pieces:
            source, pieces = trailing_zeros(pieces), without_lowest(pieces)
            reach = _reach(now, board, source)
            while reach:
                target, reach = trailing_zeros(reach), without_lowest(reach)
                for choice in range(_choices(board, source) * _is_safe(board, source, target)):
                    moves[count] = _action(board, source, target, choice)
                    count += 1
        return count

    def random_move(self, now: Record, rng: Any) -> int:
        """Draw a piece in proportion to its moves, and start again if the king is left in check."""
        board = _board(now)
        while True:
            pieces, total, source, reach = board.own, 0, 0, 0
            while pieces:
                square, pieces = trailing_zeros(pieces), without_lowest(pieces)
                squares = _reach(now, board, square)
                count = count_bits(squares) * _choices(board, square)
                total += count
                takes_over = self.below(rng, total) < count
                source, reach = square if takes_over else source, squares if takes_over else reach
            target = nth_bit(reach, self.below(rng, count_bits(reach)))
            if _is_safe(board, source, target):
                return _action(board, source, target, self.below(rng, _choices(board, source)))

    def play(self, now: Record, action: int) -> None:
        before, player = _board(now), now.turn & 1
        source, target = _PARTS[action, 0] & 63, _PARTS[action, 1] & 63
        board = turned(moved(before, source, target, _PARTS[action, 2]))
        for index in range(len(board)):
            now.board[index] = board[index]
        pawn = before.pawns >> source & 1
        rights = now.castling & ~(1 << source | 1 << target | 255 * (before.kings >> source & 1))
        now.quiet = 0 if pawn | before.other >> target & 1 else now.quiet + 1
        # Boards are compared only while the same pieces move about, so `key` holds just their ways.
        kind = (before.knights >> source & 1) + 2 * (before.diagonal >> source & 1)
        keys = _KEYS[player, kind + 4 * (before.straight >> source & 1)]
        now.key ^= keys[source] ^ keys[target] ^ _KEYS[0, 8, 0]
        if now.quiet == 0 or rights != now.castling or now.en_passant:
            forget(now)
            now.key = 0
        now.castling, skipped = (
            mirrored(rights),
            (pawn & (target - source == 16)) << 40 + source % 8,
        )
        now.en_passant = skipped & beside(board.own & board.pawns) << 8
        now.repeated, now.turn = seen(now, now.key), 1 - player
        remember(now, now.key)
        if now.repeated == 2 or _cannot_mate(board):
            now.turn = OVER
        elif not _can_move(board, now.en_passant):
            now.turn, now.value = OVER, 1.0 - player if in_check(board) else 0.5
        elif now.quiet >= QUIET_PLIES:
            now.turn = OVER

    def position_hash(self, now: Record) -> Any:
        hashed = board_hash(now.digest ^ now.castling ^ now.en_passant, now.key ^ now.quiet)
        hashed ^= now.boards
        for index in range(len(now.board)):
            hashed = board_hash(hashed, now.board[index])
        return hashed

    # Hints

    def features(self, now: Record) -> Any:
        return hints.features_of(_board(now))

    def stage(self, now: Record) -> float:
        return hints.stage_of(_board(now))

    def lead(self, now: Record) -> float:
        return hints.quiescence(self.weights, _board(now), -hints.MATE, hints.MATE, hints.CAPTURES)

    def share(self, now: Record) -> float:
        return float((1 - 0.5 * now.quiet / QUIET_PLIES) / (1 + 3 * now.repeated))


@functools.lru_cache(maxsize=64)
def _fields_of(fen: str) -> dict[str, Any] | None:
    """Of a FEN as OpenSpiel writes it, unless the position is one that no game can reach."""
    placement, mover, rights, passed, quiet, _ = fen.split()
    white = mover == "w"

    def number(name: str) -> int:
        return 8 * (int(name[1]) - 1 if white else 8 - int(name[1])) + "abcdefgh".index(name[0])

    named = read_placement(placement, 8, 8, "KQRBNP")
    pieces = {number(name): p if white else p.swapcase() for name, p in named.items()}  # own: K

    def squares(letters: str) -> int:
        return signed(sum(1 << square for square, piece in pieces.items() if piece in letters))

    corners = [number({"K": "h1", "Q": "a1", "k": "h8", "q": "a8"}[c]) for c in rights.strip("-")]
    skipped = [number(passed)] if passed != "-" else []
    needed: list[tuple[int, str | None]] = []
    for corner in corners:
        needed += [(corner, "R"), (4, "K")] if corner < 8 else [(corner, "r"), (60, "k")]
    for square in skipped:
        needed += [(square, None), (square - 8, "p" if square > 32 else "?")]
    sides = "".join(pieces.values())
    if not (
        all(pieces.get(square) == piece for square, piece in needed)
        and sides.count("K") == sides.count("k") == 1
        and max(sum(map(case, sides)) for case in (str.isupper, str.islower)) <= MOST_PIECES
        and not squares("Pp") & (LAST_RANK | 255)
        and 0 <= int(quiet) < QUIET_PLIES
    ):
        return None
    kinds = [squares(kind + kind.upper()) for kind in _KINDS]
    return {
        "turn": int(white),
        "board": np.array([squares("KQRBNP"), squares("kqrbnp"), *kinds]),
        "castling": signed(sum(1 << corner for corner in corners)),  # the rooks that still may
        "en_passant": sum(1 << square for square in skipped),
        "quiet": int(quiet),
        "key": 0,
        "repeated": 0,
        **repetition_fields(QUIET_PLIES + 1) | {"boards": 1, "bloom_filter": 1},  # the key 0
    }


def twin(parameters: dict[str, Any]) -> Chess | None:
    return Chess() if parameters == {"chess960": False} else None
