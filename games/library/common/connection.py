"""Games on hexagonal cells that are won by a group of stones which touches certain sides.

A set of a cell's neighbours is a ring: six bits, one for each direction, clockwise. An arc is an
unbroken part of a ring. To the fields of `placement.py` the position adds these:

- `near[player, cell]` is the ring of the player's stones around a cell. The last cell is a spare
  one, which stands for all that lies off the board.
- `group[cell]` names a stone's group by its latest stone. An empty cell is a group of its own.
- `touches[group]` has a bit for each side that the group touches.
"""

import math
from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record, count_bits, trailing_zeros

from .bits import without_lowest
from .placement import EMPTY, NO_CELL, Placement

WHOLE_RING = 0b111111
ITSELF = 6  # a seventh direction, which leads from a cell to itself
_VECTOR = 32  # the most labels that one vector instruction handles


def turned(ring: Any, steps: int) -> Any:
    """A ring, turned clockwise."""
    return (ring << steps | ring >> (6 - steps)) & WHOLE_RING


def between(ring: Any) -> Any:
    """The directions that have one of `ring` on either hand."""
    return turned(ring, 1) & turned(ring, 5)


def _arcs(ring: int) -> list[int]:
    """One direction from each arc of `ring`, made up to three with ITSELF."""
    firsts = 1 if ring == WHOLE_RING else ring & ~turned(ring, 1)
    directions = [direction for direction in range(6) if firsts >> direction & 1]
    return directions + [ITSELF] * (3 - len(directions))


_ARCS = np.array([_arcs(ring) for ring in range(WHOLE_RING + 1)], np.uint8)


def _neighbours(on_board: Any, steps: Any) -> Any:
    """The cell in each direction from each cell, with the spare one for what is off the board."""
    spare = on_board.size
    cells = np.where(on_board, np.arange(on_board.size).reshape(on_board.shape), spare)
    framed = np.pad(cells, 1, constant_values=spare)
    shifted = [np.roll(framed, (-y, -x), axis=(0, 1))[1:-1, 1:-1].ravel() for x, y in steps]
    return np.stack([*shifted, cells.ravel()], axis=1).astype(np.uint16)


