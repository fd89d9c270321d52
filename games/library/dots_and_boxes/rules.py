"""Dots and boxes. The grid's cells are the dots, and from each a line may run across and one down.

An action is a line. Those that run across are numbered first, row by row, and then those that run
down. With two rows of two boxes they are:

    + 0 + 1 +
    6   7   8
    + 2 + 3 +
    9  10  11
    + 4 + 5 +

- `free[kind]` is the bitboard of the dots whose line ACROSS or DOWN is still to be drawn.
- `lead` is the number of player 0's boxes less that of player 1's.
- `open_boxes` is the number of boxes that nobody has yet.
"""

from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record
from plywise.games.library.common.grids import MAX_CELLS, GridRules
from plywise.games.library.common.heuristics import result_of
from plywise.games.protocol import OVER

ACROSS, DOWN = 0, 1  # the kinds of line
BEFORE, AFTER = 0, 1  # the sides of a line: above and below it, or to its left and right


class DotsAndBoxes(GridRules):
    always_has_a_move = True

    def __init__(self, rows: int, columns: int, *, by_margin: bool) -> None:
        super().__init__(rows + 1, columns + 1, kinds=2)
        self.boxes = rows * columns
        self.by_margin = by_margin
        self.lines_across = (rows + 1) * columns
        self.branching = self.lines_across + rows * (columns + 1)
        # For each kind of line, these are the steps to its other end and to the next parallel line.
        self.along = [1, self.columns]
        self.aside = [self.columns, 1]
        # For each kind and side, these are the lines that have a box there.
        box_above, box_left = self.with_room(down=-1, right=1), self.with_room(down=1, right=-1)
        box_after = self.with_room(down=1, right=1)
        self.boxed = np.array([[box_above, box_after], [box_left, box_after]])
        dots = range(self.rows * self.columns)
        starts_across = [dot for dot in dots if dot % self.columns < columns]
        starts_down = [dot for dot in dots if dot // self.columns < rows]
        self.dot_of = starts_across + starts_down  # [action]

    def start(self) -> dict[str, Any]:
        free = [self.with_room(down=0, right=1), self.with_room(down=1, right=0)]
        return {"free": free, "lead": 0, "open_boxes": self.boxes}

    def movers(self, now: Record, kind: int, word: int) -> Any:
        return now.free[kind, word]

    def action(self, now: Record, kind: int, cell: int) -> int:
        if kind == DOWN:
            return self.lines_across + cell
        row = (cell & 0xFFFF) // self.columns  # The mask spares the division its test of the sign.
        return cell - row  # The last dot of each row above has no line across.

    def near_boxes(self, now: Record, kind: int, word: int) -> tuple[Any, Any, Any]:
        """The lines that would close a box, close two, and give a box its third side."""
        closing = both = third = 0
        for side in range(2):
            aside = self.aside[kind]
            corner = -aside if side == BEFORE else 0  # the step to the box's top left dot
            # These say whether each of the box's other three lines is free.
            facing = self.ahead(now.free[kind], word, -aside if side == BEFORE else aside)
            one = self.ahead(now.free[1 - kind], word, corner)
            other = self.ahead(now.free[1 - kind], word, corner + self.along[kind])
            lines = self.boxed[kind, side, word] & now.free[kind, word]
            closes = lines & ~(facing | one | other)
            both = closing & closes
            closing |= closes
            exactly_one_free = (facing ^ one ^ other) & ~(facing & one & other)
            third |= lines & exactly_one_free
        return closing, both, third

    def line(self, action: int) -> tuple[int, int]:
        """The kind of an action's line, and the dot where it starts."""
        kind = ACROSS if action < self.lines_across else DOWN
        return kind, self.dot_of[action]

    def play(self, now: Record, action: int) -> None:
        kind, dot = self.line(action)
        closing, both, _ = self.near_boxes(now, kind, self.word_at(dot >> 6))
        place = dot & 63
        closed = (closing >> place & 1) + (both >> place & 1)  # the number of boxes
        self.put(now.free[kind], dot, present=0)
        sign = 1 - 2 * now.turn  # 1 for player 0, and -1 for player 1
        now.lead += sign * closed
        now.open_boxes -= closed
        now.turn ^= 0 if closed else 1  # Whoever closes a box moves again.
        if now.open_boxes == 0:
            now.turn, now.value = OVER, self.value_of(now.lead)

    def value_of(self, lead: int) -> float:
        """Player 0's result in a game that ends with this lead."""
        return 0.5 + lead / (2 * self.boxes) if self.by_margin else result_of(lead)

    # Hints.

    def closing(self, now: Record, kind: int, word: int) -> Any:
        """The lines that close a box."""
        return self.near_boxes(now, kind, word)[0]

    def free_boxes(self, now: Record, kind: int, word: int) -> Any:
        """The lines that close a box and offer no other, so that declining them gains nothing."""
        closing, _, third = self.near_boxes(now, kind, word)
        return closing & ~third

    def safe(self, now: Record, kind: int, word: int) -> Any:
        """The lines that neither close a box nor offer one."""
        closing, _, third = self.near_boxes(now, kind, word)
        return now.free[kind, word] & ~closing & ~third

    def sacrifices(self, now: Record, kind: int, word: int) -> Any:
        """The lines that offer a box and close none."""
        closing, _, third = self.near_boxes(now, kind, word)
        return third & ~closing

    def promising_moves(self, now: Record, moves: Ints) -> int:
        """With a chain to take, one takes it or hands its end back (Barker and Korf, 2012)."""
        if self.listed(now, self.free_boxes, moves, count=0):
            return 1
        count = self.listed(now, self.closing, moves, count=0)
        if count == 0:
            count = self.listed(now, self.safe, moves, count=0)
        return self.listed(now, self.sacrifices, moves, count)

    def informed_move(self, now: Record, rng: Any) -> Any:
        action = self.drawn(now, self.closing, rng)
        return self.drawn(now, self.safe, rng) if action is None else action

    def move_merit(self, now: Record, action: int) -> float:
        kind, dot = self.line(action)
        closing, _, third = self.near_boxes(now, kind, self.word_at(dot >> 6))
        place = dot & 63
        if closing >> place & 1:
            return 0.9
        return 0.2 if third >> place & 1 else 0.5

    def value_bounds(self, now: Record) -> tuple[float, float]:
        return self.value_of(now.lead - now.open_boxes), self.value_of(now.lead + now.open_boxes)

    def moves_left(self, now: Record) -> int:
        return self.counted(now, self.movers)


def twin(parameters: dict[str, Any]) -> DotsAndBoxes | None:
    rows, columns = parameters["num_rows"], parameters["num_cols"]
    fits = min(rows, columns) >= 1 and (rows + 1) * (columns + 1) <= MAX_CELLS
    covered = fits and len(parameters) == 3
    return DotsAndBoxes(rows, columns, by_margin=parameters["utility_margin"]) if covered else None
