"""Ten games as a model wrote them, knowing only the contract of `Rules`.

The compiler was later extended for what they use.
"""

from enum import IntEnum
from itertools import product
from math import comb

import numpy as np

from plywise.games import CHANCE, OVER, Rules

ORTHOGONAL = [(-1, 0), (0, 1), (1, 0), (0, -1)]
COMPASS = [(dr, dc) for dr in (-1, 0, 1) for dc in (-1, 0, 1) if (dr, dc) != (0, 0)]


def write_moves(moves, actions):
    moves[: len(actions)] = actions
    return len(actions)


def finish(now, winner):
    now.turn = OVER
    now.value = 0.5 if winner is None else 1.0 - winner


class Reversi(Rules):
    """Outflank the opponent's discs to flip them; the most discs wins."""

    def __init__(self, size=8):
        self.size = size
        self.pass_move = size * size
        self.branching = size * size - 4

    def start(self):
        board = np.zeros((self.size, self.size), dtype=np.int8)
        mid = self.size // 2
        board[mid - 1, mid] = board[mid, mid - 1] = 1
        board[mid - 1, mid - 1] = board[mid, mid] = -1
        return {"board": board}

    def flips(self, board, row, col, me):
        flipped = []
        for dr, dc in COMPASS:
            run = []
            r, c = row + dr, col + dc
            while 0 <= r < self.size and 0 <= c < self.size and board[r, c] == -me:
                run.append((r, c))
                r, c = r + dr, c + dc
            if run and 0 <= r < self.size and 0 <= c < self.size and board[r, c] == me:
                flipped.extend(run)
        return flipped

    def placements(self, board, me):
        return [
            r * self.size + c for r, c in np.argwhere(board == 0) if self.flips(board, r, c, me)
        ]

    def legal(self, now, moves):
        me = 1 if now.turn == 0 else -1
        return write_moves(moves, self.placements(now.board, me) or [self.pass_move])

    def play(self, now, action):
        me = 1 if now.turn == 0 else -1
        if action != self.pass_move:
            row, col = divmod(action, self.size)
            for r, c in self.flips(now.board, row, col, me):
                now.board[r, c] = me
            now.board[row, col] = me
        if self.placements(now.board, -me) or self.placements(now.board, me):
            now.turn = 1 - now.turn
        else:
            now.turn = OVER
            now.value = 0.5 + 0.5 * float(np.sign(now.board.sum()))


