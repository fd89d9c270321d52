"""TwixT. A peg is linked at once to its player's pegs a knight's move away, unless links cross.

An action is a cell, `size * x + y`, so cells are numbered up each column. Player 0 joins the bottom
and the top, and only a player's own pegs go on their two sides. Player 1 swaps by playing on the
first peg, which then turns a quarter round. Each cell is in a zone. On 5×5:

    cells                zones
    4  9 14 19 24        C 0 0 0 C      0 and 1 are the sides of those players,
    3  8 13 18 23        1 I I I 1      I is INSIDE, and C is CORNER.
    2  7 12 17 22        1 I I I 1
    1  6 11 16 21        1 I I I 1
    0  5 10 15 20        C 0 0 0 C

A way is an index of STEPS, and `way ^ 4` is its reverse. The fields of a position are:

    pegs     the number of moves so far
    first    the cell of the first move, whose peg enters the other fields only with the second
    room     by zone: the number of its empty cells
    empties  by zone: those cells in any order, in its first `room` places
    slot     by empty cell: its place in its zone's `empties`
    near     by player and cell: a bit for each way that leads to a peg of that player's
    group    by peg: the next peg on the way to the root of its linked group
    touches  by root: the sides that its group touches, as FIRST_SIDE and SECOND_SIDE
    owner    by cell: 0, 1 or EMPTY
    paths    working space for `features_of`
    crossed  by link, as `_link_numbers` has them: 1 if a link that stands would cross it
"""

import itertools
import math
from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record, trailing_zeros
from plywise.games.library.common.branchless import only_if
from plywise.games.library.common.fitted import Fitted
from plywise.games.protocol import OVER

STEPS = (1, 2), (2, 1), (2, -1), (1, -2), (-1, -2), (-2, -1), (-2, 1), (-1, 2)
INSIDE, CORNER = 2, 3  # the zones that are not a player's sides
FIRST_SIDE, SECOND_SIDE, BOTH_SIDES = 1, 2, 3
MARGIN = 3  # A link that crosses another starts no further from it than this.
EMPTY = 2
UNLIKELY, LIKELY = 0.02, 0.25  # two guesses at the chance that a player gets an empty cell
# Each row has the log-odds on an empty board and on a half full one, from scripts/fit_hints.py.
WEIGHTS = np.array(
    [
        [0.05, 0.212],  # the log of the paths from side to side, if empty cells are UNLIKELY
        [1.995, -2.103],  # that log, if they are LIKELY
        [0.194, 0.316],  # the first of these for the mover alone
        [-0.147, -0.687],  # the second of these for the mover alone
        [3.447, 1.695],  # the move
    ]
)


def crosses(step: tuple[int, int], start: tuple[int, ...], other: tuple[int, int]) -> bool:
    """Whether the link by `step` from the origin crosses the link by `other` from `start`."""
    x, y = start
    other_end = x + other[0], y + other[1]
    seen_from_start = (-x, -y), (step[0] - x, step[1] - y)
    return _separates(step, start, other_end) and _separates(other, *seen_from_start)


def _separates(line: tuple[int, ...], one: tuple[int, ...], other: tuple[int, ...]) -> bool:
    """Whether two points lie on opposite sides of a line through the origin."""
    side_of_one = line[0] * one[1] - line[1] * one[0]
    side_of_other = line[0] * other[1] - line[1] * other[0]
    return side_of_one * side_of_other < 0


def _link_numbers(size: int) -> Any:
    """The number of the link from each cell in each way, or 0 if it would leave the board.

    It is four times its left end, on a board with a margin, plus its way from there.
    """
    links = np.zeros((size * size, len(STEPS)), np.uint16)
    for x, y, way in np.ndindex(size, size, len(STEPS)):
        end = x + STEPS[way][0], y + STEPS[way][1]
        if min(end) >= 0 and max(end) < size:
            left_x, left_y = min((x, y), end)
            left_end = (left_x + 1) * (size + MARGIN) + left_y + MARGIN
            links[size * x + y, way] = 4 * left_end + way % 4
    return links


