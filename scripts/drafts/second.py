"""Ten games as a model wrote them, knowing only the contract of `Rules`.

They were written after the compiler.
"""

from itertools import combinations

from plywise.games import CHANCE, OVER, Rules

DIRECTIONS = [(dr, dc) for dr in (-1, 0, 1) for dc in (-1, 0, 1) if (dr, dc) != (0, 0)]
LINES = [(0, 1, 2), (3, 4, 5), (6, 7, 8), (0, 3, 6), (1, 4, 7), (2, 5, 8), (0, 4, 8), (2, 4, 6)]


def fill(moves, actions):
    for i, action in enumerate(actions):
        moves[i] = action
    return len(actions)


def finish(now, winner=None):
    now.turn = OVER
    now.value = 0.5 if winner is None else 1.0 - winner


class Pente(Rules):
    """Get five in a row, or capture five pairs by flanking them."""

    def __init__(self, size=9, pairs=5):
        self.size = size
        self.pairs = pairs
        self.branching = size * size

    def start(self):
        return {"stones": {}, "captures": [0, 0]}

    def legal(self, now, moves):
        if not now.stones:
            moves[0] = self.size // 2 * (self.size + 1)
            return 1
        free = [i for i in range(self.size**2) if divmod(i, self.size) not in now.stones]
        return fill(moves, free)

    def run(self, stones, row, col, dr, dc):
        length = 0
        while stones.get((row + dr * (length + 1), col + dc * (length + 1))) == stones[row, col]:
            length += 1
        return length

    def play(self, now, action):
        me, other = now.turn, 1 - now.turn
        row, col = divmod(action, self.size)
        now.stones[row, col] = me
        for dr, dc in DIRECTIONS:
            a, b, c = [(row + k * dr, col + k * dc) for k in (1, 2, 3)]
            if now.stones.get(a) == now.stones.get(b) == other and now.stones.get(c) == me:
                del now.stones[a], now.stones[b]
                now.captures[me] += 1
        longest = max(
            1 + self.run(now.stones, row, col, dr, dc) + self.run(now.stones, row, col, -dr, -dc)
            for dr, dc in DIRECTIONS[:4]
        )
        if longest >= 5 or now.captures[me] >= self.pairs:
            finish(now, me)
        elif len(now.stones) == self.size**2:
            finish(now)
        else:
            now.turn = other


class ThreeMensMorris(Rules):
    """Place three men each, then slide them along the lines to make a row."""

    def __init__(self, max_plies=60):
        self.max_plies = max_plies
        self.branching = 12
        self.neighbours = {point: set() for point in range(9)}
        for a, b, c in LINES:
            self.neighbours[a].add(b)
            self.neighbours[b].update((a, c))
            self.neighbours[c].add(b)

    def start(self):
        return {"board": [None] * 9, "plies": 0}

    def legal(self, now, moves):
        if now.board.count(now.turn) < 3:
            return fill(moves, [i for i, man in enumerate(now.board) if man is None])
        slides = [
            9 * source + target
            for source, man in enumerate(now.board)
            if man == now.turn
            for target in sorted(self.neighbours[source])
            if now.board[target] is None
        ]
        return fill(moves, slides)

    def play(self, now, action):
        me = now.turn
        source, target = divmod(action, 9)
        if now.plies >= 6:
            now.board[source] = None
        now.board[target] = me
        now.plies += 1
        if any(all(now.board[i] == me for i in line) for line in LINES):
            finish(now, me)
        elif now.plies >= self.max_plies:
            finish(now)
        else:
            now.turn = 1 - me


class Notakto(Rules):
    """Both players mark X on several boards; whoever kills the last board loses."""

    def __init__(self, boards=3):
        self.boards = boards
        self.branching = 9 * boards

    def start(self):
        return {"marks": [set() for _ in range(self.boards)]}

    @staticmethod
    def dead(marks):
        return any(marks.issuperset(line) for line in LINES)

    def legal(self, now, moves):
        count = 0
        for board, marks in enumerate(now.marks):
            if self.dead(marks):
                continue
            for cell in range(9):
                if cell not in marks:
                    moves[count] = 9 * board + cell
                    count += 1
        return count

    def play(self, now, action):
        board, cell = divmod(action, 9)
        now.marks[board].add(cell)
        if all(map(self.dead, now.marks)):
            finish(now, 1 - now.turn)
        else:
            now.turn = 1 - now.turn


