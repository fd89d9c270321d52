"""Quoridor for two. Player 0 starts in the last row, and a game that goes on too long is drawn.

A cell is `size * y + x`, with y = 0 at the top. An action is a place on a finer grid, which also
has the grooves between the cells: `(2 * size - 1) * row + column`. A wall goes by its upper or left
groove. A pawn's step goes by where it would lead from P, the second cell of the second row, and a
jump straight over the other pawn has the action of the step. On 3×3:

    [ 0]  1  [ 2]  3  [ 4]      Cells are in brackets.
      5   .    7   .    9       The walls that run down are 1, 3, 11 and 13.
    [10] 11  [ P] 13  [14]      The walls that run across are 5, 7, 15 and 17.
     15   .   17   .   19       A step up is 2, and a step down and to the right is 24.
    [20] 21  [22] 23  [24]

Inside this file, a wall is a number below `places`. It closes the EAST or the SOUTH side of two
cells, the first of which is (x, y), and it is `(size - 1) * ((size - 1) * side + y) + x`.
The fields of a position are:

    pawns    by player: the pawn's cell
    in_hand  by player: the number of walls that are left
    left     the number of moves until the draw
    open     for EAST and for SOUTH: the cells that can be left that way, as the bits of two words
    exits    by cell: a bit for each of EAST, SOUTH, WEST and NORTH that is open
    free     by wall: 1 if no wall that stands overlaps or crosses it
    groups   by corner of a cell: a label that is the same for corners that walls or the rim join
"""

from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record, count_bits, trailing_zeros
from plywise.games.library.common.bits import random_in_byte, shifted_down, signed
from plywise.games.library.common.fitted import Fitted
from plywise.games.protocol import OVER

