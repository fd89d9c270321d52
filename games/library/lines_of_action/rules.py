"""Lines of Action: a piece moves as far as its line has pieces, to join all of its side.

A cell is `8 * row + column`, from a1 = 0 and b1 = 1 to h8 = 63. Player 0 starts in the first and
the last row. An action is `128 * source + 2 * target`, plus 1 if it captures. The game is drawn
when the pieces stand as they have before. The fields of a position are:

    own    a bit for each cell with a piece of the mover's
    other  a bit for each cell with a piece of the other player's
    left   the number of moves until the game is drawn
    boards, bloom_filter, digest, hashes
           the earlier positions since the last capture, as common/repetition.py keeps them

A mask on an index, such as `& 63`, only tells the compiler that the index is not negative.
"""

import itertools
from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record, count_bits, trailing_zeros
from plywise.games.library.common.bits import BYTES, nth_bit, signed, without_lowest
from plywise.games.library.common.eight_by_eight import neighbours
from plywise.games.library.common.heuristics import best_of_three, guess
from plywise.games.library.common.repetition import (
    REPETITION_FIELDS,
    board_hash,
    forget,
    remember,
    repetition_fields,
    seen,
)
from plywise.games.protocol import OVER
from plywise.games.rules.library_rules import LibraryRules

MAX_LENGTH = 10_000
# A direction is a step in rows and in columns. Directions that are four apart share a line.
DIRECTIONS = (0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1)
EDGES = ~0x007E7E7E7E7E7E00
NO_MOVE = -1
_TRIES = 32  # After so many illegal draws, a random move is taken from the list instead.


def _tables() -> tuple[Ints, Ints, Any]:
    """The other cells of each cell's four lines, and the cells that each move passes and reaches.

    A move is indexed by its cell, its direction, and the number of other pieces on its line.
    """
    lines = np.zeros((64, 4), np.int64)
    paths = np.zeros((64, 8, 8), np.int64)
    targets = np.zeros((64, 8, 8), np.uint8)
    for cell, direction in itertools.product(range(64), range(8)):
        # A move that leaves the board gets its own cell as its target, which makes it illegal.
        targets[cell, direction] = cell
        row, column = divmod(cell, 8)
        up, right = DIRECTIONS[direction]
        passed = 0
        for others in range(7):
            row += up
            column += right
            if not (0 <= row < 8 and 0 <= column < 8):
                break
            targets[cell, direction, others] = 8 * row + column
            paths[cell, direction, others] = signed(passed)
            passed |= 1 << (8 * row + column)
        lines[cell, direction % 4] |= signed(passed)
    return lines, paths, targets


LINES, PATHS, TARGETS = _tables()


def move_from(own: int, other: int, cell: int, direction: int) -> Any:
    """The action, or NO_MOVE if it is not legal."""
    others_on_line = count_bits((own | other) & LINES[cell & 63, direction & 3])
    index = cell & 63, direction & 7, others_on_line & 7
    target = np.int64(TARGETS[index])
    obstacles = (PATHS[index] & other) | (own >> target & 1)
    capture_bit = other >> target & 1
    return NO_MOVE if obstacles else cell << 7 | target << 1 | capture_bit


def target_of(action: int) -> int:
    return action >> 1 & 63


def captures(action: int) -> bool:
    return action & 1 == 1


def moved(own: int, action: int) -> int:
    source = action >> 7
    return own ^ (1 << source) ^ (1 << target_of(action))


def lowest(pieces: int) -> Any:
    """The set of just the first piece."""
    return pieces ^ without_lowest(pieces)


def group_in(pieces: int) -> int:
    """The group of the first piece."""
    group = 0
    grown = lowest(pieces)
    while grown != group:
        group = grown
        grown |= neighbours(grown) & pieces
    return group


def is_connected(pieces: int) -> bool:
    alone = pieces & ~neighbours(pieces)
    if alone:
        return count_bits(pieces) == 1
    return group_in(pieces) == pieces


def dispersion(pieces: int) -> float:
    """The pieces' mean square distance from their centre, beyond that of a tight heap."""
    count = count_bits(pieces)
    rows = columns = squares = 0  # the sums of the coordinates, and of their squares
    for line in range(8):
        in_row = count_bits(pieces >> (8 * line) & 255)
        in_column = count_bits(pieces & (BYTES << line))
        rows += line * in_row
        columns += line * in_column
        squares += line * line * (in_row + in_column)
    return (squares - (rows * rows + columns * columns) / count) / count - count / 6


