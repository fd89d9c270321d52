"""Dots and boxes. The cells are the dots, and from each a line may run across and one down."""

from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record
from plywise.games.library.common.grids import MAX_CELLS, GridRules
from plywise.games.library.common.heuristics import result_of
from plywise.games.protocol import OVER


class DotsAndBoxes(GridRules):
    always_has_a_move = True

    def __init__(self, rows: int, columns: int, by_margin: bool) -> None:
        super().__init__(rows + 1, columns + 1, kinds=2)
        self.boxes, self.by_margin = rows * columns, by_margin
        self.lines_across = (rows + 1) * columns
        self.branching = self.lines_across + rows * (columns + 1)
        self.along, self.aside = [1, self.columns], [self.columns, 1]
        # By kind, the lines that have a box before them, and those that have one after them.
        self.boxed = np.array(
            [[self.with_room(*d), self.with_room(1, 1)] for d in ((-1, 1), (1, -1))]
        )
        dots = range(self.rows * self.columns)
        self.dot_of = [dot for dot in dots if dot % self.columns < columns]
        self.dot_of += dots[: -self.columns]

    def start(self) -> dict[str, Any]:
        free = [self.with_room(0, 1), self.with_room(1, 0)]
        return {"free": free, "lead": 0, "open_boxes": self.boxes}

    def movers(self, now: Record, kind: int, word: int) -> Any:
        return now.free[kind, word]

    def action(self, now: Record, kind: int, cell: int) -> int:
        return self.lines_across + cell if kind else cell - (cell & 0xFFFF) // self.columns

    def near_boxes(self, now: Record, kind: int, word: int) -> tuple[Any, Any, Any]:
        """The lines that would close a box, close two, and give a box its third side."""
        closing = both = third = 0
        for side in range(2):
            aside = self.aside[kind]
            corner = 0 if side else -aside
            facing = self.ahead(now.free[kind], word, aside if side else -aside)
            one = self.ahead(now.free[1 - kind], word, corner)
            other = self.ahead(now.free[1 - kind], word, corner + self.along[kind])
            lines = self.boxed[kind, side, word] & now.free[kind, word]
            closes = lines & ~(facing | one | other)
            closing, both = closing | closes, closing & closes
            third |= lines & (facing ^ one ^ other) & ~(facing & one & other)
        return closing, both, third

    def line(self, action: int) -> tuple[int, int]:
        return int(action >= self.lines_across), self.dot_of[action]

    def play(self, now: Record, action: int) -> None:
        kind, dot = self.line(action)
        closing, both, _ = self.near_boxes(now, kind, self.word_at(dot >> 6))
        closed = (closing >> (dot & 63) & 1) + (both >> (dot & 63) & 1)
        self.put(now.free[kind], dot, 0)
        now.lead += closed * (1 - 2 * now.turn)
        now.open_boxes -= closed
        now.turn ^= closed == 0
        if now.open_boxes == 0:
            now.turn, now.value = OVER, self.value_of(now.lead)

    def value_of(self, lead: int) -> float:
        return 0.5 + lead / (2 * self.boxes) if self.by_margin else result_of(lead)

    # Hints.

    def closing(self, now: Record, kind: int, word: int) -> Any:
        return self.near_boxes(now, kind, word)[0]

    def free_boxes(self, now: Record, kind: int, word: int) -> Any:
        """Boxes that lead to no other, so that there is nothing to gain by declining them."""
        closing, _, third = self.near_boxes(now, kind, word)
        return closing & ~third

    def safe(self, now: Record, kind: int, word: int) -> Any:
        closing, _, third = self.near_boxes(now, kind, word)
        return now.free[kind, word] & ~closing & ~third

    def sacrifices(self, now: Record, kind: int, word: int) -> Any:
        closing, _, third = self.near_boxes(now, kind, word)
        return third & ~closing

    def promising_moves(self, now: Record, moves: Ints) -> int:
        """With a chain to take, one takes it or hands its end back (Barker and Korf, 2012)."""
        if self.listed(now, self.free_boxes, moves, 0):
            return 1
        count = self.listed(now, self.closing, moves, 0) or self.listed(now, self.safe, moves, 0)
        return self.listed(now, self.sacrifices, moves, count)

    def informed_move(self, now: Record, rng: Any) -> Any:
        action = self.drawn(now, self.closing, rng)
        return self.drawn(now, self.safe, rng) if action is None else action

    def move_merit(self, now: Record, action: int) -> float:
        kind, dot = self.line(action)
        closing, _, third = self.near_boxes(now, kind, self.word_at(dot >> 6))
        return 0.9 if closing >> (dot & 63) & 1 else 0.2 if third >> (dot & 63) & 1 else 0.5

    def value_bounds(self, now: Record) -> tuple[float, float]:
        return self.value_of(now.lead - now.open_boxes), self.value_of(now.lead + now.open_boxes)

    def moves_left(self, now: Record) -> int:
        return self.counted(now, self.movers)


def twin(parameters: dict[str, Any]) -> DotsAndBoxes | None:
    rows, columns = parameters["num_rows"], parameters["num_cols"]
    fits = min(rows, columns) >= 1 and (rows + 1) * (columns + 1) <= MAX_CELLS
    covered = fits and len(parameters) == 3
    return DotsAndBoxes(rows, columns, parameters["utility_margin"]) if covered else None