def _crossing_offsets(size: int, way: int) -> list[int]:
    """What to add to the number of a link in this way, to get each link that crosses it."""
    offsets = []
    for x, y in itertools.product(range(-MARGIN, MARGIN + 1), repeat=2):
        for other in range(4):
            if crosses(STEPS[way], (x, y), STEPS[other]):
                offsets.append(4 * (x * (size + MARGIN) + y) + other - way)
    return offsets


class Twixt(Fitted):
    """If a player has no move, the game is drawn."""

    weights = WEIGHTS
    bookkeeping = ("first", "empties", "slot", "near", "group", "touches", "paths")

    def __init__(self, size: int) -> None:
        self.size = size
        self.area = size * size
        self.branching = size * (size - 2)
        x, y = np.divmod(np.arange(self.area), size)
        # By player and cell, `sides` has the side of that player's that the cell is on, or 0.
        progress = np.array([y, x])
        self.sides = np.zeros((2, self.area), np.int8)
        self.sides[progress == 0] = FIRST_SIDE
        self.sides[progress == size - 1] = SECOND_SIDE
        on_rim = self.sides > 0
        self.zone = np.select([on_rim.all(0), *on_rim], [CORNER, 0, 1], INSIDE)
        # By player, `onward` has all cells in order from the first side to the second.
        self.onward = np.array([np.lexsort((x, y)), np.lexsort((y, x))], np.uint16)
        self.swapped = y * size + size - 1 - x
        # By cell and way, `around` has the cell that is reached, or `area` if it is off the board.
        right, up = np.transpose(STEPS)
        to_x, to_y = x[:, None] + right, y[:, None] + up
        inside = (np.minimum(to_x, to_y) >= 0) & (np.maximum(to_x, to_y) < size)
        self.around = np.where(inside, to_x * size + to_y, self.area).astype(np.uint16)
        self.links = _link_numbers(size)
        self.all_links = 4 * (size + 2) * (size + MARGIN)
        self.crossing = np.array([_crossing_offsets(size, way) for way in range(4)])

    def start(self) -> dict[str, Any]:
        cells = [np.flatnonzero(self.zone == zone) for zone in (0, 1, INSIDE)]
        empties = np.zeros((3, len(cells[INSIDE]) + 3), np.uint16)
        slot = np.zeros(self.area, np.uint16)
        for zone, members in enumerate(cells):
            empties[zone, : len(members)] = members
            slot[members] = range(len(members))
        return {
            "pegs": 0,
            "first": 0,
            "room": list(map(len, cells)),
            "empties": empties,
            "slot": slot,
            "near": np.zeros((2, self.area + 1), np.uint8),
            "group": np.arange(self.area, dtype=np.uint16),
            "touches": np.zeros(self.area, np.int8),
            "owner": np.full(self.area, EMPTY, np.int8),
            "paths": np.zeros((self.area + 1, 2)),
            "crossed": np.zeros(self.all_links, np.int8),
        }

    def choices(self, now: Record, player: int) -> int:
        return int(now.room[INSIDE] + now.room[player])

    def choice(self, now: Record, player: int, rank: int) -> int:
        """One of a player's moves. Those inside come before those on the player's sides."""
        inside = now.room[INSIDE]
        zone, slot = (INSIDE, rank) if rank < inside else (player, rank - inside)
        return int(now.empties[zone, slot])

    def legal(self, now: Record, moves: Ints) -> int:
        count = self.choices(now, now.turn)
        for rank in range(count):
            moves[rank] = self.choice(now, now.turn, rank)
        return count

    def random_move(self, now: Record, rng: Any) -> int:
        return self.choice(now, now.turn, self.below(rng, self.choices(now, now.turn)))

    def root(self, now: Record, cell: int) -> int:
        while now.group[cell] != cell:
            cell = int(now.group[cell])
        return cell

    def add_peg(self, now: Record, player: int, cell: int) -> bool:
        """Put in a peg with its links, and tell whether it wins."""
        now.owner[cell] = player
        zone = self.zone[cell]
        slot = now.slot[cell]
        now.room[zone] -= 1
        last_empty = now.empties[zone, now.room[zone]]
        now.empties[zone, slot] = last_empty
        now.slot[last_empty] = slot
        for way in range(8):
            now.near[player, self.around[cell, way]] |= 1 << (way ^ 4)
        ways = int(now.near[player, cell])
        touches = int(self.sides[player, cell])
        while ways:
            way = trailing_zeros(ways)
            ways &= ways - 1
            link = self.links[cell, way]
            if not now.crossed[link]:
                for index in range(self.crossing.shape[1]):
                    now.crossed[link + self.crossing[way & 3, index]] = 1
                root = self.root(now, self.around[cell, way])
                now.group[root] = cell
                touches |= now.touches[root]
        now.touches[cell] = touches
        return touches == BOTH_SIDES

    def play(self, now: Record, action: int) -> None:
        """The first peg is put in with the second move, which shows whether it is swapped."""
        player = now.turn & 1
        wins = False
        if now.pegs == 0:
            now.first = action
        elif now.pegs == 1 and action == now.first:
            self.add_peg(now, 1, self.swapped[action])
        else:
            if now.pegs == 1:
                self.add_peg(now, 0, now.first)
            wins = self.add_peg(now, player, action)
        now.pegs += 1
        if wins:
            now.turn = OVER
            now.value = 1.0 - player
        else:
            now.turn = 1 - player if self.choices(now, 1 - player) else OVER

    # Hints

    def sides_joined(self, now: Record, player: int, cell: int) -> int:
        """The sides that a new peg's group would touch."""
        ways = int(now.near[player, cell])
        touches = int(self.sides[player, cell])
        while ways:
            way = trailing_zeros(ways)
            ways &= ways - 1
            if not now.crossed[self.links[cell, way]]:
                touches |= now.touches[self.root(now, self.around[cell, way])]
        return touches

    def promising_moves(self, now: Record, moves: Ints) -> int:
        """A move that wins at once, or else all moves."""
        count = self.legal(now, moves)
        for index in range(count):
            if self.sides_joined(now, now.turn, moves[index]) == BOTH_SIDES:
                moves[0] = moves[index]
                return 1
        return count

    def chance_of_peg(self, now: Record, player: int, cell: int, if_free: float) -> float:
        """The chance that the player has, or will get, a peg on the cell."""
        owner = now.owner[cell]
        is_free = (owner == EMPTY) & (self.sides[1 - player, cell] == 0)
        if owner == player:
            return 1.0
        return if_free if is_free else 0.0

    def features_of(self, now: Record, player: int) -> tuple[float, ...]:
        """Sum the chances of all paths from side to side that never turn back.

        With UNLIKELY cells the short paths count most, and with LIKELY ones the many alternatives.
        `paths` holds those two sums for the paths that end on each cell.
        """
        short = many = 0.0
        first_way_back = 2 + 2 * player
        for cell in self.onward[player]:
            short_here = many_here = 1.0 if self.sides[player, cell] == FIRST_SIDE else 0.0
            for way in range(first_way_back, first_way_back + 4):
                crossed = now.crossed[self.links[cell, way]]
                short_here += only_if(now.paths[self.around[cell, way], 0], 1 - crossed)
                many_here += only_if(now.paths[self.around[cell, way], 1], 1 - crossed)
            short_here *= self.chance_of_peg(now, player, cell, UNLIKELY)
            many_here *= self.chance_of_peg(now, player, cell, LIKELY)
            now.paths[cell, 0] = short_here
            now.paths[cell, 1] = many_here
            if self.sides[player, cell] == SECOND_SIDE:
                short += short_here
                many += many_here
        # A long path is added to each sum, so that a player without any still has a logarithm.
        short = math.log(short + UNLIKELY ** (0.75 * self.size))
        many = math.log(many + LIKELY ** (0.75 * self.size))
        if player == now.turn:
            return short, many, short, many, 1.0
        return short, many, 0.0, 0.0, 0.0

    def features(self, now: Record) -> Any:
        return self.features_of(now, now.turn & 1), self.features_of(now, ~now.turn & 1)

    def stage(self, now: Record) -> float:
        return float(min(1.0, 2 * now.pegs / self.area))

    def moves_left(self, now: Record) -> int:
        return int(now.room[0] + now.room[1] + now.room[INSIDE] + 1)


def twin(parameters: dict[str, Any]) -> Twixt | None:
    known = parameters.keys() <= {"board_size", "ansi_color_output"}
    return Twixt(parameters["board_size"]) if known else None
