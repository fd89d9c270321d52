"""Quoridor for two. Player 0 starts in the last row, and a game that goes on too long is drawn.

Actions are places on a grid that has the cells and the grooves between them. A wall is named by
its first groove, and a pawn's step by where it would lead from the second cell of the second row.
"""

from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record, count_bits, trailing_zeros
from plywise.games.library.common.bits import random_in_byte, shifted_down, signed
from plywise.games.library.common.fitted import Fitted
from plywise.games.protocol import OVER

MAX_SIZE = 11  # a set of cells is two words
STEPS = (1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (-1, 1), (-1, -1), (1, -1)
EAST, SOUTH = 0, 1
NO_PATH = -1
# Log-odds with all walls in hand and with none, from scripts/fit_hints.py.
WEIGHTS = np.array(
    [
        [-0.212, -0.466],  # the shortest path
        [-0.049, 0.839],  # walls in hand
        [-0.554, -0.089],  # their root
        [1.983, 1.912],  # a lead in the race against a player without walls
        [0.066, -0.003],  # a lead in the race
        [0.128, 0.257],  # the move
    ]
)


def _words(cells: Any) -> list[int]:
    bits = sum(1 << int(cell) for cell in cells)
    return [signed(bits), signed(bits >> 64)]


class Quoridor(Fitted):
    """A pawn always has a move, or else it would be walled in together with the other."""

    weights = WEIGHTS
    bookkeeping = ("exits", "groups")

    def __init__(self, size: int, walls: int) -> None:
        self.size, self.walls = size, walls
        self.width, self.places = 2 * size - 1, 2 * (size - 1) ** 2
        self.branching = self.places + 5
        self.steps = np.array([x + y * size for x, y in STEPS])
        self.step_actions = np.array([2 + 2 * x + (2 + 2 * y) * self.width for x, y in STEPS])
        self.goals = np.array([_words(range(size)), _words(range(size * size - size, size * size))])
        # A wall closes the east or the south side of two cells, and touches three corners.
        side, y, x = np.indices((2, size - 1, size - 1)).reshape(3, -1)
        self.side, self.cell = side, y * size + x
        self.wall_actions = (2 * y + side) * self.width + 2 * x + 1 - side
        middle, along = (y + 1) * (size + 1) + x + 1, np.where(side, 1, size + 1)
        self.corners = np.stack([middle - along, middle, middle + along], 1)
        self.grooves = np.zeros((self.places, 2, 2), np.int64)
        for wall, cell in enumerate(self.cell):
            self.grooves[wall, side[wall]] = _words([cell, cell + self.steps[1 - side[wall]]])
        self.meaning = np.zeros(self.width**2, np.int16)  # a wall, or a step less 8
        self.meaning[self.wall_actions] = range(self.places)
        self.meaning[self.step_actions] = range(-8, 0)

    def start(self) -> dict[str, Any]:
        size = self.size
        y, x = np.divmod(np.arange(size * size), size)
        ways = [x < size - 1, y < size - 1, x > 0, y > 0]
        groups = np.pad(np.arange(1, (size - 1) ** 2 + 1).reshape(size - 1, -1), 1)
        return {
            "pawns": [size * size - size + size // 2, size // 2],
            "in_hand": [self.walls] * 2,
            "left": 4 * size * size,
            "open": [_words(np.flatnonzero(way)) for way in ways[:2]],  # cells, by EAST and SOUTH
            "exits": np.dot((1, 2, 4, 8), ways).astype(np.int8),  # by cell
            "free": np.ones(self.places, np.int8),  # where no other wall is in the way
            "groups": groups.ravel().astype(np.int8),  # of corners that walls or the rim join
        }

    def distance(self, now: Record, player: int, wall: int) -> int:
        """To the goal, if pawns are no obstacle and `wall` is added, unless that is negative."""
        gone, pawn, size = self.grooves[max(wall, 0)], now.pawns[player], self.size
        adds = -(wall >= 0)
        east, far_east = (
            now.open[0, 0] & ~(gone[0, 0] & adds),
            now.open[0, 1] & ~(gone[0, 1] & adds),
        )
        south, far_south = (
            now.open[1, 0] & ~(gone[1, 0] & adds),
            now.open[1, 1] & ~(gone[1, 1] & adds),
        )
        near, far, steps = (pawn < 64) << (pawn & 63), (pawn >= 64) << (pawn & 63), 0
        while not near & self.goals[player, 0] | far & self.goals[player, 1]:
            wider = near | (near & east) << 1 | (shifted_down(near, 1) | far << 63) & east
            wider |= (near & south) << size | (shifted_down(near, size) | far << 64 - size) & south
            further = far | (far & far_east) << 1 | far >> 1 & far_east
            further |= (far & far_south) << size | far >> size & far_south
            further |= shifted_down(near & east, 63) | shifted_down(near & south, 64 - size)
            if wider == near and further == far:
                return NO_PATH
            near, far, steps = wider, further, steps + 1
        return steps

    def fits(self, now: Record, wall: int) -> bool:
        """Only a wall that closes a ring of walls can cut a player off."""
        if not now.free[wall]:
            return False
        corners = self.corners[wall]
        a, b, c = now.groups[corners[0]], now.groups[corners[1]], now.groups[corners[2]]
        for player in range(2 * ((a == b) | (b == c) | (a == c))):
            if self.distance(now, player, wall) == NO_PATH:
                return False
        return True

    def pawn_steps(self, now: Record, own: int, other: int) -> int:
        """A bit for each of STEPS. If a wall bars the jump, the pawn may go round the other."""
        ways, gap = int(now.exits[own]), abs(other - own)
        if (gap == 1) | (gap == self.size):
            way = (gap != 1) + 2 * (other < own)
            beyond = now.exits[other]
            if (ways & ~beyond) >> way & 1:
                left, right = way + 3 & 3, way + 1 & 3
                ways ^= 1 << way | (beyond >> left & 1) << 4 + left
                ways |= (beyond >> right & 1) << 4 + way
        return ways

    def legal(self, now: Record, moves: Ints) -> int:
        player, count = now.turn & 1, 0
        ways = self.pawn_steps(now, now.pawns[player], now.pawns[1 - player])
        while ways:
            moves[count] = self.step_actions[trailing_zeros(ways)]
            ways, count = ways & ways - 1, count + 1
        for wall in range(self.places if now.in_hand[player] else 0):
            moves[count] = self.wall_actions[wall]
            count += self.fits(now, wall)
        return count

    def random_move(self, now: Record, rng: Any) -> int:
        player = now.turn & 1
        ways = self.pawn_steps(now, now.pawns[player], now.pawns[1 - player])
        while now.in_hand[player]:
            wall = self.below(rng, self.places + count_bits(ways))
            if wall >= self.places:
                break
            if self.fits(now, wall):
                return int(self.wall_actions[wall])
        return int(self.step_actions[random_in_byte(ways, rng)])

    def build(self, now: Record, wall: int) -> None:
        side, half, row = self.side[wall], self.places // 2, self.size - 1
        along, cell = self.steps[1 - side], self.cell[wall]
        for each in (cell, cell + along):
            now.exits[each] &= ~(1 << side)
            now.exits[each + self.steps[side]] &= ~(4 << side)
            now.open[side, each >> 6] &= ~(1 << (each & 63))
        place, stride = wall - side * half, 1 if side else row
        rank = place // stride % row
        now.free[place] = now.free[place + half] = 0
        now.free[wall - stride * (rank > 0)] = now.free[wall + stride * (rank < row - 1)] = 0
        corners = self.corners[wall]
        a, b, c = now.groups[corners[0]], now.groups[corners[1]], now.groups[corners[2]]
        for corner in range(len(now.groups)):
            old = now.groups[corner]
            now.groups[corner] = min(a, b, c) if (old == a) | (old == b) | (old == c) else old

    def stepped(self, own: int, other: int, way: int) -> int:
        step = self.steps[way]
        return int(own + step + step * (own + step == other))

    def has_arrived(self, player: int, pawn: int) -> bool:
        return pawn >= self.size * (self.size - 1) if player else pawn < self.size

    def play(self, now: Record, action: int) -> None:
        player, meaning = now.turn & 1, self.meaning[action]
        if meaning >= 0:
            self.build(now, meaning)
            now.in_hand[player] -= 1
        else:
            now.pawns[player] = self.stepped(now.pawns[player], now.pawns[1 - player], meaning & 7)
        now.turn, now.left = 1 - player, now.left - 1
        if now.left == 0:  # even if the last move arrives
            now.turn = OVER
        elif self.has_arrived(player, now.pawns[player]):
            now.turn, now.value = OVER, 1.0 - player

    def random_rollout(self, now: Record, rng: Any) -> float:
        while now.in_hand[0] | now.in_hand[1]:
            self.play(now, self.random_move(now, rng))
            if now.turn == OVER:
                return float(now.value)
        player = now.turn & 1
        own, other = now.pawns[player], now.pawns[1 - player]
        for _ in range(now.left - 1):
            own = self.stepped(own, other, random_in_byte(self.pawn_steps(now, own, other), rng))
            if self.has_arrived(player, own):
                return float(1 - player)
            own, other, player = other, own, 1 - player
        return 0.5

    # Hints

    def features_of(
        self, now: Record, player: int, path: int, their_path: int
    ) -> tuple[float, ...]:
        walls, mover = now.in_hand[player], player == now.turn
        ahead = path < their_path + mover
        return (
            float(path),
            float(walls),
            walls**0.5,
            float(ahead and now.in_hand[1 - player] == 0),
            float(ahead),
            float(mover),
        )

    def features(self, now: Record) -> Any:
        player = now.turn & 1
        own, other = self.distance(now, player, -1), self.distance(now, 1 - player, -1)
        return self.features_of(now, player, own, other), self.features_of(
            now, 1 - player, other, own
        )

    def stage(self, now: Record) -> float:
        return float(1 - (now.in_hand[0] + now.in_hand[1]) / max(1, 2 * self.walls))


def twin(parameters: dict[str, Any]) -> Quoridor | None:
    size, walls = parameters["board_size"], parameters["wall_count"]
    known = parameters.keys() <= {"board_size", "wall_count", "players", "ansi_color_output"}
    covered = parameters["players"] == 2 and 3 <= size <= MAX_SIZE and walls >= 0
    return Quoridor(size, walls) if known and covered else None
