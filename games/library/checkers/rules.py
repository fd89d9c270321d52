"""Checkers: jumps are compulsory, and each jump of a chain is a move of its own.

A cell is `columns * row + column`. Row 0 is at the top, and player 0 starts at the bottom.
An action is `8 * cell + 2 * direction`, plus 1 for a jump. The directions from the cell x are:

    0   1     player 0's men go this way
      x
    3   2     player 1's men go this way

A set of cells is an array of words, as in common/grids.py. The fields of a position are:

    pieces     by player: the set of men and kings
    kings      the set of both players' kings
    empty      the set of empty cells
    quiet      the moves since the last capture
    must_jump  1 if the mover has a jump, and otherwise 0
    jumper     the cell of the piece that is in the middle of a chain, or else ANY
"""

import math
from typing import Any

import numpy as np

from plywise.core.jit import Record
from plywise.games.library.common.grids import MAX_CELLS, GridRules
from plywise.games.library.common.heuristics import best_of_three, guess
from plywise.games.protocol import OVER

DIRECTIONS = (-1, -1), (-1, 1), (1, 1), (1, -1)  # rows down and columns to the right
QUIET_MOVES = 40  # This many without a capture are a draw.
ANY = -1


def _is_forward(direction: int, player: int) -> bool:
    return direction >> 1 == player


