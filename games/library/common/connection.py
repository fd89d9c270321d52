"""Games on hexagonal cells that are won by a group of stones which touches certain sides.

A set of a cell's neighbours is a ring: six bits, one for each direction, clockwise.
"""

from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record, count_bits, trailing_zeros
from plywise.core.rng import next_word

from .placement import EMPTY, NO_CELL, Placement

WHOLE_RING = 63
ITSELF = 6  # as a seventh direction
MAX_TRIANGLE = 62  # a row is a word
_SLANTED = ((0, -1), (1, -1), (1, 0), (0, 1), (-1, 1), (-1, 0))


def turned(ring: Any, steps: int) -> Any:
    return (ring << steps | ring >> 6 - steps) & WHOLE_RING


def between(ring: Any) -> Any:
    """The directions that have one of `ring` on either hand."""
    return turned(ring, 1) & turned(ring, 5)


def _arcs(ring: int) -> list[int]:
    """One direction from each unbroken arc of `ring`, made up to three with ITSELF."""
    firsts = ring & ~turned(ring, 1) or ring & 1
    return [*(way for way in range(6) if firsts >> way & 1), ITSELF, ITSELF, ITSELF][:3]


_ARCS = np.array([_arcs(ring) for ring in range(64)], np.uint8)


class Connection(Placement):
    """`sides[player, y, x]` has a bit for each side that a cell is on; `won[bits]` says who wins.

    With `swap`, the second move may take over the first.
    """

    bookkeeping = (*Placement.bookkeeping, "near", "group", "touches", "first_rows", "empty_rows")

    def __init__(self, on_board: Any, steps: Any, sides: Any, won: Any, swap: bool) -> None:
        super().__init__(on_board)
        self.swap, self.cell_count, self.won = swap, self.branching, np.array(won)
        self.sides = np.reshape(sides, (2, -1)).astype(np.uint16)
        numbers = np.where(on_board, np.arange(self.area).reshape(on_board.shape), self.area)
        framed = np.pad(numbers, 1, constant_values=self.area)  # a spare cell is all that is off
        shifted = [np.roll(framed, (-y, -x), (0, 1))[1:-1, 1:-1].ravel() for x, y in steps]
        self.around = np.stack([*shifted, numbers.ravel()], 1).astype(np.uint16)
        inside = self.around[:, :6] != self.area
        self.inside = (inside << np.arange(6)).sum(1)
        self.way_back = (inside * turned(1 << np.arange(6), 3)).astype(np.uint8)
        self.rim = np.zeros((2, self.area), np.int64)  # sides that are as good as a player's stones
        self.label = np.min_scalar_type(self.area).type
        self.labels = np.arange(-(-self.area // 32) * 32).astype(self.label)  # whole vectors

    def start(self) -> dict[str, Any]:
        return super().start() | {
            "near": np.zeros((2, self.area + 1), np.int8),  # the ring of each player's stones
            "group": self.labels,  # named after its latest stone
            "touches": np.zeros(self.area, np.int16),  # the sides of each group
        }

    def groups_around(self, now: Record, player: int, cell: int) -> tuple[Any, Any, Any]:
        """The group of each arc of the player's stones, and for the rest the empty cell's own."""
        ring = now.near[player, cell] & WHOLE_RING
        return (
            now.group[self.around[cell, _ARCS[ring, 0]]],
            now.group[self.around[cell, _ARCS[ring, 1]]],
            now.group[self.around[cell, _ARCS[ring, 2]]],
        )

    def sides_joined(self, now: Record, player: int, cell: int) -> int:
        a, b, c = self.groups_around(now, player, cell)
        return int(self.sides[player, cell] | now.touches[a] | now.touches[b] | now.touches[c])

    def wins(self, now: Record, player: int, cell: int) -> bool:
        """Whether a stone on an empty cell would."""
        return bool(self.won[self.sides_joined(now, player, cell)])

    def add_stone(self, now: Record, player: int, cell: int) -> bool:
        wins = self.wins(now, player, cell)
        a, b, c = self.groups_around(now, player, cell)
        now.touches[cell] = self.sides_joined(now, player, cell)
        for way in range(6):
            now.near[player, self.around[cell, way]] |= self.way_back[cell, way]
        # A sweep of vector instructions beats union-find, whose branches cannot be predicted.
        name = self.labels[cell]
        for other in range(len(self.labels)):
            old = now.group[other]
            now.group[other] = name if (old == a) | (old == b) | (old == c) else old
        return wins

    # The swap rule

    def swap_action(self, now: Record) -> int:
        return int(self.area)

    def may_swap(self, now: Record) -> bool:
        return bool(self.swap and now.turn == 1 and now.room == self.cell_count - 1)

    def take_back_first(self, now: Record) -> None:
        cell = now.last
        now.empties[now.room], now.slot[cell] = cell, now.room
        now.room += 1
        now.owner[cell], now.touches[cell], now.key, now.last = EMPTY, 0, 0, NO_CELL
        for way in range(6):
            now.near[0, self.around[cell, way]] = 0

    def legal(self, now: Record, moves: Ints) -> int:
        count = super().legal(now, moves)
        if self.may_swap(now):
            moves[count] = self.swap_action(now)
            count += 1
        return count

    def random_move(self, now: Record, rng: Any) -> int:
        slot = self.below(rng, now.room + self.may_swap(now))
        return self.swap_action(now) if self.swap and slot == now.room else int(now.empties[slot])

    def play_past_swap(self, now: Record, rng: Any) -> None:
        while self.swap and (now.room == self.cell_count or self.may_swap(now)):
            self.play(now, self.random_move(now, rng))

    def moves_left(self, now: Record) -> int:
        return int(now.room + (self.swap and now.room >= self.cell_count - 1))

    # Hints

    def promising_moves(self, now: Record, moves: Ints) -> int:
        block = NO_CELL
        for slot in range(now.room):
            cell = now.empties[slot]
            if self.wins(now, now.turn, cell):
                moves[0] = cell
                return 1
            if self.wins(now, 1 - now.turn, cell):
                block = max(block, cell)
        if block == NO_CELL or self.may_swap(now):
            return self.legal(now, moves)
        moves[0] = block
        return 1

    def empty_around(self, now: Record, cell: int) -> int:
        return int(self.inside[cell] & ~(now.near[0, cell] | now.near[1, cell]))

    def bridge_savers(self, now: Record) -> int:
        """A bridge is two stones with two empty cells between: if one is taken, take the other."""
        own = now.near[now.turn, now.last] | self.rim[now.turn, now.last]
        return int(between(own) & self.empty_around(now, now.last))

    def informed_move(self, now: Record, rng: Any) -> int:
        savers = self.bridge_savers(now) if now.last != NO_CELL else 0
        if not savers:
            return self.random_move(now, rng)
        if savers & savers - 1:
            for _ in range(self.below(rng, count_bits(savers))):
                savers &= savers - 1
        return int(self.around[now.last, trailing_zeros(savers)])

    def move_merit(self, now: Record, action: int) -> float:
        if action == self.area or now.owner[action] != EMPTY:
            return 0.5  # the swap
        merit = self.cell_merit(now, action)
        if now.last != NO_CELL:
            for way in range(6):
                if self.around[now.last, way] == action:
                    merit += 0.3 if self.bridge_savers(now) >> way & 1 else 0.05
        return merit

    def cell_merit(self, now: Record, cell: int) -> float:
        """Up to 0.7. Joining, cutting and making a bridge are good."""
        own, theirs = now.near[now.turn, cell], now.near[1 - now.turn, cell]
        empty, bridges = self.empty_around(now, cell), False
        for way in range(6):
            if (empty & turned(empty, 5)) >> way & 1:
                bridges |= now.near[now.turn, self.around[cell, way]] >> (way + 1) % 6 & 1 != 0
        joins, cuts = _ARCS[own, 1] != ITSELF, _ARCS[theirs, 1] != ITSELF
        return float(0.47 + 0.07 * bridges + 0.04 * (joins + cuts) + 0.07 * (joins & cuts))


class Triangle(Connection):
    """Games that are Y on a triangle, perhaps with parts of it filled beforehand.

    A full board has exactly one winner, who is also the first to have connected. So a roll-out
    can fill the board at once. `filled` has player 0's stones in each row of the triangle.
    """

    def __init__(self, on_board: Any, sides: Any, won: Any, swap: bool, filled: list[int]) -> None:
        super().__init__(on_board, _SLANTED, sides, won, swap)
        self.rows, self.columns = on_board.shape
        self.filled = np.array(filled)
        self.row_cells = (on_board << np.arange(self.columns)).sum(1)
        self.row_of, column_of = np.divmod(np.arange(self.area, dtype=np.uint16), self.columns)
        self.bit_of = 1 << column_of.astype(np.int64)
        self.outermost = self.inside != WHOLE_RING

    def start(self) -> dict[str, Any]:
        return super().start() | {"first_rows": self.filled, "empty_rows": self.row_cells}

    def add_stone(self, now: Record, player: int, cell: int) -> bool:
        now.empty_rows[self.row_of[cell]] ^= self.bit_of[cell]
        now.first_rows[self.row_of[cell]] |= self.bit_of[cell] * (1 - player)
        return super().add_stone(now, player, cell)

    def take_back_first(self, now: Record) -> None:
        now.empty_rows[self.row_of[now.last]] ^= self.bit_of[now.last]
        now.first_rows[self.row_of[now.last]] ^= self.bit_of[now.last]
        super().take_back_first(now)

    def random_rollout(self, now: Record, rng: Any) -> float:
        self.play_past_swap(now, rng)
        self.fill(now, rng)
        # The majority of every three cells that touch makes a smaller board with the same winner.
        rows = now.first_rows
        for size in range(len(self.filled) - 1, 0, -1):
            upper = rows[0]
            for row in range(size):
                lower = rows[row + 1]
                rows[row] = upper & lower | (upper | lower) & upper >> 1
                upper = lower
        return float(rows[0] & 1)

    def fill(self, now: Record, rng: Any) -> None:
        """Toss a coin for each cell, then turn random stones until each player has their share."""
        surplus = -((now.room + 1 - now.turn) // 2)
        for row in range(self.rows):
            stones = np.int64(next_word(rng)) & now.empty_rows[row]
            now.first_rows[row] |= stones
            surplus += count_bits(stones)
        too_many, wrong = surplus > 0, abs(surplus)
        while wrong:
            cell = now.empties[self.below(rng, now.room)]
            row, bit = self.row_of[cell], self.bit_of[cell]
            turns = (now.first_rows[row] & bit != 0) == too_many
            now.first_rows[row] ^= bit * turns
            wrong -= turns

    def cell_merit(self, now: Record, cell: int) -> float:
        first, second = now.near[0, cell], now.near[1, cell]
        if self.outermost[cell] and not first | second:
            return 0.3
        first, second = first | self.rim[0, cell], second | self.rim[1, cell]
        if _useless(first, second) or _useless(second, first):
            return 0.1
        return super().cell_merit(now, cell)


def _useless(one: int, other: int) -> bool:
    """Whether the rings of the two players' stones leave a cell nothing to connect."""
    two = one & turned(one, 1)
    three = two & turned(one, 2)
    facing = three & turned(other, 4) | two & turned(other, 3) & turned(other, 4)
    return bool(three & turned(one, 3) | facing)
