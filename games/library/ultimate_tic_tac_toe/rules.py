"""Ultimate tic-tac-toe. Where a player may choose the board, that is a move of its own."""

from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record, count_bits
from plywise.games.library.common.bits import list_bits
from plywise.games.protocol import OVER
from plywise.games.rules.library_rules import LibraryRules

ALL, ANY = 511, -1
LINES = 0o7, 0o70, 0o700, 0o111, 0o222, 0o444, 0o421, 0o124
# For each set of the nine cells: whether it has a line, the cells that give it one, and its cells.
HAS_LINE = np.array([any(marks & line == line for line in LINES) for marks in range(512)])
GAPS = np.array(
    [sum(1 << cell for cell in range(9) if HAS_LINE[marks | 1 << cell]) for marks in range(512)],
    np.int16,
)
CELLS = np.array([sorted(range(9), key=lambda c: ~marks >> c & 1) for marks in range(512)], np.int8)


class UltimateTicTacToe(LibraryRules):
    branching = 9
    always_has_a_move = True

    def start(self) -> dict[str, Any]:
        marks, won = np.zeros((2, 9), np.uint16), np.zeros(2, np.uint16)
        return {"board": ANY, "open": ALL, "marks": marks, "won": won}

    def empty(self, now: Record, board: int) -> Any:
        return ALL & ~np.int64(now.marks[0, board & 15] | now.marks[1, board & 15])

    def options(self, now: Record) -> Any:
        return now.open if now.board == ANY else self.empty(now, now.board)

    def legal(self, now: Record, moves: Ints) -> int:
        return list_bits(self.options(now), moves, 0, 0)

    def play(self, now: Record, action: int) -> None:
        player, board = now.turn & 1, now.board & 15
        if now.board == ANY:
            now.board = action
            return
        now.marks[player, board] |= 1 << action
        now.turn = 1 - player
        line = HAS_LINE[now.marks[player, board]]
        if line or not self.empty(now, board):
            now.open ^= 1 << board
            now.won[player] |= line << board
            now.marks[0, board] = now.marks[1, board] = 0  # they no longer matter
            if HAS_LINE[now.won[player]]:
                now.turn, now.value = OVER, 1.0 - player
            elif not now.open:
                now.turn = OVER
        now.board = action if now.open >> action & 1 else ANY

    def one_of(self, cells: int, rng: Any) -> Any:
        return np.int64(CELLS[cells & ALL, self.below(rng, count_bits(cells)) & 15])

    def random_move(self, now: Record, rng: Any) -> Any:
        return self.one_of(self.options(now), rng)

    # Hints.

    def gaps(self, now: Record, player: int, board: int) -> Any:
        """The cells that win a board."""
        return GAPS[now.marks[player, board]] & self.empty(now, board)

    def match_points(self, now: Record, player: int) -> int:
        """The boards on which one mark wins the whole game."""
        boards, wanted = 0, GAPS[now.won[player]] & now.open
        for board in range(9 if wanted else 0):
            boards |= (self.gaps(now, player, board) != 0) << board
        return int(boards & wanted)

    def sound(self, now: Record) -> Any:
        """The wins at once, or else the moves that do not plainly let the other win at once."""
        player, board = now.turn & 1, now.board
        own = self.match_points(now, player)
        if board == ANY:
            return own or now.open
        if own >> board & 1:
            return self.gaps(now, player, board)
        empty, theirs = self.empty(now, board), self.match_points(now, 1 - player) & ~(1 << board)
        safe = empty & now.open & ~theirs
        # A move that stays on this board may lose even sooner than those that are left out.
        return safe if theirs and safe & ~(1 << board) else empty

    def promising_moves(self, now: Record, moves: Ints) -> int:
        return list_bits(self.sound(now), moves, 0, 0)

    def informed_move(self, now: Record, rng: Any) -> Any:
        """Win the board, or else give no free choice."""
        cells = self.sound(now)
        if now.board != ANY:
            cells = cells & self.gaps(now, now.turn & 1, now.board) or cells & now.open or cells
        return self.one_of(cells, rng)

    def move_merit(self, now: Record, action: int) -> float:
        player = now.turn & 1
        if now.board == ANY:
            return 0.7 if self.gaps(now, player, action) else 0.5
        merit = 0.55 + 0.25 * (self.gaps(now, player, now.board) >> action & 1)
        if not now.open >> action & 1:
            return float(merit - 0.25)
        return float(merit - 0.15 * (self.gaps(now, 1 - player, action) != 0))

    def moves_left(self, now: Record) -> int:
        cells = 0
        for board in range(9):
            cells += count_bits(self.empty(now, board)) * (now.open >> board & 1)
        return 2 * cells  # each mark may follow a choice


def twin(parameters: dict[str, Any]) -> UltimateTicTacToe | None:
    return None if parameters else UltimateTicTacToe()