class Checkers(GridRules):
    """The `kinds` of move are the four directions."""

    def __init__(self, rows: int, columns: int) -> None:
        super().__init__(rows, columns, kinds=4)
        self.branching = 6 * columns + 4
        self.steps = [down * columns + right for down, right in DIRECTIONS]
        # By direction, these are the cells from which a step, or a jump, stays on the board.
        self.room = np.array([self.with_room(down, right) for down, right in DIRECTIONS])
        self.room_to_jump = np.array([self.with_room(2 * d, 2 * r) for d, r in DIRECTIONS])
        # By player, these are the first row and the far half of the board.
        self.homes = np.array([~self.with_room(1, 0), ~self.with_room(-1, 0)])
        upper = self.where(lambda r, _: 2 * r < rows)
        self.far_halves = np.array([upper, self.where(lambda r, _: 2 * r >= rows - 1)])
        self.centre = self.with_room(2, 2) & self.with_room(-2, -2)

    def start(self) -> dict[str, Any]:
        white = self.where(lambda r, c: (r + c) % 2 and r >= self.rows - 3)
        black = self.where(lambda r, c: (r + c) % 2 and r < 3)
        return {
            "pieces": [white, black],
            "kings": np.zeros_like(white),
            "empty": ~(white | black),
            "quiet": 0,
            "must_jump": 0,
            "jumper": ANY,
        }

    def facing(self, now: Record, kind: int, word: int) -> Any:
        """The mover's pieces that may go in a direction."""
        player = now.turn & 1
        pieces = now.pieces[player, word]
        kings = pieces & now.kings[word]
        return pieces if _is_forward(kind, player) else kings

    def jumpers(self, now: Record, kind: int, word: int) -> Any:
        step = self.steps[kind]
        cells = self.facing(now, kind, word) & self.room_to_jump[kind, word]
        cells &= self.ahead(now.pieces[~now.turn & 1], word, step)
        if now.jumper != ANY:
            cells &= 1 << (now.jumper & 63) if now.jumper >> 6 == word else 0
        return cells & self.ahead(now.empty, word, 2 * step)

    def walkers(self, now: Record, kind: int, word: int) -> Any:
        free = self.room[kind, word] & self.ahead(now.empty, word, self.steps[kind])
        return self.facing(now, kind, word) & free

    def legal(self, now: Record, moves: Any) -> int:
        if now.must_jump:
            return self.listed(now, self.jumpers, moves, 0)
        return self.listed(now, self.walkers, moves, 0)

    def random_move(self, now: Record, rng: Any) -> Any:
        if now.must_jump:
            return self.drawn(now, self.jumpers, rng)
        return self.drawn(now, self.walkers, rng)

    def action(self, now: Record, kind: int, cell: int) -> Any:
        return 8 * cell + 2 * kind + now.must_jump

    def clear(self, now: Record, player: int, cell: int) -> None:
        self.put(now.pieces[player], cell, present=0)
        self.put(now.kings, cell, present=0)
        self.put(now.empty, cell, present=1)

    def parts(self, action: int) -> tuple[int, int, bool]:
        """An action's cell, its step to the next cell, and whether it jumps over that one."""
        return action >> 3, self.steps[action >> 1 & 3], action & 1 == 1

    def play(self, now: Record, action: int) -> None:
        player = now.turn & 1
        cell, step, jumps = self.parts(action)
        target = cell + 2 * step if jumps else cell + step
        king = self.has(now.kings, cell)
        crowned = self.has(self.homes[1 - player], target) & ~king
        self.clear(now, player, cell)
        self.put(now.pieces[player], target, present=1)
        self.put(now.kings, target, present=king | crowned)
        self.put(now.empty, target, present=0)
        now.quiet += 1
        if jumps:
            self.clear(now, 1 - player, cell + step)
            now.quiet = 0
            now.jumper = target
            if not crowned and self.counted(now, self.jumpers):
                return  # The same player jumps again.
        now.turn = 1 - player
        now.jumper = ANY
        now.must_jump = self.counted(now, self.jumpers) > 0
        if now.quiet >= QUIET_MOVES:
            now.turn = OVER

    # Hints

    def move_merit(self, now: Record, action: int) -> float:
        """Crown men, keep the home row, and do not step in front of an enemy who can jump."""
        player = now.turn & 1
        cell, step, jumps = self.parts(action)
        target = cell + 2 * step if jumps else cell + step
        merit = 0.55
        if not self.has(now.kings, cell):
            if self.has(self.homes[1 - player], target):
                merit += 0.3
            if self.has(self.homes[player], cell):
                merit -= 0.1
        if jumps:
            takes_king = self.has(now.kings, cell + step)
            return merit + 0.1 if takes_king else merit
        return merit - 0.35 if self.is_exposed(now, cell, target) else merit

    def is_exposed(self, now: Record, cell: int, target: int) -> bool:
        """Whether an enemy could jump over the mover's piece, once it has stepped to `target`."""
        opponent = 1 - (now.turn & 1)
        exposed = 0
        for kind in range(4):
            enemy = target - self.steps[kind]
            landing = target + self.steps[kind]
            faces_it = self.has(now.kings, enemy) | _is_forward(kind, opponent)
            can_land = self.has(now.empty, landing) | (landing == cell)
            exposed |= self.has(now.pieces[opponent], enemy) & faces_it & can_land
        is_inside = self.has(self.room[0], target) & self.has(self.room[2], target)
        return bool(exposed & is_inside)

    def informed_move(self, now: Record, rng: Any) -> Any:
        return best_of_three(self, now, rng)

    def strength(self, now: Record, player: int) -> float:
        pieces = now.pieces[player]
        kings = self.common(pieces, now.kings)
        total = self.size(pieces) + 0.35 * kings + 0.06 * self.common(pieces, self.centre)
        total += 0.12 * self.common(pieces, self.homes[player])
        return total + 0.05 * self.common(pieces, self.far_halves[player])

    def evaluate(self, now: Record) -> float:
        """A lead counts for more among few pieces, and for less as the draw comes near."""
        player = now.turn & 1
        own = self.strength(now, player)
        other = self.strength(now, 1 - player)
        about_to_take = 0.8 if now.must_jump else 0.0
        lead = (own - other + about_to_take) * 4 / math.sqrt(own + other)
        return guess(player, lead * (1 - (now.quiet / QUIET_MOVES) ** 2))


def twin(parameters: dict[str, Any]) -> Checkers | None:
    rows, columns = parameters["rows"], parameters["columns"]
    # With fewer rows nobody can move, and on a wider board OpenSpiel loses track of the jumper.
    covered = rows >= 7 and 2 <= columns <= rows and rows * columns <= MAX_CELLS
    known = parameters.keys() <= {"rows", "columns", "egocentric"}
    return Checkers(rows, columns) if covered and known else None
