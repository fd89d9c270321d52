"""Chess. It is drawn at once by a third repetition, fifty moves or too little material.

Player 1 is White. Squares are numbered as the player to move sees them, so for Black the ranks
are reversed and the files are not. A set of squares is a word with a bit for each.

    56 57 58 59 60 61 62 63     the opponent's first rank
     .  .  .  .  .  .  .  .
     8  9 10 11 12 13 14 15
     0  1  2  3  4  5  6  7     the mover's first rank
     a  b  c  d  e  f  g  h

The fields of a position are:

    board       the seven sets of `Pieces`, in their order
    castling    the set of the rooks that may still castle
    en_passant  the set of the square that a pawn has just skipped, if a pawn attacks it
                (in a set-up position, whatever the FEN says)
    quiet       the plies since the last capture or pawn's move
    key         a hash of how the pieces have moved since the last move that cannot be undone
    repeated    how often the position has occurred before
    boards, bloom_filter, digest, hashes
                the keys since that move, as common/repetition.py keeps them

The actions 4672 and 4673 are long and short castling. Any other is `73 * (8 * file + rank) + kind`,
where the piece's file and rank count from 0 in the diagram, and the kinds are:

     0 to  8    promotions to a rook, a bishop and a knight; each ahead, to the right and the left
     9 to 64    moves of -7 to 7 steps along each of LINES, including promotions to a queen
    65 to 72    the KNIGHT_STEPS
"""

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
from .bitboards import FIRST_RANK, LAST_RANK, Pieces, beside, has, in_check, mirrored, moved, turned
from .moves import (
    KING_HOME,
    PROMOTIONS,
    SOURCES,
    TARGETS,
    action_of,
    can_move,
    is_safe,
    moves_per_target,
    reach_of,
)

START = "rnbqkbnr/pppppppp/8/8/8/8/PPPPPPPP/RNBQKBNR w KQkq - 0 1"
QUIET_PLIES = 100  # This many without a capture or a pawn's move are a draw.
MOST_PIECES = 16  # of one player
_MOST_MOVES = 27  # of one piece
_SIXTH_RANK_START = 40  # On this rank the next player sees the square that a pawn has skipped.
_DARK_SQUARES = signed(0xAA55AA55AA55AA55)
_LETTERS = "KQRBNP", "kqrbnp", "Pp", "Nn", "BQbq", "RQrq", "Kk"  # of each set of `Pieces`
_CORNERS = {"K": "h1", "Q": "a1", "k": "h8", "q": "a8"}  # by FEN's right to castle
_KEYS = stone_keys(16 * 64).reshape(2, 16, 64)  # by player, kind of piece and square
_TURN_KEY = _KEYS[0, 8, 0]  # No piece is of kind 8.


def _pieces(now: Record) -> Pieces:
    sets = now.board
    return Pieces(sets[0], sets[1], sets[2], sets[3], sets[4], sets[5], sets[6])


def _cannot_mate(pieces: Pieces) -> bool:
    """Whether the kings have only one knight with them, or only bishops that are on one colour."""
    if pieces.pawns | pieces.straight:
        return False
    if pieces.knights:
        return count_bits(pieces.knights | pieces.diagonal) == 1
    return pieces.diagonal & _DARK_SQUARES == 0 or pieces.diagonal & ~_DARK_SQUARES == 0


def _key_of_move(before: Pieces, player: int, source: int, target: int) -> Any:
    """Positions are compared only while the same pieces move about, so captures need no key."""
    # The kind has a bit for each of three sets. It is 0 for a king, and a pawn's key is not used.
    kind = before.knights >> source & 1
    kind |= (before.diagonal >> source & 1) << 1
    kind |= (before.straight >> source & 1) << 2
    keys = _KEYS[player, kind]
    return keys[source] ^ keys[target] ^ _TURN_KEY