class Connection(Placement):
    """A subclass gives the shape of the board, and says which sides must be joined.

    `steps` has the (x, y) of each direction. `sides[player, y, x]` has a bit for each side that a
    cell is on, and `won[bits]` says whether a group that touches those sides wins. With `swap`, the
    second move may take over the first.
    """

    bookkeeping = (*Placement.bookkeeping, "near", "group", "touches")

    def __init__(self, on_board: Any, steps: Any, sides: Any, won: Any, *, swap: bool) -> None:
        super().__init__(on_board)
        self.swap = swap
        self.cell_count = self.branching
        self.won = np.array(won)
        self.sides = np.reshape(sides, (2, -1)).astype(np.uint16)
        self.around = _neighbours(on_board, steps)  # [cell, direction]
        has_neighbour = self.around[:, :6] != self.area
        rings = 1 << np.arange(6)  # of one direction each
        # This is the ring of each cell's neighbours that are on the board.
        self.inside = np.where(has_neighbour, rings, 0).sum(axis=1)
        # This is the bit that a cell has in the ring of its neighbour in each direction.
        self.way_back = np.where(has_neighbour, turned(rings, 3), 0).astype(np.uint8)
        # This is the ring of the sides around each cell that are as good as a player's stones.
        self.rim = np.zeros((2, self.area), np.int64)
        padded_area = math.ceil(self.area / _VECTOR) * _VECTOR
        self.labels = np.arange(padded_area).astype(np.min_scalar_type(self.area))

    def start(self) -> dict[str, Any]:
        return super().start() | {
            "near": np.zeros((2, self.area + 1), np.int8),
            "group": self.labels,
            "touches": np.zeros(self.area, np.int16),
        }

    def groups_around(self, now: Record, player: int, cell: int) -> tuple[Any, Any, Any]:
        """The group of each arc of the player's stones, made up to three with the cell's own."""
        ring = now.near[player, cell] & WHOLE_RING
        return (
            now.group[self.around[cell, _ARCS[ring, 0]]],
            now.group[self.around[cell, _ARCS[ring, 1]]],
            now.group[self.around[cell, _ARCS[ring, 2]]],
        )

    def sides_joined(self, now: Record, player: int, cell: int) -> int:
        """The sides that the group of a stone on this empty cell would touch."""
        a, b, c = self.groups_around(now, player, cell)
        return int(self.sides[player, cell] | now.touches[a] | now.touches[b] | now.touches[c])

    def wins(self, now: Record, player: int, cell: int) -> bool:
        """Whether a stone on this empty cell would win."""
        return bool(self.won[self.sides_joined(now, player, cell)])

    def add_stone(self, now: Record, player: int, cell: int) -> bool:
        wins = self.wins(now, player, cell)
        a, b, c = self.groups_around(now, player, cell)
        now.touches[cell] = self.sides_joined(now, player, cell)
        for direction in range(6):
            now.near[player, self.around[cell, direction]] |= self.way_back[cell, direction]
        # A sweep of vector instructions beats union-find, whose branches cannot be predicted.
        label = self.labels[cell]
        for other in range(len(self.labels)):
            old = now.group[other]
            is_joined = (old == a) | (old == b) | (old == c)
            now.group[other] = label if is_joined else old
        return wins

    # The swap rule

    def swap_action(self, now: Record) -> int:
        return int(self.area)

    def may_swap(self, now: Record) -> bool:
        return bool(self.swap and now.turn == 1 and now.room == self.cell_count - 1)

    def take_back_first(self, now: Record) -> None:
        """Remove the only stone on the board, and leave the turn as it is."""
        cell = now.last
        now.empties[now.room] = cell
        now.slot[cell] = now.room
        now.room += 1
        now.owner[cell] = EMPTY
        now.touches[cell] = 0
        now.key = 0
        now.last = NO_CELL
        for direction in range(6):
            now.near[0, self.around[cell, direction]] = 0

    def legal(self, now: Record, moves: Ints) -> int:
        count = super().legal(now, moves)
        if self.may_swap(now):
            moves[count] = self.swap_action(now)
            count += 1
        return count

    def random_move(self, now: Record, rng: Any) -> int:
        choices = now.room + 1 if self.may_swap(now) else now.room
        slot = self.below(rng, choices)
        if self.swap and slot == now.room:
            return self.swap_action(now)
        return int(now.empties[slot])

    def play_past_swap(self, now: Record, rng: Any) -> None:
        """Make random moves until no swap can come."""
        while self.swap and (now.room == self.cell_count or self.may_swap(now)):
            self.play(now, self.random_move(now, rng))

    def moves_left(self, now: Record) -> int:
        swap_may_come = self.swap and now.room >= self.cell_count - 1
        return int(now.room + 1 if swap_may_come else now.room)

    # Hints

    def promising_moves(self, now: Record, moves: Ints) -> int:
        """One move that wins, or else one that blocks a win, or else all moves."""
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
        """The ring of a cell's empty neighbours."""
        return int(self.inside[cell] & ~(now.near[0, cell] | now.near[1, cell]))

    def bridge_savers(self, now: Record) -> int:
        """The ring of the cells around the last stone that save one of the mover's bridges.

        A bridge is two stones with two empty cells between them. If the opponent takes one of those
        cells, the other still joins the stones.
        """
        own = now.near[now.turn, now.last] | self.rim[now.turn, now.last]
        return int(between(own) & self.empty_around(now, now.last))

    def informed_move(self, now: Record, rng: Any) -> int:
        """Save a bridge if one is under attack."""
        savers = self.bridge_savers(now) if now.last != NO_CELL else 0
        if not savers:
            return self.random_move(now, rng)
        has_choice = without_lowest(savers) != 0
        if has_choice:
            for _ in range(self.below(rng, count_bits(savers))):
                savers = without_lowest(savers)
        return int(self.around[now.last, trailing_zeros(savers)])

    def move_merit(self, now: Record, action: int) -> float:
        """A cell beside the last stone gains a little, and much if it saves a bridge."""
        is_swap = action == self.area or now.owner[action] != EMPTY
        if is_swap:
            return 0.5
        merit = self.cell_merit(now, action)
        if now.last != NO_CELL:
            for direction in range(6):
                if self.around[now.last, direction] == action:
                    merit += 0.3 if self.bridge_savers(now) >> direction & 1 else 0.05
        return merit

    def makes_bridge(self, now: Record, cell: int) -> bool:
        """Whether the mover has a stone just beyond two adjacent empty neighbours of the cell."""
        empty = self.empty_around(now, cell)
        empty_pairs = empty & turned(empty, 5)  # the first direction of each
        found = False
        for direction in range(6):
            if empty_pairs >> direction & 1:
                own = now.near[now.turn, self.around[cell, direction]]
                next_direction = (direction + 1) % 6
                found |= (own >> next_direction & 1) != 0
        return found

    def cell_merit(self, now: Record, cell: int) -> float:
        """A merit of at most 0.7. It is good to join stones, to cut them and to make a bridge."""
        own, theirs = now.near[now.turn, cell], now.near[1 - now.turn, cell]
        joins = _ARCS[own, 1] != ITSELF
        cuts = _ARCS[theirs, 1] != ITSELF
        merit = 0.47
        if self.makes_bridge(now, cell):
            merit += 0.07
        if joins and cuts:
            return merit + 2 * 0.04 + 0.07
        return merit + 0.04 if joins or cuts else merit