class Konane(Rules):
    """Hawaiian checkers: capture by jumping in a straight line; the last to jump wins."""

    EMPTY = "."
    STONES = "BW"

    def __init__(self, size=6):
        self.size = size
        self.branching = 2 * size * size

    def start(self):
        n = self.size
        board = [[self.STONES[(r + c) % 2] for c in range(n)] for r in range(n)]
        board[n // 2][n // 2] = board[n // 2][n // 2 - 1] = self.EMPTY
        return {"board": board}

    def jumps(self, board, row, col, enemy):
        for dr, dc in ORTHOGONAL:
            r, c = row + 2 * dr, col + 2 * dc
            while 0 <= r < self.size and 0 <= c < self.size:
                if board[r - dr][c - dc] != enemy or board[r][c] != self.EMPTY:
                    break
                yield r, c
                r += 2 * dr
                c += 2 * dc

    def legal(self, now, moves):
        n = self.size
        mine, enemy = self.STONES[now.turn], self.STONES[1 - now.turn]
        count = 0
        for row, line in enumerate(now.board):
            for col, stone in enumerate(line):
                if stone == mine:
                    for r, c in self.jumps(now.board, row, col, enemy):
                        moves[count] = (row * n + col) * n * n + r * n + c
                        count += 1
        return count

    def play(self, now, action):
        source, target = divmod(action, self.size**2)
        r0, c0 = divmod(source, self.size)
        r1, c1 = divmod(target, self.size)
        for r in range(min(r0, r1), max(r0, r1) + 1):
            for c in range(min(c0, c1), max(c0, c1) + 1):
                now.board[r][c] = self.EMPTY
        now.board[r1][c1] = self.STONES[now.turn]
        now.turn = 1 - now.turn


class Isolation(Rules):
    """Step like a king, then remove a square; a player who cannot step loses."""

    def __init__(self, rows=6, cols=8):
        self.rows = rows
        self.cols = cols
        self.branching = rows * cols

    def start(self):
        return {
            "pawns": [(self.rows // 2 - 1, 0), (self.rows // 2, self.cols - 1)],
            "removed": set(),
            "phase": "move",
        }

    def is_free(self, now, square):
        r, c = square
        if not (0 <= r < self.rows and 0 <= c < self.cols):
            return False
        return square not in now.removed and square not in now.pawns

    def legal(self, now, moves):
        if now.phase == "move":
            r, c = now.pawns[now.turn]
            squares = [(r + dr, c + dc) for dr, dc in COMPASS]
        else:
            squares = product(range(self.rows), range(self.cols))
        actions = [r * self.cols + c for r, c in squares if self.is_free(now, (r, c))]
        return write_moves(moves, actions)

    def play(self, now, action):
        square = divmod(action, self.cols)
        if now.phase == "move":
            now.pawns[now.turn] = square
            now.phase = "remove"
        else:
            now.removed.add(square)
            now.phase = "move"
            now.turn = 1 - now.turn


class Hexapawn(Rules):
    """Chess pawns on a tiny board: reach the far rank or leave the opponent stuck."""

    def __init__(self, rows=3, cols=3):
        self.rows, self.cols = rows, cols
        self.cells = rows * cols
        self.branching = 3 * cols

    def start(self):
        return dict(board=[1] * self.cols + [0] * (self.cells - 2 * self.cols) + [2] * self.cols)

    def legal(self, now, moves):
        me, other = (1, 2) if now.turn == 0 else (2, 1)
        forward = self.cols if now.turn == 0 else -self.cols
        found = []
        for square, piece in enumerate(now.board):
            if piece != me:
                continue
            ahead = square + forward
            if now.board[ahead] == 0:
                found.append((square, ahead))
            for side in (-1, 1):
                if 0 <= square % self.cols + side < self.cols and now.board[ahead + side] == other:
                    found.append((square, ahead + side))
        for i, (source, target) in enumerate(found):
            moves[i] = source * self.cells + target
        return len(found)

    def play(self, now, action):
        source, target = divmod(action, self.cells)
        now.board[source], now.board[target] = 0, now.board[source]
        if target // self.cols in (0, self.rows - 1):
            finish(now, now.turn)
        else:
            now.turn ^= 1


class Chomp(Rules):
    """Bite rectangles off a chocolate bar; whoever eats the poisoned corner loses."""

    def __init__(self, rows=4, cols=7):
        if rows < 1 or cols < 1:
            raise ValueError(f"a bar cannot be {rows} by {cols}")
        self.shape = (rows, cols)
        self.branching = rows * cols

    def start(self):
        return {"bar": np.ones(self.shape, dtype=bool)}

    def legal(self, now, moves):
        left = np.flatnonzero(now.bar)
        moves[: left.size] = left
        return left.size

    def play(self, now, action):
        row, col = np.unravel_index(action, self.shape)
        now.bar[row:, col:] = False
        if not now.bar.any():
            now.value = 0.0 if now.turn == 0 else 1.0
            now.turn = OVER
        else:
            now.turn = 1 - now.turn


class Kalah(Rules):
    """Sow seeds around the board and gather the most in your store."""

    def __init__(self, houses=6, seeds=4):
        self.houses = houses
        self.seeds = seeds
        self.stores = (houses, 2 * houses + 1)
        self.branching = houses

    def start(self):
        return {"pits": ([self.seeds] * self.houses + [0]) * 2}

    def side(self, player):
        first = player * (self.houses + 1)
        return range(first, first + self.houses)

    def legal(self, now, moves):
        return write_moves(moves, [pit for pit in self.side(now.turn) if now.pits[pit]])

    def play(self, now, action):
        pits, player = now.pits, now.turn
        store = self.stores[player]
        hand, pits[action] = pits[action], 0
        pit = action
        while hand:
            pit = (pit + 1) % len(pits)
            if pit != self.stores[1 - player]:
                pits[pit] += 1
                hand -= 1
        if pit in self.side(player) and pits[pit] == 1:
            opposite = 2 * self.houses - pit
            if pits[opposite]:
                pits[store] += pits[opposite] + 1
                pits[pit] = pits[opposite] = 0
        if any(all(pits[i] == 0 for i in self.side(p)) for p in (0, 1)):
            south, north = sum(pits[: self.houses + 1]), sum(pits[self.houses + 1 :])
            now.value = 1.0 if south > north else 0.0 if south < north else 0.5
            now.turn = OVER
        elif pit != store:
            now.turn = 1 - player


class RoyalGameOfUr(Rules):
    """Race your pieces home with four binary dice, by Finkel's rules."""

    ROSETTES = {4, 8, 14}
    SHARED = range(5, 13)
    HOME = 15
    PASS = 15

    def __init__(self, pieces=7, max_turns=1000):
        self.pieces = pieces
        self.max_turns = max_turns
        self.branching = max(pieces, 5)

    def start(self):
        spots = [[0] * self.pieces for _ in range(2)]
        return {"spots": spots, "mover": 0, "roll": None, "turns": 0, "turn": CHANCE}

    def chance_odds(self, now, action):
        return comb(4, action) / 16

    def can_land(self, now, target):
        if target >= self.HOME:
            return target == self.HOME
        if target in now.spots[now.mover]:
            return False
        return not (target == 8 and target in now.spots[1 - now.mover])

    def legal(self, now, moves):
        if now.turn == CHANCE:
            moves[:5] = range(5)
            return 5
        options = sorted(
            {
                spot
                for spot in now.spots[now.mover]
                if now.roll and self.can_land(now, spot + now.roll)
            }
        )
        return write_moves(moves, options or [self.PASS])

    def play(self, now, action):
        if now.turn == CHANCE:
            now.roll = action
            now.turn = now.mover
            return
        mine, theirs = now.spots[now.mover], now.spots[1 - now.mover]
        target = None
        if action != self.PASS:
            target = action + now.roll
            mine[mine.index(action)] = target
            if target in self.SHARED and target in theirs:
                theirs[theirs.index(target)] = 0
        now.roll = None
        now.turns += 1
        if mine.count(self.HOME) == self.pieces:
            finish(now, now.mover)
        elif now.turns >= self.max_turns:
            finish(now, None)
        else:
            if target not in self.ROSETTES:
                now.mover = 1 - now.mover
            now.turn = CHANCE


class FoxAndHounds(Rules):
    """A fox tries to slip past four hounds that can only move forward."""

    def __init__(self, size=8):
        self.size = size
        self.branching = max(4, size)
        self.squares = [(r, c) for r in range(size) for c in range(size) if (r + c) % 2]
        self.index = {square: i for i, square in enumerate(self.squares)}

    def start(self):
        last_row = [square for square in self.squares if square[0] == self.size - 1]
        hounds = tuple(square for square in self.squares if square[0] == 0)
        return {"fox": last_row[len(last_row) // 2], "hounds": hounds}

    def legal(self, now, moves):
        occupied = {now.fox, *now.hounds}
        pieces, steps = ([now.fox], (-1, 1)) if now.turn == 0 else (now.hounds, (1,))
        count = 0
        for i, (r, c) in enumerate(pieces):
            for dr, dc in product(steps, (-1, 1)):
                target = (r + dr, c + dc)
                if target in self.index and target not in occupied:
                    moves[count] = i * len(self.squares) + self.index[target]
                    count += 1
        return count

    def play(self, now, action):
        piece, where = divmod(action, len(self.squares))
        target = self.squares[where]
        if now.turn == 0:
            now.fox = target
        else:
            now.hounds = now.hounds[:piece] + (target,) + now.hounds[piece + 1 :]
        if now.fox[0] <= min(r for r, _ in now.hounds):
            finish(now, 0)
        else:
            now.turn = 1 - now.turn


class Mark(IntEnum):
    """What a square holds in Order and Chaos."""

    EMPTY = 0
    X = 1
    O = 2


class OrderAndChaos(Rules):
    """Both place X or O; Order wants five alike in a row and Chaos a full board without."""

    def __init__(self, size=6, length=5):
        self.size = size
        self.length = length
        self.branching = 2 * size * size

    def start(self):
        return {"grid": np.full((self.size, self.size), Mark.EMPTY, dtype=np.int8)}

    def legal(self, now, moves):
        empty = np.flatnonzero(now.grid == Mark.EMPTY)
        return write_moves(moves, np.concatenate([2 * empty, 2 * empty + 1]))

    def has_run(self, grid, row, col, mark):
        lines = (
            grid[row],
            grid[:, col],
            grid.diagonal(col - row),
            np.fliplr(grid).diagonal(self.size - 1 - col - row),
        )
        return any(
            np.all(line[i : i + self.length] == mark)
            for line in lines
            for i in range(len(line) - self.length + 1)
        )

    def play(self, now, action):
        row, col = divmod(action // 2, self.size)
        mark = Mark(action % 2 + 1)
        now.grid[row, col] = mark
        if self.has_run(now.grid, row, col, mark):
            now.turn, now.value = OVER, 1.0
        elif (now.grid != Mark.EMPTY).all():
            now.turn, now.value = OVER, 0.0
        else:
            now.turn = 1 - now.turn


def mask(squares):
    return sum(1 << (5 * r + c) for r, c in squares)


def bits(board):
    while board:
        lowest = board & -board
        yield lowest.bit_length() - 1
        board ^= lowest


class Teeko(Rules):
    """Drop four pieces, then slide them, to make a line or a square of four."""

    FULL = (1 << 25) - 1
    DROP = 25

    def __init__(self, max_plies=200):
        self.max_plies = max_plies
        self.branching = 32
        cells = list(product(range(5), repeat=2))
        shapes = [
            [(i * dr, i * dc) for i in range(4)] for dr, dc in [(0, 1), (1, 0), (1, 1), (1, -1)]
        ]
        shapes.append([(0, 0), (0, 1), (1, 0), (1, 1)])
        placed = ([(r + dr, c + dc) for dr, dc in shape] for r, c in cells for shape in shapes)
        self.wins = frozenset(mask(four) for four in placed if all(s in cells for s in four))
        self.near = [
            mask((r + dr, c + dc) for dr, dc in COMPASS if (r + dr, c + dc) in cells)
            for r, c in cells
        ]

    def start(self):
        return {"boards": [0, 0], "plies": 0}

    def legal(self, now, moves):
        mine = now.boards[now.turn]
        empty = self.FULL & ~(now.boards[0] | now.boards[1])
        if bin(mine).count("1") < 4:
            actions = [self.DROP * 25 + to for to in bits(empty)]
        else:
            actions = [at * 25 + to for at in bits(mine) for to in bits(self.near[at] & empty)]
        return write_moves(moves, actions)

    def play(self, now, action):
        source, target = divmod(int(action), 25)
        if source != self.DROP:
            now.boards[now.turn] &= ~(1 << source)
        now.boards[now.turn] |= 1 << target
        now.plies += 1
        if now.boards[now.turn] in self.wins:
            finish(now, now.turn)
        elif now.plies >= self.max_plies:
            finish(now, None)
        else:
            now.turn = 1 - now.turn


DRAFTS = [
    Reversi,
    Konane,
    Isolation,
    Hexapawn,
    Chomp,
    Kalah,
    RoyalGameOfUr,
    FoxAndHounds,
    OrderAndChaos,
    Teeko,
]