MAX_SIZE = 11  # A set of cells has to fit in two words.
# A step is (x, y). The diagonal step 4 + k lies between the straight step k and the next one.
STEPS = (1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (-1, 1), (-1, -1), (1, -1)
EAST, SOUTH, WEST, NORTH = range(4)
OPPOSITE = 2  # Adding this to EAST or SOUTH gives WEST or NORTH.
NO_PATH = -1
NO_WALL = -1
# Each row has the log-odds with all walls in hand and with none, from scripts/fit_hints.py.
WEIGHTS = np.array(
    [
        [-0.212, -0.466],  # the shortest path
        [-0.049, 0.839],  # walls in hand
        [-0.554, -0.089],  # the root of their number
        [1.983, 1.912],  # a lead in the race against a player without walls
        [0.066, -0.003],  # a lead in the race
        [0.128, 0.257],  # the move
    ]
)


def _words(cells: Any) -> list[int]:
    bits = sum(1 << int(cell) for cell in cells)
    return [signed(bits), signed(bits >> 64)]


def _ways_beside_pawn(ways: int, way: int, beyond: int) -> int:
    """A pawn's steps, if it has the exits `ways`, and `way` leads to a pawn with those `beyond`.

    If a wall bars the jump, it may go round the other pawn instead.
    """
    jump_is_barred = (ways & ~beyond) >> way & 1
    if not jump_is_barred:
        return ways
    left, right = (way + 3) & 3, (way + 1) & 3
    round_the_left = (beyond >> left & 1) << (4 + left)
    round_the_right = (beyond >> right & 1) << (4 + way)
    return (ways ^ (1 << way)) | round_the_left | round_the_right


class Quoridor(Fitted):
    """A pawn always has a move, or else it would be walled in together with the other."""

    weights = WEIGHTS
    bookkeeping = ("exits", "groups")

    def __init__(self, size: int, walls: int) -> None:
        self.size = size
        self.walls = walls
        self.width = 2 * size - 1  # of the grid of actions
        self.places = 2 * (size - 1) ** 2
        self.branching = self.places + 5
        self.steps = np.array([x + y * size for x, y in STEPS])
        self.step_actions = np.array([2 + 2 * x + (2 + 2 * y) * self.width for x, y in STEPS])
        self.goals = np.array([_words(range(size)), _words(range(size * size - size, size * size))])

        # By wall, these are its side, its first cell, its action and the three corners it touches.
        side, y, x = np.indices((2, size - 1, size - 1)).reshape(3, -1)
        self.side = side
        self.cell = y * size + x
        self.wall_actions = (2 * y + side) * self.width + 2 * x + 1 - side
        middle = (y + 1) * (size + 1) + x + 1
        along = np.where(side == SOUTH, 1, size + 1)
        self.corners = np.stack([middle - along, middle, middle + along], 1)
        # By wall, these are the bits that it takes out of the field `open`.
        self.grooves = np.zeros((self.places, 2, 2), np.int64)
        for wall, cell in enumerate(self.cell):
            self.grooves[wall, side[wall]] = _words([cell, cell + self.steps[1 - side[wall]]])
        # An action means a wall, or if the number is negative, an index of STEPS less 8.
        self.meaning = np.zeros(self.width**2, np.int16)
        self.meaning[self.wall_actions] = range(self.places)
        self.meaning[self.step_actions] = range(-8, 0)

    def start(self) -> dict[str, Any]:
        size = self.size
        y, x = np.divmod(np.arange(size * size), size)
        is_open = [x < size - 1, y < size - 1, x > 0, y > 0]
        exits = sum(np.where(is_open[way], 1 << way, 0) for way in range(4))
        groups = np.pad(np.arange(1, (size - 1) ** 2 + 1).reshape(size - 1, -1), 1)  # The rim is 0.
        return {
            "pawns": [size * size - size + size // 2, size // 2],
            "in_hand": [self.walls] * 2,
            "left": 4 * size * size,
            "open": [_words(np.flatnonzero(is_open[side])) for side in (EAST, SOUTH)],
            "exits": np.array(exits, np.int8),
            "free": np.ones(self.places, np.int8),
            "groups": groups.ravel().astype(np.int8),
        }

    def open_with(self, now: Record, side: int, wall: int) -> tuple[Any, Any]:
        """The two words of the cells that are open on a side, with `wall` or NO_WALL added."""
        low, high = now.open[side, 0], now.open[side, 1]
        if wall >= 0:
            low &= ~self.grooves[wall, side, 0]
            high &= ~self.grooves[wall, side, 1]
        return low, high

    def distance(self, now: Record, player: int, wall: int) -> int:
        """The steps to the goal, or NO_PATH, if `wall` is added and pawns are no obstacle.

        This is a breadth-first search, whose cells so far are the words `low` and `high`.
        """
        size = self.size
        low_east, high_east = self.open_with(now, EAST, wall)
        low_south, high_south = self.open_with(now, SOUTH, wall)
        pawn = now.pawns[player]
        bit = 1 << (pawn & 63)
        low, high = (bit, 0) if pawn < 64 else (0, bit)
        steps = 0
        while not (low & self.goals[player, 0]) | (high & self.goals[player, 1]):
            east = (low & low_east) << 1
            west = (shifted_down(low, 1) | high << 63) & low_east
            south = (low & low_south) << size
            north = (shifted_down(low, size) | high << (64 - size)) & low_south
            next_low = low | east | west | south | north
            east = (high & high_east) << 1 | shifted_down(low & low_east, 63)
            west = (high >> 1) & high_east
            south = (high & high_south) << size | shifted_down(low & low_south, 64 - size)
            north = (high >> size) & high_south
            next_high = high | east | west | south | north
            if next_low == low and next_high == high:
                return NO_PATH
            low, high = next_low, next_high
            steps += 1
        return steps

    def groups_at(self, now: Record, wall: int) -> tuple[int, int, int]:
        corners = self.corners[wall]
        return now.groups[corners[0]], now.groups[corners[1]], now.groups[corners[2]]

    def fits(self, now: Record, wall: int) -> bool:
        """Whether a wall is legal. Only one that closes a ring of walls can cut a player off."""
        if not now.free[wall]:
            return False
        a, b, c = self.groups_at(now, wall)
        closes_ring = (a == b) | (b == c) | (a == c)
        if closes_ring:
            for player in range(2):
                if self.distance(now, player, wall) == NO_PATH:
                    return False
        return True

    def pawn_steps(self, now: Record, own: int, other: int) -> int:
        """A bit for each of STEPS that the pawn on `own` may take."""
        ways = int(now.exits[own])
        gap = abs(other - own)
        if (gap == 1) | (gap == self.size):
            way = EAST if gap == 1 else SOUTH
            if other < own:
                way += OPPOSITE
            return _ways_beside_pawn(ways, way, beyond=now.exits[other])
        return ways

    def legal(self, now: Record, moves: Ints) -> int:
        player = now.turn & 1
        count = 0
        ways = self.pawn_steps(now, now.pawns[player], now.pawns[1 - player])
        while ways:
            moves[count] = self.step_actions[trailing_zeros(ways)]
            ways &= ways - 1
            count += 1
        if now.in_hand[player]:
            for wall in range(self.places):
                moves[count] = self.wall_actions[wall]  # The next overwrites it, unless it fits.
                if self.fits(now, wall):
                    count += 1
        return count

    def random_move(self, now: Record, rng: Any) -> int:
        """Draw among all walls and the pawn's steps, and again if the wall does not fit."""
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
        self.close_sides(now, wall)
        self.forbid_overlaps(now, wall)
        self.join_groups(now, wall)

    def close_sides(self, now: Record, wall: int) -> None:
        side = self.side[wall]
        first = self.cell[wall]
        for cell in (first, first + self.steps[1 - side]):
            now.exits[cell] &= ~(1 << side)
            now.exits[cell + self.steps[side]] &= ~(1 << (side + OPPOSITE))
            now.open[side, cell >> 6] &= ~(1 << (cell & 63))

    def forbid_overlaps(self, now: Record, wall: int) -> None:
        """Rule out both walls with this one's middle, and the two that would share half of it."""
        side = self.side[wall]
        per_side = self.places // 2
        per_line = self.size - 1
        middle = wall - side * per_side
        now.free[middle] = now.free[middle + per_side] = 0
        stride = 1 if side == SOUTH else per_line
        rank = middle // stride % per_line
        before = wall - stride if rank > 0 else wall
        after = wall + stride if rank < per_line - 1 else wall
        now.free[before] = now.free[after] = 0

    def join_groups(self, now: Record, wall: int) -> None:
        a, b, c = self.groups_at(now, wall)
        for corner in range(len(now.groups)):
            old = now.groups[corner]
            now.groups[corner] = min(a, b, c) if (old == a) | (old == b) | (old == c) else old

    def stepped(self, own: int, other: int, way: int) -> int:
        """Where a step leads. One that meets the other pawn jumps over it."""
        step = self.steps[way]
        if own + step == other:
            return int(other + step)
        return int(own + step)

    def has_arrived(self, player: int, pawn: int) -> bool:
        return pawn >= self.size * (self.size - 1) if player else pawn < self.size

    def play(self, now: Record, action: int) -> None:
        player = now.turn & 1
        meaning = self.meaning[action]
        if meaning >= 0:
            self.build(now, meaning)
            now.in_hand[player] -= 1
        else:
            now.pawns[player] = self.stepped(now.pawns[player], now.pawns[1 - player], meaning & 7)
        now.turn = 1 - player
        now.left -= 1
        if now.left == 0:  # It is a draw even if the last move arrives.
            now.turn = OVER
        elif self.has_arrived(player, now.pawns[player]):
            now.turn = OVER
            now.value = 1.0 - player

    def random_rollout(self, now: Record, rng: Any) -> float:
        """Once the walls are used up, only the pawns need to be followed."""
        while now.in_hand[0] | now.in_hand[1]:
            self.play(now, self.random_move(now, rng))
            if now.turn == OVER:
                return float(now.value)
        player = now.turn & 1
        own, other = now.pawns[player], now.pawns[1 - player]
        for _ in range(now.left - 1):
            way = random_in_byte(self.pawn_steps(now, own, other), rng)
            own = self.stepped(own, other, way)
            if self.has_arrived(player, own):
                return float(1 - player)
            own, other = other, own
            player = 1 - player
        return 0.5

    # Hints

    def features_of(
        self, now: Record, player: int, path: int, their_path: int
    ) -> tuple[float, ...]:
        walls = now.in_hand[player]
        is_mover = player == now.turn
        is_ahead = path <= their_path if is_mover else path < their_path
        return (
            float(path),
            float(walls),
            walls**0.5,
            float(is_ahead and now.in_hand[1 - player] == 0),
            float(is_ahead),
            float(is_mover),
        )

    def features(self, now: Record) -> Any:
        player = now.turn & 1
        path = self.distance(now, player, NO_WALL)
        their_path = self.distance(now, 1 - player, NO_WALL)
        own = self.features_of(now, player, path, their_path)
        return own, self.features_of(now, 1 - player, their_path, path)

    def stage(self, now: Record) -> float:
        return float(1 - (now.in_hand[0] + now.in_hand[1]) / max(1, 2 * self.walls))


def twin(parameters: dict[str, Any]) -> Quoridor | None:
    size = parameters["board_size"]
    walls = parameters["wall_count"]
    known = parameters.keys() <= {"board_size", "wall_count", "players", "ansi_color_output"}
    covered = parameters["players"] == 2 and 3 <= size <= MAX_SIZE and walls >= 0
    return Quoridor(size, walls) if known and covered else None