class Cram(Rules):
    """Lay dominoes either way on a grid; the last player to fit one wins."""

    def __init__(self, rows=5, cols=5):
        self.rows = rows
        self.cols = cols
        self.dominoes = []
        for r in range(rows):
            for c in range(cols):
                if c + 1 < cols:
                    self.dominoes.append(((r, c), (r, c + 1)))
                if r + 1 < rows:
                    self.dominoes.append(((r, c), (r + 1, c)))
        self.branching = len(self.dominoes)

    def start(self):
        return {"covered": [[False] * self.cols for _ in range(self.rows)]}

    def legal(self, now, moves):
        count = 0
        for i, domino in enumerate(self.dominoes):
            if not any(now.covered[r][c] for r, c in domino):
                moves[count] = i
                count += 1
        return count

    def play(self, now, action):
        for r, c in self.dominoes[action]:
            now.covered[r][c] = True
        now.turn = 1 - now.turn


class MuTorere(Rules):
    """Slide stones round an eight-pointed star until the opponent is blocked."""

    CENTRE = 8
    COLOURS = "BW"

    def __init__(self, max_plies=100):
        self.max_plies = max_plies
        self.branching = 4

    def start(self):
        return {"board": list("BBBBWWWW."), "plies": 0}

    def legal(self, now, moves):
        mine, theirs = self.COLOURS[now.turn], self.COLOURS[1 - now.turn]
        gap = now.board.index(".")
        actions = []
        for point, stone in enumerate(now.board):
            if stone != mine:
                continue
            beside = ((point - 1) % 8, (point + 1) % 8)
            if gap == self.CENTRE:
                if theirs in (now.board[p] for p in beside):
                    actions.append(point)
            elif point == self.CENTRE or gap in beside:
                actions.append(point)
        return fill(moves, actions)

    def play(self, now, action):
        gap = now.board.index(".")
        now.board[gap], now.board[action] = now.board[action], "."
        now.plies += 1
        if now.plies >= self.max_plies:
            finish(now)
        else:
            now.turn = 1 - now.turn


