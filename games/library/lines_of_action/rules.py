"""Lines of Action: a piece moves as far as its line has pieces, to join all of its side."""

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
DIRECTIONS = (0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1)
EDGES = ~0x007E7E7E7E7E7E00


def _tables() -> tuple[Ints, Ints, Any]:
    """By cell and direction, the line; by distance too, the cells passed and the one reached."""
    lines, paths = np.zeros((64, 4), np.int64), np.zeros((64, 8, 8), np.int64)
    targets = np.zeros((64, 8, 8), np.uint8)
    for cell, (direction, (down, right)) in itertools.product(range(64), enumerate(DIRECTIONS)):
        targets[cell, direction] = cell  # off the board, it would land on its own side
        row, column, passed = cell // 8 + down, cell % 8 + right, 0
        while 0 <= row < 8 and 0 <= column < 8:
            index = cell, direction, passed.bit_count()
            targets[index], paths[index] = 8 * row + column, signed(passed)
            row, column, passed = row + down, column + right, passed | 1 << 8 * row + column
        lines[cell, direction % 4] |= signed(passed)
    return lines, paths, targets


LINES, PATHS, TARGETS = _tables()


def move_from(own: int, other: int, cell: int, direction: int) -> Any:
    """The action, or -1 if it is not legal."""
    index = (
        cell & 63,
        direction & 7,
        count_bits((own | other) & LINES[cell & 63, direction & 3]) & 7,
    )
    target = np.int64(TARGETS[index])
    blocked = (PATHS[index] & other) | (own >> target & 1)
    return -1 if blocked else cell << 7 | target << 1 | other >> target & 1


def moved(own: int, action: int) -> int:
    return own ^ 1 << (action >> 7) ^ 1 << (action >> 1 & 63)


def group_in(pieces: int) -> int:
    """The group of the first piece."""
    group, grown = 0, pieces ^ without_lowest(pieces)
    while grown != group:
        group, grown = grown, grown | neighbours(grown) & pieces
    return group


def is_connected(pieces: int) -> bool:
    if pieces & ~neighbours(pieces):  # one stands alone
        return count_bits(pieces) == 1
    return group_in(pieces) == pieces


def dispersion(pieces: int) -> float:
    """The pieces' mean square distance from their centre, beyond that of a tight heap."""
    count, rows, columns, squares = count_bits(pieces), 0, 0, 0
    for line in range(8):
        in_row, in_column = count_bits(pieces >> 8 * line & 255), count_bits(pieces & BYTES << line)
        rows, columns = rows + line * in_row, columns + line * in_column
        squares += line * line * (in_row + in_column)
    return (squares - (rows * rows + columns * columns) / count) / count - count / 6


def strength(pieces: int) -> float:
    """It is good to be close together, in few groups, and off the edges."""
    groups, rest = 0, pieces
    while rest:
        groups, rest = groups + 1, rest ^ group_in(rest)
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
        count, pieces = 0, now.own
        while pieces:
            for direction in range(8):
                moves[count] = move_from(now.own, now.other, trailing_zeros(pieces), direction)
                count += moves[count] >= 0
            pieces = without_lowest(pieces)
        return count

    def random_move(self, now: Record, rng: Any) -> Any:
        for _ in range(32):
            draw = self.below(rng, 8 * count_bits(now.own))
            action = move_from(now.own, now.other, nth_bit(now.own, draw >> 3), draw & 7)
            if action >= 0:
                return action
        return None

    def board(self, now: Record) -> Any:
        """A board repeats whoever is to move."""
        first, second = (now.other, now.own) if now.turn else (now.own, now.other)
        return board_hash(first, second)

    def play(self, now: Record, action: int) -> None:
        remember(now, self.board(now))
        player, own = now.turn, moved(now.own, action)
        now.own, now.other, now.turn, now.left = now.other & ~own, own, 1 - player, now.left - 1
        if action & 1:
            forget(now)
        if now.left == 0 or seen(now, self.board(now)):  # even if the last move joins
            now.turn = OVER
        elif is_connected(own):
            now.turn, now.value = OVER, 1 - player
        elif action & 1 and is_connected(now.own):
            now.turn, now.value = OVER, player

    # Hints.

    def position_hash(self, now: Record) -> Any:
        return board_hash(self.board(now), now.left) ^ now.digest

    def moves_left(self, now: Record) -> int:
        return int(now.left)

    def winning_move(self, now: Record) -> Any:
        """Or -1. The piece that moves must come to touch all that it leaves alone."""
        pieces = now.own if now.left > 1 else 0
        while pieces:
            cell, pieces = trailing_zeros(pieces), without_lowest(pieces)
            rest = now.own ^ 1 << cell
            alone = rest & ~neighbours(rest)
            wanted = neighbours(alone ^ without_lowest(alone) if alone else rest)
            if alone & ~neighbours(wanted):
                continue
            for direction in range(8):
                action = move_from(now.own, now.other, cell, direction)
                if (
                    action >= 0
                    and wanted >> (action >> 1 & 63) & 1
                    and is_connected(moved(now.own, action))
                ):
                    return action
        return -1

    def promising_moves(self, now: Record, moves: Ints) -> int:
        moves[0] = self.winning_move(now)
        return int(moves[0] >= 0)

    def move_merit(self, now: Record, action: int) -> float:
        closer = dispersion(now.own) - dispersion(moved(now.own, action))
        return max(0.1, min(0.9, 0.5 + 0.2 * closer + 0.1 * (action & 1)))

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