class Chess(Fitted):
    branching = _MOST_MOVES * MOST_PIECES
    weights = hints.WEIGHTS
    bookkeeping = REPETITION_FIELDS

    def start(self) -> dict[str, Any]:
        return dict(_fields_of(START) or {})

    def from_state(self, theirs: Any) -> RulesState | None:
        """Give None for a set-up that OpenSpiel accepts and the laws of chess do not."""
        fields = _fields_of(theirs.start_fen())
        castling_files = theirs.board().to_fen(True).split()[2]  # Shredder's FEN names the files.
        has_unusual_rook = bool(castling_files.strip("AHah-"))
        if not fields or has_unusual_rook or theirs.is_terminal():
            return None
        first = state_with(self, fields, [])
        kings = int(Pieces(*fields["board"]).kings)
        takes_king = any(has(kings, target) for target in TARGETS[first.legal_actions()].tolist())
        return None if takes_king else first.after(theirs.history())

    def legal(self, now: Record, moves: Ints) -> int:
        pieces = _pieces(now)
        count = 0
        sources = pieces.own
        while sources:
            source = trailing_zeros(sources)
            sources = without_lowest(sources)
            reach = reach_of(now, pieces, source)
            while reach:
                target = trailing_zeros(reach)
                reach = without_lowest(reach)
                if is_safe(pieces, source, target):
                    for choice in range(moves_per_target(pieces, source)):
                        moves[count] = action_of(pieces, source, target, choice)
                        count += 1
        return count

    def random_move(self, now: Record, rng: Any) -> int:
        """Draw a piece in proportion to its moves, and start again if the king is left in check."""
        pieces = _pieces(now)
        while True:
            total = source = reach = 0
            candidates = pieces.own
            while candidates:
                candidate = trailing_zeros(candidates)
                candidates = without_lowest(candidates)
                its_reach = reach_of(now, pieces, candidate)
                count = count_bits(its_reach) * moves_per_target(pieces, candidate)
                total += count
                if self.below(rng, total) < count:
                    source, reach = candidate, its_reach
            target = nth_bit(reach, self.below(rng, count_bits(reach)))
            if is_safe(pieces, source, target):
                choice = self.below(rng, moves_per_target(pieces, source))
                return action_of(pieces, source, target, choice)

    def play(self, now: Record, action: int) -> None:
        # The masks change nothing, but tell the compiler that no index is negative.
        player = now.turn & 1
        source = SOURCES[action] & 63
        target = TARGETS[action] & 63
        before = _pieces(now)
        after = turned(moved(before, source, target, PROMOTIONS[action]))
        for index in range(len(after)):
            now.board[index] = after[index]

        is_pawn = has(before.pawns, source)
        now.quiet = 0 if is_pawn | has(before.other, target) else now.quiet + 1
        rights = now.castling & ~(1 << source | 1 << target)
        if has(before.kings, source):
            rights &= ~FIRST_RANK
        now.key ^= _key_of_move(before, player, source, target)
        is_irreversible = now.quiet == 0 or rights != now.castling or now.en_passant != 0
        if is_irreversible:
            forget(now)
            now.key = 0
        now.castling = mirrored(rights)
        is_double_step = is_pawn & (target - source == 16)
        skipped = 1 << (_SIXTH_RANK_START + source % 8) if is_double_step else 0
        now.en_passant = skipped & (beside(after.own & after.pawns) << 8)
        now.repeated = seen(now, now.key)
        remember(now, now.key)

        now.turn = 1 - player
        if now.repeated == 2 or _cannot_mate(after):
            now.turn = OVER
        elif not can_move(after, now.en_passant):
            now.turn = OVER
            now.value = 1.0 - player if in_check(after) else 0.5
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
        return hints.features_of(_pieces(now))

    def stage(self, now: Record) -> float:
        return hints.stage_of(_pieces(now))

    def lead(self, now: Record) -> float:
        return hints.quiescence(self.weights, _pieces(now), -hints.MATE, hints.MATE, hints.CAPTURES)

    def share(self, now: Record) -> float:
        return float((1 - 0.5 * now.quiet / QUIET_PLIES) / (1 + 3 * now.repeated))


@functools.lru_cache(maxsize=64)
def _fields_of(fen: str) -> dict[str, Any] | None:
    """The fields for a FEN as OpenSpiel writes it, or None if no game can reach the position."""
    placement, mover, rights, passed, quiet, _ = fen.split()
    white_moves = mover == "w"

    def number(name: str) -> int:
        rank = int(name[1]) - 1 if white_moves else 8 - int(name[1])
        return 8 * rank + "abcdefgh".index(name[0])

    # From here on, the mover's pieces are the ones in capitals.
    letters = {
        number(name): letter if white_moves else letter.swapcase()
        for name, letter in read_placement(placement, 8, 8, "KQRBNP").items()
    }
    corners = [number(_CORNERS[right]) for right in rights.strip("-")]
    skipped = [number(passed)] if passed != "-" else []
    if not (
        _is_possible_army(letters)
        and all(_may_castle(letters, corner) for corner in corners)
        and all(_was_skipped(letters, square) for square in skipped)
        and 0 <= int(quiet) < QUIET_PLIES
    ):
        return None
    history = repetition_fields(QUIET_PLIES + 1)
    history |= {"boards": 1, "bloom_filter": 1}  # This is what remembering the key 0 would do.
    return {
        "turn": 1 if white_moves else 0,
        "board": np.array([_squares_with(letters, wanted) for wanted in _LETTERS]),
        "castling": signed(sum(1 << corner for corner in corners)),
        "en_passant": sum(1 << square for square in skipped),
        "quiet": int(quiet),
        "key": 0,
        "repeated": 0,
        **history,
    }


def _squares_with(letters: dict[int, str], wanted: str) -> int:
    return signed(sum(1 << square for square, letter in letters.items() if letter in wanted))


def _is_possible_army(letters: dict[int, str]) -> bool:
    """Whether each side has one king, not too many pieces, and no pawn on an outer rank."""
    everyone = list(letters.values())
    own = [letter for letter in everyone if letter.isupper()]
    return (
        everyone.count("K") == everyone.count("k") == 1
        and max(len(own), len(everyone) - len(own)) <= MOST_PIECES
        and not _squares_with(letters, "Pp") & (FIRST_RANK | LAST_RANK)
    )


def _may_castle(letters: dict[int, str], corner: int) -> bool:
    """Whether the rook of this corner and its king are both at home."""
    if has(FIRST_RANK, corner):
        return letters.get(corner) == "R" and letters.get(KING_HOME) == "K"
    return letters.get(corner) == "r" and letters.get(56 + KING_HOME) == "k"


def _was_skipped(letters: dict[int, str], square: int) -> bool:
    """Whether a pawn of the opponent's can just have passed over the square."""
    in_far_half = square > 32
    return in_far_half and square not in letters and letters.get(square - 8) == "p"


def twin(parameters: dict[str, Any]) -> Chess | None:
    return Chess() if parameters == {"chess960": False} else None
