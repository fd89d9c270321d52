"""Rules that each use many of the things that users write, and must run compiled."""

import copy
import functools
import itertools
import math
from collections import defaultdict
from enum import Enum, IntEnum
from typing import ClassVar

import numba
import numpy as np

from plywise.games import OVER, Rules


class Placing(Rules):
    """The players fill six cells, and whoever finds them full loses."""

    branching = 6

    def start(self):
        return {"board": np.zeros(6, bool), "sum": 0, **self.more()}

    def more(self):
        return {}

    def legal(self, now, moves):
        count = 0
        for cell in range(6):
            if not now.board[cell]:
                moves[count] = cell
                count += 1
        return count

    def play(self, now, action):
        now.board[action] = True
        now.turn = 1 - now.turn


class Stone(IntEnum):
    NONE = 0
    BLACK = 1
    WHITE = 2


@numba.njit("uint8(uint8)")
def scrambled(byte):
    return byte * 37 + 11


@functools.cache
def doubled(number, by=2):
    return number * by


class Assignments(Placing):
    def more(self):
        grid = np.arange(9).reshape(3, 3)
        return {"mine": np.arange(6), "theirs": np.zeros(6, int), "grid": grid, "row": [1, 2, 3]}

    def play(self, now, action):
        super().play(now, action)
        now.mine[action] += 7
        now.mine, now.theirs = now.theirs, now.mine
        old = now.grid
        now.grid = old.T if action % 2 else old[::-1]
        now.sum += old[0, 1]
        now.mine[1:] = now.mine[:-1]
        now.theirs[1:] += now.theirs[:-1]
        now.theirs[:] = now.theirs[::-1]
        before = now.row[:]
        now.row[0] += action
        now.row = [before[2], now.row[0], before[0]]


class Tables(Placing):
    def __init__(self):
        self.neighbours = [[1], [0, 2], [1, 3, 5], [], [3], [4, 2]]
        self.steps = [[(0, 1), (1, 0)], [(2, 2)]]
        self.worth = {cell: cell * cell for cell in range(0, 6, 2)}
        self.links = {(0, 1): [2, 3], (1, 1): [4]}
        self.named = {"low": 1, "high": 5}
        self.corners = {0, 5}
        self.spare = defaultdict(list, {1: [2]})

    def more(self):
        return {"last": None, "stone": Stone.BLACK, "pawns": [(0, 0), (1, 2)], "score": 0}

    def credit(self, now, amount, *, times=1, stone=Stone.WHITE):
        now.sum += amount * times + int(stone)

    def play(self, now, action):
        super().play(now, action)
        self.credit(now, len(self.neighbours[action]), times=doubled(action))
        for row, column in self.steps[now.turn]:
            now.pawns[now.turn] = (now.pawns[now.turn][0] + row, column)
            now.sum += (row, column) in now.pawns
        self.credit(now, self.worth.get(action, -1) + (action in self.corners), stone=Stone.NONE)
        if (now.turn, 1) in self.links and self.neighbours[action]:
            now.sum += self.links[now.turn, 1][-1] + self.named["low" if action else "high"]
        for cell, worth in self.worth.items():
            now.sum += worth * (now.last == cell) + len(self.spare[1])
        now.stone, now.last = Stone(3 - now.stone), action if action % 3 else None
        now.sum += now.stone.value + scrambled(action + 100)
        now.score += action / 2


class Generators(Placing):
    lines = ((0, 1, 2), (3, 4), (1, 3, 5))

    def legal(self, now, moves):
        free = [cell for cell in reversed(range(6)) if not now.board[cell]]
        moves[: len(free)] = free
        return len(free)

    def play(self, now, action):
        def taken(cell):
            return 0 <= cell < 6 and now.board[cell]

        super().play(now, action)
        now.sum += sum(taken(action + step) for step in (-1, 1))
        now.sum += max((cell for cell in range(6) if taken(cell) and cell != action), default=-1)
        now.sum += next(
            (a * b for a, b in itertools.product(range(3), repeat=2) if taken(a + b)), 9
        )
        # Only a generator that stops early stays on the board.
        now.sum += any(now.board[cell] for cell in range(action, 99))
        now.sum += len({cell % 2 for cell in range(6) if copy.copy(now.board)[cell]})
        if any(all(now.board[cell] for cell in line) for line in self.lines):
            now.value, now.turn = float(now.turn), OVER


class Phase(Enum):
    EARLY = "early"
    LATE = "late"


class Names(Placing):
    worth: ClassVar = {"x": 1, "o": 10}

    def more(self):
        grid = [[None] * 3 for _ in range(2)]
        return {"grid": grid, "phase": Phase.EARLY, "step": "place", "row": ["."] * 6}

    def marked(self, now):
        for row in now.grid:
            for mark in row:
                if mark is not None:
                    yield mark

    def play(self, now, action):
        if now.row[action] != ".":
            raise ValueError(f"{action} is taken")
        now.row[action] = now.grid[action // 3][action % 3] = "xo"[now.turn]
        super().play(now, action)
        now.sum += sum(self.worth[mark] for mark in self.marked(now)) + now.row.count("x")
        now.step = "capture" if now.step == "place" and now.row[0] in "xo" else "place"
        if now.phase is Phase.EARLY and now.grid[0][0] == now.grid[0][2] == "x":
            now.phase, now.grid[0][0] = Phase.LATE, None
        now.sum += math.comb(5, action) + (None in now.grid[1]) + ("x" in (m for m in now.row))


class Bitboards(Rules):
    """Python's integers and NumPy's, with their highest bits in use."""

    branching = 64
    full = (1 << 64) - 1

    def __init__(self):
        self.columns = [0x0101010101010101 << column for column in range(8)]

    def start(self):
        return {"sides": [1 << 63, 1], "seen": 0, "word": np.uint64(0), "hash": 1, "sum": 0}

    def legal(self, now, moves):
        own = now.sides[now.turn]
        free = (own >> 8 | own << 8 | own >> 1 | own << 1) & ~(own | now.sides[1 - now.turn])
        free, count = free & self.full, 0
        while free > 0:
            moves[count] = (free & -free).bit_length() - 1
            free, count = free & free - 1, count + 1
        return count

    def play(self, now, action):
        now.sides[now.turn] |= 1 << action
        now.seen = (now.seen ^ now.sides[0] * 0x9E3779B97F4A7C15 >> 7) % 2**64
        now.word |= np.uint64(1) << np.uint64(action)
        now.sum += bin(now.sides[0] & self.columns[7]).count("1") + now.seen % 1009
        now.sum += int(now.word >> 60 & 3) + (now.seen // 3 > 2**61)
        now.hash = now.hash * 6364136223846793005 + action
        mask = 0
        for column in self.columns[: action % 8]:
            mask |= column
        now.sum += (mask & now.sides[1]) >> 56
        now.turn = 1 - now.turn


COMPILED = [Assignments, Tables, Generators, Names, Bitboards]
