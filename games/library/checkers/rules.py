"""Checkers: jumps are compulsory, and each jump of a chain is a move of its own."""

import math
from typing import Any

import numpy as np

from plywise.core.jit import Record
from plywise.games.library.common.grids import MAX_CELLS, GridRules
from plywise.games.library.common.heuristics import best_of_three, guess
from plywise.games.protocol import OVER

DIRECTIONS = (-1, -1), (-1, 1), (1, 1), (1, -1)  # two for the men of each player
QUIET_MOVES = 40  # without a capture, for a draw
ANY = -1


class Checkers(GridRules):
    def __init__(self, rows: int, columns: int) -> None:
        super().__init__(rows, columns, kinds=4)
        self.branching = 6 * columns + 4
        self.steps = [down * columns + right for down, right in DIRECTIONS]
        self.room = np.array([self.with_room(down, right) for down, right in DIRECTIONS])
        self.room_to_jump = np.array([self.with_room(2 * d, 2 * r) for d, r in DIRECTIONS])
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
            "jumper": ANY,  # the cell of the piece that is in the middle of a chain
        }

    def facing(self, now: Record, kind: int, word: int) -> Any:
        """The mover's pieces that may go in a direction."""
        player = now.turn & 1
        return now.pieces[player, word] & (now.kings[word] | -(kind >> 1 == player))

    def jumpers(self, now: Record, kind: int, word: int) -> Any:
        step = self.steps[kind]
        cells = self.facing(now, kind, word) & self.room_to_jump[kind, word]
        cells &= self.ahead(now.pieces[~now.turn & 1], word, step)
        if now.jumper != ANY:
            cells &= (now.jumper >> 6 == word) << (now.jumper & 63)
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
        self.put(now.pieces[player], cell, 0)
        self.put(now.kings, cell, 0)
        self.put(now.empty, cell, 1)

    def play(self, now: Record, action: int) -> None:
        player, cell, step, jumps = (
            now.turn & 1,
            action >> 3,
            self.steps[action >> 1 & 3],
            action & 1,
        )
        target, king = cell + (step << jumps), self.has(now.kings, cell)
        crowned = self.has(self.homes[1 - player], target) & ~king
        self.clear(now, player, cell)
        self.put(now.pieces[player], target, 1)
        self.put(now.kings, target, king | crowned)
        self.put(now.empty, target, 0)
        now.quiet += 1
        if jumps:
            self.clear(now, 1 - player, cell + step)
            now.quiet, now.jumper = 0, target
            if not crowned and self.counted(now, self.jumpers):
                return
        now.turn, now.jumper = 1 - player, ANY
        now.must_jump = self.counted(now, self.jumpers) > 0
        if now.quiet >= QUIET_MOVES:
            now.turn = OVER

    # Hints.

    def move_merit(self, now: Record, action: int) -> float:
        """Crown men, keep the home row, and do not step in front of an enemy who can jump."""
        player, cell, step = now.turn & 1, action >> 3, self.steps[action >> 1 & 3]
        target, man = cell + (step << (action & 1)), 1 - self.has(now.kings, cell)
        merit = 0.55 + 0.3 * (man & self.has(self.homes[1 - player], target))
        merit -= 0.1 * (man & self.has(self.homes[player], cell))
        if action & 1:
            return float(merit + 0.1 * self.has(now.kings, cell + step))
        exposed = 0
        for kind in range(4):
            enemy, landing = target - self.steps[kind], target + self.steps[kind]
            able = self.has(now.kings, enemy) | (kind >> 1 != player)
            able &= self.has(now.pieces[1 - player], enemy)
            exposed |= able & (self.has(now.empty, landing) | (landing == cell))
        inside = self.has(self.room[0], target) & self.has(self.room[2], target)
        return float(merit - 0.35 * (exposed & inside))

    def informed_move(self, now: Record, rng: Any) -> Any:
        return best_of_three(self, now, rng)

    def strength(self, now: Record, player: int) -> float:
        pieces, total = now.pieces[player], 0.0
        kings = self.common(pieces, now.kings)
        total += self.size(pieces) + 0.35 * kings + 0.06 * self.common(pieces, self.centre)
        total += 0.12 * self.common(pieces, self.homes[player])
        return total + 0.05 * self.common(pieces, self.far_halves[player])

    def evaluate(self, now: Record) -> float:
        """A lead counts for more among few pieces, and for less as the draw comes near."""
        player = now.turn & 1
        own, other = self.strength(now, player), self.strength(now, 1 - player)
        lead = (own - other + 0.8 * now.must_jump) * 4 / math.sqrt(own + other)
        return guess(player, lead * (1 - (now.quiet / QUIET_MOVES) ** 2))


def twin(parameters: dict[str, Any]) -> Checkers | None:
    rows, columns = parameters["rows"], parameters["columns"]
    # With fewer rows nobody can move, and on a wider board OpenSpiel loses track of the jumper.
    covered = rows >= 7 and 2 <= columns <= rows and rows * columns <= MAX_CELLS
    known = parameters.keys() <= {"rows", "columns", "egocentric"}
    return Checkers(rows, columns) if covered and known else None
