"""TwixT. A peg is linked at once to its player's pegs a knight's move away, unless links cross.

Cells are numbered up each column. Player 0 joins the bottom and the top, and only a player's own
pegs go on their two sides. Player 1 swaps by playing on the first peg, which then turns round.
"""

import itertools
import math
from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record, trailing_zeros
from plywise.games.library.common.fitted import Fitted
from plywise.games.protocol import OVER

STEPS = (1, 2), (2, 1), (2, -1), (1, -2), (-1, -2), (-2, -1), (-2, 1), (-1, 2)
INSIDE, CORNER = 2, 3  # the zones that are not a player's sides
BOTH_SIDES = 3
MARGIN = 3  # a link that crosses another starts no further from it
EMPTY = 2
UNLIKELY, LIKELY = 0.02, 0.25  # two guesses at the chance that a player gets an empty cell
# Log-odds on an empty board and on a half full one, from scripts/fit_hints.py.
WEIGHTS = np.array(
    [
        [0.05, 0.212],  # the log of the paths from side to side, if empty cells are UNLIKELY
        [1.995, -2.103],  # the same if they are LIKELY
        [0.194, 0.316],  # the first of these for the mover alone
        [-0.147, -0.687],  # the second
        [3.447, 1.695],  # the move
    ]
)


def crosses(step: tuple[int, int], start: tuple[int, ...], other: tuple[int, int]) -> bool:
    """Whether a link from the origin crosses one from `start`."""

    def parts(way: Any, one: Any, two: Any) -> bool:
        return bool((way[0] * one[1] - way[1] * one[0]) * (way[0] * two[1] - way[1] * two[0]) < 0)

    (x, y), (right, up) = start, other
    ends_apart = parts(step, start, (x + right, y + up))
    return ends_apart and parts(other, (-x, -y), (step[0] - x, step[1] - y))


