"""Amazons. A turn is three moves: choose an amazon, move it, and shoot an arrow from there.

Every action is a cell, `size * row + column`: first the amazon's, then its target's, and then the
arrow's. Row 0 is at the top, and player 0 starts at the bottom. The fields of a position are:

    stage    which of the three moves is due: CHOOSE, MOVE or SHOOT
    chosen   which of the mover's four amazons has been chosen, or 0 until one is
    amazons  by player: the cells of the four amazons
    empty    by line: a bit for each of its empty cells

Each cell lies on four lines:

    line           index in `empty`          the cell's bit
    row            row                       column
    column         size + column             row
    diagonal       3 * size + row - column   row
    antidiagonal   4 * size + row + column   row

A mask on an index, such as `& 127`, only tells the compiler that the index is not negative.
"""

import math
from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record, count_bits
from plywise.games.library.common.bits import byte_totals, random_in_byte
from plywise.games.library.common.heuristics import guess
from plywise.games.protocol import for_player
from plywise.games.rules.library_rules import LibraryRules

CHOOSE, MOVE, SHOOT = range(3)
INSETS = {6: 1, 8: 2, 10: 3}  # how far the amazons start from the corners, for each size
ALL_FOUR = 0b1111  # a bit for each of a player's amazons
# Territory is counted in sets of two words. Each holds five rows, which have a spare column.
ROWS_IN_WORD, WIDTH = 5, 11
BAND = ROWS_IN_WORD * WIDTH
Cells = tuple[Any, Any]


def _free_runs(size: int) -> Any:
    """For a place on a line and that line's empty cells, how far one can go either way.

    The low byte counts the free cells before the place, and the high byte those after it.
    """
    runs = np.zeros((size, 1 << size), np.uint16)
    empty = np.arange(1 << size)
    for place in range(size):
        for unit, others in ((1, range(place - 1, -1, -1)), (256, range(place + 1, size))):
            is_free = np.ones(1 << size, bool)
            for other in others:
                is_free &= empty >> other & 1 == 1
                runs[place, is_free] += unit
    return runs


def slid(cells: Cells, empty: Cells, step: int) -> Cells:
    """Where sliding by `step` leads, either way."""
    low = high = 0
    up_low, up_high = cells
    down_low, down_high = cells
    while up_low | up_high | down_low | down_high:
        up_high = (up_high << step | up_low >> (BAND - step)) & empty[1]
        up_low = (up_low << step) & empty[0]
        down_low = (down_low >> step | down_high << (BAND - step)) & empty[0]
        down_high = (down_high >> step) & empty[1]
        low |= up_low | down_low
        high |= up_high | down_high
    return low, high


def spread(cells: Cells, empty: Cells) -> Cells:
    """The cells, and those a queen's move away."""
    low, high = cells
    for step in (1, WIDTH - 1, WIDTH, WIDTH + 1):
        more = slid(cells, empty, step)
        low |= more[0]
        high |= more[1]
    return low, high


def both(one: Cells, other: Cells) -> Cells:
    return one[0] & other[0], one[1] & other[1]


def without(one: Cells, other: Cells) -> Cells:
    return one[0] & ~other[0], one[1] & ~other[1]


def count_cells(cells: Cells) -> int:
    return count_bits(cells[0]) + count_bits(cells[1])


def byte_at(word: int, index: int) -> int:
    return word >> (8 * index) & 255