def strength(pieces: int) -> float:
    """It is good to be close together, in few groups, and off the edges."""
    groups = 0
    rest = pieces
    while rest:
        groups += 1
        rest ^= group_in(rest)
    on_edges = count_bits(pieces & EDGES) / count_bits(pieces)
    return float(-1.5 * np.sqrt(max(0.0, dispersion(pieces))) - 0.2 * groups - 1.5 * on_edges)


class LinesOfAction(LibraryRules):
    branching = 96
    bookkeeping = REPETITION_FIELDS

    def __init__(self, length: int) -> None:
        self.length = length

    def start(self) -> dict[str, Any]:
        pieces = {"own": 0x7E0000000000007E, "other": 0x0081818181818100}
        return {**pieces, "left": self.length, **repetition_fields(self.length)}

    def legal(self, now: Record, moves: Ints) -> int:
        count = 0
        pieces = now.own
        while pieces:
            for direction in range(8):
                action = move_from(now.own, now.other, trailing_zeros(pieces), direction)
                moves[count] = action  # The next action overwrites it, unless it is counted.
                if action >= 0:
                    count += 1
            pieces = without_lowest(pieces)
        return count

    def random_move(self, now: Record, rng: Any) -> Any:
        for _ in range(_TRIES):
            draw = self.below(rng, 8 * count_bits(now.own))  # a piece and a direction
            action = move_from(now.own, now.other, nth_bit(now.own, draw >> 3), draw & 7)
            if action >= 0:
                return action
        return None

    def pieces_hash(self, now: Record) -> Any:
        """The hash leaves out the turn, since a position repeats whoever is to move."""
        first, second = (now.other, now.own) if now.turn else (now.own, now.other)
        return board_hash(first, second)

    def play(self, now: Record, action: int) -> None:
        remember(now, self.pieces_hash(now))
        player = now.turn
        own = moved(now.own, action)
        other = now.other & ~own
        now.own, now.other = other, own
        now.turn = 1 - player
        now.left -= 1
        if captures(action):
            forget(now)
        # A draw stands even if the last move joins the pieces.
        if now.left == 0 or seen(now, self.pieces_hash(now)):
            now.turn = OVER
        elif is_connected(own):
            now.turn = OVER
            now.value = 1 - player
        elif captures(action) and is_connected(other):
            now.turn = OVER
            now.value = player

    # Hints

    def position_hash(self, now: Record) -> Any:
        return board_hash(self.pieces_hash(now), now.left) ^ now.digest

    def moves_left(self, now: Record) -> int:
        return int(now.left)

    def winning_move(self, now: Record) -> Any:
        """A move that joins the mover's pieces, or NO_MOVE.

        The piece that moves must come to touch every piece that would otherwise stand alone.
        """
        if now.left <= 1:
            return NO_MOVE
        pieces = now.own
        while pieces:
            cell = trailing_zeros(pieces)
            pieces = without_lowest(pieces)
            rest = now.own ^ (1 << cell)
            alone = rest & ~neighbours(rest)
            wanted = neighbours(lowest(alone) if alone else rest)
            if alone & ~neighbours(wanted):
                continue
            for direction in range(8):
                action = move_from(now.own, now.other, cell, direction)
                may_join = action >= 0 and wanted >> target_of(action) & 1 == 1
                if may_join and is_connected(moved(now.own, action)):
                    return action
        return NO_MOVE

    def promising_moves(self, now: Record, moves: Ints) -> int:
        """A move that wins at once, or else none, which leaves all moves in."""
        moves[0] = self.winning_move(now)
        return 1 if moves[0] >= 0 else 0

    def move_merit(self, now: Record, action: int) -> float:
        closer = dispersion(now.own) - dispersion(moved(now.own, action))
        merit = 0.5 + 0.2 * closer
        if captures(action):
            merit += 0.1
        return max(0.1, min(0.9, merit))

    def informed_move(self, now: Record, rng: Any) -> Any:
        """The win at once, or the best of three random moves."""
        win = self.winning_move(now)
        return win if win >= 0 else best_of_three(self, now, rng)

    def evaluate(self, now: Record) -> float:
        if self.winning_move(now) >= 0:
            return guess(now.turn, np.inf)
        more = count_bits(now.own) - count_bits(now.other)
        return guess(now.turn, 0.2 + 0.15 * more + strength(now.own) - strength(now.other))


def twin(parameters: dict[str, Any]) -> LinesOfAction | None:
    length = parameters["max_game_length"]
    return LinesOfAction(length) if len(parameters) == 1 and 1 <= length <= MAX_LENGTH else None