class Twixt(Fitted):
    """If a player has no move, the game is drawn."""

    weights = WEIGHTS
    bookkeeping = ("first", "empties", "slot", "near", "group", "touches", "paths")

    def __init__(self, size: int) -> None:
        self.size, self.area, self.branching = size, size * size, size * (size - 2)
        x, y = np.divmod(np.arange(self.area), size)
        self.sides = np.array([(z == 0) + 2 * (z == size - 1) for z in (y, x)], np.int8)
        on_rim = self.sides > 0
        self.zone = np.select([on_rim.all(0), *on_rim], [CORNER, 0, 1], INSIDE)
        self.onward = np.array([np.lexsort((x, y)), np.lexsort((y, x))], np.uint16)
        self.swapped = y * size + size - 1 - x
        right, up = np.transpose(STEPS)
        to_x, to_y = x[:, None] + right, y[:, None] + up
        inside = (np.minimum(to_x, to_y) >= 0) & (np.maximum(to_x, to_y) < size)
        self.around = np.where(inside, to_x * size + to_y, self.area).astype(np.uint16)
        # A link is numbered by its left end, on a board with a margin, and by its direction.
        height, ways = size + MARGIN, np.arange(8)
        left_x, left_y = np.where(ways < 4, x[:, None], to_x), np.where(ways < 4, y[:, None], to_y)
        links = 4 * ((left_x + 1) * height + left_y + MARGIN) + ways % 4
        self.links, self.all_links = (links * inside).astype(np.uint16), 4 * (size + 2) * height
        starts = list(itertools.product(range(-MARGIN, MARGIN + 1), repeat=2))
        self.crossing = np.array(
            [
                [
                    4 * (start[0] * height + start[1]) + other - way
                    for start, other in itertools.product(starts, range(4))
                    if crosses(STEPS[way], start, STEPS[other])
                ]
                for way in range(4)
            ]
        )

    def start(self) -> dict[str, Any]:
        cells = [np.flatnonzero(self.zone == zone) for zone in (0, 1, INSIDE)]
        empties, slot = (
            np.zeros((3, len(cells[INSIDE]) + 3), np.uint16),
            np.zeros(self.area, np.uint16),
        )
        for zone, members in enumerate(cells):
            empties[zone, : len(members)], slot[members] = members, range(len(members))
        return {
            "pegs": 0,
            "first": 0,
            # The first `room` of a zone's `empties` are empty, in any order; `slot` is the inverse.
            "room": list(map(len, cells)),
            "empties": empties,
            "slot": slot,
            "near": np.zeros((2, self.area + 1), np.uint8),  # a bit for each step to a player's peg
            "group": np.arange(self.area, dtype=np.uint16),  # the next peg on the way to its root
            "touches": np.zeros(self.area, np.int8),  # the sides of each root's group
            "owner": np.full(self.area, EMPTY, np.int8),
            "paths": np.zeros((self.area + 1, 2)),  # room for `features_of` to work in
            "crossed": np.zeros(self.all_links, np.int8),
        }

    def choices(self, now: Record, player: int) -> int:
        return int(now.room[INSIDE] + now.room[player])

    def choice(self, now: Record, player: int, rank: int) -> int:
        outside = rank >= now.room[INSIDE]
        return int(now.empties[player if outside else INSIDE, rank - now.room[INSIDE] * outside])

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
        """Returns whether it wins."""
        zone, slot = self.zone[cell], now.slot[cell]
        now.room[zone], now.owner[cell] = now.room[zone] - 1, player
        moved = now.empties[zone, now.room[zone]]
        now.empties[zone, slot], now.slot[moved] = moved, slot
        for way in range(8):
            now.near[player, self.around[cell, way]] |= 1 << (way ^ 4)
        ways, touches = int(now.near[player, cell]), int(self.sides[player, cell])
        while ways:
            way, ways = trailing_zeros(ways), ways & ways - 1
            link = self.links[cell, way]
            if not now.crossed[link]:
                for index in range(self.crossing.shape[1]):
                    now.crossed[link + self.crossing[way & 3, index]] = 1
                root = self.root(now, self.around[cell, way])
                now.group[root], touches = cell, touches | now.touches[root]
        now.touches[cell] = touches
        return touches == BOTH_SIDES

    def play(self, now: Record, action: int) -> None:
        """The first peg is put in only once it has not been swapped."""
        player, wins = now.turn & 1, False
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
            now.turn, now.value = OVER, 1.0 - player
        else:
            now.turn = 1 - player if self.choices(now, 1 - player) else OVER

    # Hints

    def sides_joined(self, now: Record, player: int, cell: int) -> int:
        ways, touches = int(now.near[player, cell]), int(self.sides[player, cell])
        while ways:
            way, ways = trailing_zeros(ways), ways & ways - 1
            if not now.crossed[self.links[cell, way]]:
                touches |= now.touches[self.root(now, self.around[cell, way])]
        return touches

    def promising_moves(self, now: Record, moves: Ints) -> int:
        count = self.legal(now, moves)
        for index in range(count):
            if self.sides_joined(now, now.turn, moves[index]) == BOTH_SIDES:
                moves[0] = moves[index]
                return 1
        return count

    def features_of(self, now: Record, player: int) -> tuple[float, ...]:
        """Sums over the paths that never turn back, so short ones count, and so do alternatives."""
        short = many = 0.0
        for cell in self.onward[player]:
            one = other = float(self.sides[player, cell] == 1)
            for way in range(2 + 2 * player, 6 + 2 * player):
                is_open = 1 - now.crossed[self.links[cell, way]]
                one += is_open * now.paths[self.around[cell, way], 0]
                other += is_open * now.paths[self.around[cell, way], 1]
            owner = now.owner[cell]
            free = (owner == EMPTY) & (self.sides[1 - player, cell] == 0)
            one = now.paths[cell, 0] = one * ((owner == player) + UNLIKELY * free)
            other = now.paths[cell, 1] = other * ((owner == player) + LIKELY * free)
            arrives = self.sides[player, cell] == 2
            short, many = short + one * arrives, many + other * arrives
        short = math.log(short + UNLIKELY ** (0.75 * self.size))
        many, mover = math.log(many + LIKELY ** (0.75 * self.size)), float(player == now.turn)
        return short, many, short * mover, many * mover, mover

    def features(self, now: Record) -> Any:
        return self.features_of(now, now.turn & 1), self.features_of(now, ~now.turn & 1)

    def stage(self, now: Record) -> float:
        return float(min(1.0, 2 * now.pegs / self.area))

    def moves_left(self, now: Record) -> int:
        return int(now.room[0] + now.room[1] + now.room[INSIDE] + 1)


def twin(parameters: dict[str, Any]) -> Twixt | None:
    known = parameters.keys() <= {"board_size", "ansi_color_output"}
    return Twixt(parameters["board_size"]) if known else None