class Amazons(LibraryRules):
    def __init__(self, size: int) -> None:
        self.size = size
        self.branching = 4 * size
        places = [divmod(cell, size) for cell in range(size * size)]
        # `lines` has each cell's four lines, and `places` has its bit in each.
        lines = [[r, size + c, 3 * size + r - c, 4 * size + r + c] for r, c in places]
        self.lines = np.array(lines, np.uint8)
        self.places = np.array([[c, r, r, r] for r, c in places], np.uint8)
        self.steps = [way * step for step in (1, size, size + 1, size - 1) for way in (-1, 1)]
        self.free_runs = _free_runs(size)

    def start(self) -> dict[str, Any]:
        size = self.size
        inset = INSETS[size]
        top = np.array([inset, size - 1 - inset, inset * size, inset * size + size - 1])
        amazons = np.array([size * size - 1 - top, top], np.uint8)
        empty = np.zeros(6 * size, np.uint16)
        for cell in set(range(size * size)) - set(amazons.flat):
            empty[self.lines[cell]] |= np.uint16(1) << self.places[cell].astype(np.uint16)
        return {"stage": CHOOSE, "chosen": 0, "amazons": amazons, "empty": empty}

    def toggle(self, now: Record, cell: int) -> None:
        """Fill an empty cell, or empty a full one."""
        for line in range(4):
            now.empty[self.lines[cell & 127, line]] ^= 1 << self.places[cell & 127, line]

    def reach(self, now: Record, cell: int) -> Any:
        """A byte for each direction, with the number of free cells that way."""
        runs: Any = 0
        for line in range(4):
            empty = now.empty[self.lines[cell & 127, line]]
            runs |= np.int64(self.free_runs[self.places[cell & 127, line], empty]) << (16 * line)
        return runs

    def mobility(self, now: Record, cell: int) -> Any:
        """The number of moves from a cell."""
        return byte_totals(self.reach(now, cell)) >> 56

    def legal(self, now: Record, moves: Ints) -> int:
        count = 0
        if now.stage == CHOOSE:
            for index in range(4):
                moves[count] = now.amazons[now.turn & 1, index]
                if self.reach(now, moves[count]):
                    count += 1
            return count
        cell: Any = np.int64(now.amazons[now.turn & 1, now.chosen & 3])
        runs = self.reach(now, cell)
        for direction in range(8):
            for distance in range(1, 1 + byte_at(runs, direction)):
                moves[count] = cell + distance * self.steps[direction]
                count += 1
        return count

    def play(self, now: Record, action: int) -> None:
        amazons = now.amazons[now.turn & 1]
        if now.stage == CHOOSE:
            chosen = 0
            for index in range(4):
                if amazons[index] == action:
                    chosen = index
            now.chosen = chosen
            now.stage = MOVE
        elif now.stage == MOVE:
            self.toggle(now, amazons[now.chosen & 3])
            self.toggle(now, action)
            amazons[now.chosen & 3] = action
            now.stage = SHOOT
        else:
            self.toggle(now, action)
            now.turn = 1 - now.turn
            now.stage = CHOOSE
            now.chosen = 0

    def random_target(self, cell: int, runs: int, rng: Any) -> Any:
        """One of the cells in the `reach` of this one, each as likely."""
        totals = byte_totals(runs)
        draw = self.below(rng, totals >> 56)
        # Each byte of the difference keeps its 64 just if its total is at most the draw.
        passed = (byte_totals(draw + 64) - totals) & byte_totals(64)
        direction = count_bits(passed)
        distance = byte_at(totals, direction) - draw
        return cell + distance * self.steps[direction & 7]

    def random_move(self, now: Record, rng: Any) -> Any:
        amazons = now.amazons[now.turn & 1]
        if now.stage != CHOOSE:
            cell = amazons[now.chosen & 3]
            return self.random_target(cell, self.reach(now, cell), rng)
        untried = ALL_FOUR
        while untried:
            index = random_in_byte(untried, rng)
            if self.reach(now, amazons[index]):
                return np.int64(amazons[index])
            untried ^= 1 << index
        return None

    def random_rollout(self, now: Record, rng: Any) -> float:
        while now.stage != CHOOSE:
            self.play(now, self.random_move(now, rng))
        player = now.turn & 1
        untried = ALL_FOUR
        while untried:
            index = random_in_byte(untried, rng) & 3
            cell = now.amazons[player, index]
            runs = self.reach(now, cell)
            untried ^= 1 << index
            if runs:
                target = self.random_target(cell, runs, rng)
                now.amazons[player, index] = target
                self.toggle(now, cell)
                self.toggle(now, target)
                arrow = self.random_target(target, self.reach(now, target), rng)
                self.toggle(now, arrow)
                player = 1 - player
                untried = ALL_FOUR
        return for_player(0, player)

    # Hints

    def moves_left(self, now: Record) -> int:
        cells = 0
        for row in range(self.size):
            cells += count_bits(now.empty[row])
        return int(3 * cells - now.stage)

    def move_merit(self, now: Record, action: int) -> float:
        """Move cramped amazons to open cells, and shoot beside the enemy's, not one's own."""
        if now.stage != SHOOT:
            freedom = self.mobility(now, action) / self.branching
            return float(0.6 - 0.3 * freedom if now.stage == CHOOSE else 0.35 + 0.5 * freedom)
        merit = 0.45
        for player in range(2):
            for index in range(4):
                cell = np.int64(now.amazons[player, index])
                down = abs(cell // self.size - action // self.size)
                right = abs(cell % self.size - action % self.size)
                is_in_line = down == right or down * right == 0
                if is_in_line:
                    merit += (-0.03 if player == now.turn else 0.2) / max(down, right)
        return min(1.0, merit)

    def cells_of(self, now: Record, player: int) -> Cells:
        low = high = 0
        for index in range(4):
            cell: Any = np.int64(now.amazons[player, index])
            place = cell + cell // self.size * (WIDTH - self.size)
            if place < BAND:
                low |= 1 << place
            else:
                high |= 1 << (place - BAND)
        return low, high

    def empty_cells(self, now: Record) -> Cells:
        low: Any = 0
        high: Any = 0
        for row in range(ROWS_IN_WORD):
            low |= np.int64(now.empty[row]) << (WIDTH * row)
            if ROWS_IN_WORD + row < self.size:
                high |= np.int64(now.empty[ROWS_IN_WORD + row]) << (WIDTH * row)
        return low, high

    def territory(self, now: Record) -> tuple[int, int]:
        """The mover's lead in cells that are reached sooner, and the cells reached as soon."""
        empty = unclaimed = self.empty_cells(now)
        own = self.cells_of(now, now.turn & 1)
        other = self.cells_of(now, ~now.turn & 1)
        lead = ties = 0
        while True:
            own = spread(own, empty)
            other = spread(other, empty)
            ours = count_cells(both(own, unclaimed))
            theirs = count_cells(both(other, unclaimed))
            if ours + theirs == 0:
                return lead, ties
            lead += ours - theirs
            ties += count_cells(both(both(own, other), unclaimed))
            unclaimed = without(without(unclaimed, own), other)

    def evaluate(self, now: Record) -> float:
        """Count the territory, and while much of it is contested, the freedom of each amazon."""
        lead, ties = self.territory(now)
        freedom = 0.0
        for index in range(4):
            freedom += math.sqrt(self.mobility(now, now.amazons[now.turn & 1, index]))
            freedom -= math.sqrt(self.mobility(now, now.amazons[~now.turn & 1, index]))
        tempo = (0.1 if now.stage == SHOOT else 0.2) * ties - 0.5
        lead_in_all = lead + tempo + freedom * min(ties, 15) / 10
        return guess(now.turn, lead_in_all / (1.5 + 1.2 * math.sqrt(ties)))


def twin(parameters: dict[str, Any]) -> Amazons | None:
    size = parameters["board_size"]
    return Amazons(size) if size in INSETS and len(parameters) == 1 else None