class Alquerque(Rules):
    """Step or jump along the lines of a 5x5 board; captures are compulsory and chain."""

    def __init__(self, max_quiet=40):
        self.max_quiet = max_quiet
        self.branching = 56

    def start(self):
        return {"board": [0] * 12 + [None] + [1] * 12, "jumper": None, "quiet": 0}

    def rays(self, point, distance):
        row, col = divmod(point, 5)
        for dr, dc in DIRECTIONS:
            if dr and dc and (row + col) % 2:
                continue
            r, c = row + distance * dr, col + distance * dc
            if 0 <= r < 5 and 0 <= c < 5:
                yield 5 * r + c

    def jumps(self, now, point):
        return [
            25 * point + target
            for target in self.rays(point, 2)
            if now.board[target] is None and now.board[(point + target) // 2] == 1 - now.turn
        ]

    def legal(self, now, moves):
        if now.jumper is not None:
            return fill(moves, self.jumps(now, now.jumper))
        men = [p for p, man in enumerate(now.board) if man == now.turn]
        jumps = [jump for p in men for jump in self.jumps(now, p)]
        steps = [25 * p + q for p in men for q in self.rays(p, 1) if now.board[q] is None]
        return fill(moves, jumps or steps)

    def play(self, now, action):
        source, target = divmod(action, 25)
        now.board[source], now.board[target] = None, now.turn
        now.jumper = None
        now.quiet += 1
        if target in self.rays(source, 2):
            now.board[(source + target) // 2] = None
            now.quiet = 0
            if self.jumps(now, target):
                now.jumper = target
                return
        if now.quiet >= self.max_quiet:
            finish(now)
        else:
            now.turn = 1 - now.turn


class Sim(Rules):
    """Colour the edges between six dots; a triangle of your own colour loses."""

    def __init__(self, dots=6):
        self.dots = dots
        self.edges = list(combinations(range(dots), 2))
        self.branching = len(self.edges)

    def start(self):
        return {"colour": dict.fromkeys(self.edges)}

    def legal(self, now, moves):
        return fill(moves, [i for i, edge in enumerate(self.edges) if now.colour[edge] is None])

    def owner(self, now, a, b):
        return now.colour[tuple(sorted((a, b)))]

    def play(self, now, action):
        me = now.turn
        a, b = self.edges[action]
        now.colour[a, b] = me
        for c in set(range(self.dots)) - {a, b}:
            if self.owner(now, a, c) == self.owner(now, b, c) == me:
                finish(now, 1 - me)
                return
        if None in now.colour.values():
            now.turn = 1 - me
        else:
            finish(now)


class Quixo(Rules):
    """Take a cube from the rim and push it back in from another side to make a full line."""

    def __init__(self, size=5, max_plies=200):
        self.size = size
        self.max_plies = max_plies
        last = size - 1
        self.pushes = []
        for r in range(size):
            for c in range(size):
                if r in (0, last) or c in (0, last):
                    for end in [(r, 0), (r, last), (0, c), (last, c)]:
                        if end != (r, c):
                            self.pushes.append(((r, c), end))
        self.branching = len(self.pushes)

    def start(self):
        return {"grid": [[" "] * self.size for _ in range(self.size)], "plies": 0}

    def legal(self, now, moves):
        allowed = (" ", "XO"[now.turn])
        actions = [i for i, ((r, c), _) in enumerate(self.pushes) if now.grid[r][c] in allowed]
        return fill(moves, actions)

    def has_line(self, grid, mark):
        lines = grid + [list(column) for column in zip(*grid)]
        lines.append([row[i] for i, row in enumerate(grid)])
        lines.append([row[-1 - i] for i, row in enumerate(grid)])
        return [mark] * self.size in lines

    def play(self, now, action):
        me, other = now.turn, 1 - now.turn
        (r, c), (end_r, end_c) = self.pushes[action]
        if end_r == r:
            now.grid[r].pop(c)
            now.grid[r].insert(end_c, "XO"[me])
        else:
            column = [row[c] for row in now.grid]
            column.pop(r)
            column.insert(end_r, "XO"[me])
            for row, cube in zip(now.grid, column):
                row[c] = cube
        now.plies += 1
        if self.has_line(now.grid, "XO"[other]):
            finish(now, other)
        elif self.has_line(now.grid, "XO"[me]):
            finish(now, me)
        elif now.plies >= self.max_plies:
            finish(now)
        else:
            now.turn = other


class Kayles(Rules):
    """Knock down one pin or two adjacent pins; whoever takes the last pin wins."""

    def __init__(self, pins=12):
        self.pins = pins
        self.branching = 2 * pins - 1

    def start(self):
        return {"standing": [True] * self.pins}

    def legal(self, now, moves):
        actions = []
        for pin, up in enumerate(now.standing):
            if up:
                actions.append(2 * pin)
                if pin + 1 < self.pins and now.standing[pin + 1]:
                    actions.append(2 * pin + 1)
        moves[: len(actions)] = actions
        return len(actions)

    def play(self, now, action):
        pin, extra = divmod(action, 2)
        now.standing[pin : pin + extra + 1] = [False] * (extra + 1)
        if any(now.standing):
            now.turn = 1 - now.turn
        else:
            finish(now, now.turn)


class Senet(Rules):
    """Race along thirty squares by throws of four sticks, swapping with unguarded enemies."""

    ODDS = {1: 4, 2: 6, 3: 4, 4: 1, 5: 1}
    PASS, REBIRTH, BEAUTY, WATER, OFF = 0, 15, 26, 27, 31

    def __init__(self, pieces=5, max_throws=1000):
        self.pieces = pieces
        self.max_throws = max_throws
        self.branching = max(pieces, len(self.ODDS))

    def start(self):
        men = [list(range(first, 2 * self.pieces + 1, 2)) for first in (1, 2)]
        return {"men": men, "mover": 0, "throw": 0, "throws": 0, "turn": CHANCE}

    def chance_odds(self, now, action):
        return self.ODDS[action] / 16

    def can_move(self, now, square):
        mine, theirs = now.men[now.mover], now.men[1 - now.mover]
        target = square + now.throw
        if square > self.BEAUTY:
            return target == self.OFF or square == 30
        if square < self.BEAUTY < target or target in mine:
            return False
        if target in theirs and (target >= self.BEAUTY or {target - 1, target + 1} & set(theirs)):
            return False
        return not any(all(s + k in theirs for k in range(3)) for s in range(square, target - 2))

    def legal(self, now, moves):
        if now.turn == CHANCE:
            return fill(moves, list(self.ODDS))
        return fill(moves, [s for s in now.men[now.turn] if self.can_move(now, s)] or [self.PASS])

    def play(self, now, action):
        if now.turn == CHANCE:
            now.throw, now.turn = action, now.mover
            now.throws += 1
            return
        mine, theirs = now.men[now.mover], now.men[1 - now.mover]
        if action != self.PASS:
            mine.remove(action)
            target = action + now.throw
            if target == self.WATER:
                target = next(s for s in range(self.REBIRTH, 0, -1) if s not in mine + theirs)
            elif target in theirs:
                theirs[theirs.index(target)] = action
            if target < self.OFF:
                mine.append(target)
        if not mine:
            finish(now, now.mover)
        elif now.throws >= self.max_throws:
            finish(now)
        else:
            if action == self.PASS or now.throw in (2, 3):
                now.mover = 1 - now.mover
            now.turn = CHANCE


DRAFTS = [Pente, ThreeMensMorris, Notakto, Cram, MuTorere, Alquerque, Sim, Quixo, Kayles, Senet]
