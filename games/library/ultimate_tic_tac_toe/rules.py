"""Ultimate tic-tac-toe. Where a player may choose the small board, that is a move of its own.

An action is a small board if there is one to choose, and otherwise a cell of the current one. Both
are numbered as follows, and a set of either has a bit for each:

    0 1 2
    3 4 5
    6 7 8

- `board` is the small board where the next mark goes, or ANY if the mover is to choose it.
- `open` is the set of the boards that are neither won nor full.
- `marks[player, board]` is the set of a player's cells. It is cleared when the board closes.
- `won[player]` is the set of the boards that a player has won.
"""

from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record, count_bits
from plywise.games.library.common.bits import list_bits, places_of_bits
from plywise.games.library.common.branchless import mover
from plywise.games.protocol import OVER
from plywise.games.rules.library_rules import LibraryRules

ALL = 0o777  # An octal digit is a row.
ANY = -1
LINES = 0o7, 0o70, 0o700, 0o111, 0o222, 0o444, 0o421, 0o124
_INDEX = 15  # A mask with this tells the compiler that an index is not negative.
# For each set of cells, these say whether it has a line, which cells give it one, and its cells.
HAS_LINE = np.array([any(marks & line == line for line in LINES) for marks in range(ALL + 1)])
GAPS = np.array(
    [
        sum(1 << cell for cell in range(9) if HAS_LINE[marks | 1 << cell])
        for marks in range(ALL + 1)
    ],
    np.int16,
)
CELLS = places_of_bits(9)


class UltimateTicTacToe(LibraryRules):
    branching = 9
    always_has_a_move = True

    def start(self) -> dict[str, Any]:
        return {
            "board": ANY,
            "open": ALL,
            "marks": np.zeros((2, 9), np.uint16),
            "won": np.zeros(2, np.uint16),
        }

    def empty(self, now: Record, board: int) -> Any:
        """The empty cells of an open board."""
        return ALL & ~np.int64(now.marks[0, board & _INDEX] | now.marks[1, board & _INDEX])

    def options(self, now: Record) -> Any:
        """The set of the legal actions."""
        return now.open if now.board == ANY else self.empty(now, now.board)

    def legal(self, now: Record, moves: Ints) -> int:
        return list_bits(self.options(now), moves, count=0, first=0)

    def play(self, now: Record, action: int) -> None:
        if now.board == ANY:
            now.board = action
            return
        player = mover(now)
        board = now.board & _INDEX
        now.marks[player, board] |= 1 << action
        now.turn = 1 - player
        wins_board = HAS_LINE[now.marks[player, board]]
        if wins_board or not self.empty(now, board):
            now.open ^= 1 << board
            if wins_board:
                now.won[player] |= 1 << board
            # Positions that differ only in the marks of a closed board are the same.
            now.marks[0, board] = now.marks[1, board] = 0
            if HAS_LINE[now.won[player]]:
                now.turn, now.value = OVER, 1.0 - player
            elif not now.open:
                now.turn = OVER
        now.board = action if now.open >> action & 1 else ANY

    def one_of(self, cells: int, rng: Any) -> Any:
        """A member of a set, drawn uniformly."""
        rank = self.below(rng, count_bits(cells))
        return np.int64(CELLS[cells & ALL, rank & _INDEX])

    def random_move(self, now: Record, rng: Any) -> Any:
        return self.one_of(self.options(now), rng)

    # Hints.

    def gaps(self, now: Record, player: int, board: int) -> Any:
        """The cells that win a board."""
        return GAPS[now.marks[player, board]] & self.empty(now, board)

    def match_points(self, now: Record, player: int) -> int:
        """The boards on which one mark wins the whole game."""
        wanted = GAPS[now.won[player]] & now.open
        if not wanted:
            return 0
        winnable = 0
        for board in range(9):
            if self.gaps(now, player, board):
                winnable |= 1 << board
        return int(winnable & wanted)

    def sound(self, now: Record) -> Any:
        """The wins at once, or else the moves that do not plainly let the other win at once."""
        player, board = mover(now), now.board
        own = self.match_points(now, player)
        if board == ANY:
            return own or now.open
        if own >> board & 1:
            return self.gaps(now, player, board)
        other_boards = ~(1 << board)
        theirs = self.match_points(now, 1 - player) & other_boards
        empty = self.empty(now, board)
        safe = empty & now.open & ~theirs
        # A move that stays on this board may lose even sooner than those that are left out.
        return safe if theirs and safe & other_boards else empty

    def promising_moves(self, now: Record, moves: Ints) -> int:
        return list_bits(self.sound(now), moves, count=0, first=0)

    def informed_move(self, now: Record, rng: Any) -> Any:
        """Win the board, or else give no free choice."""
        cells = self.sound(now)
        if now.board != ANY:
            winning = cells & self.gaps(now, mover(now), now.board)
            cells = winning or (cells & now.open) or cells
        return self.one_of(cells, rng)

    def move_merit(self, now: Record, action: int) -> float:
        """It is good to win a board, and bad to give a free choice or a board that can be won."""
        player = mover(now)
        if now.board == ANY:
            return 0.7 if self.gaps(now, player, action) else 0.5
        merit = 0.55
        if self.gaps(now, player, now.board) >> action & 1:
            merit += 0.25
        gives_free_choice = not now.open >> action & 1
        if gives_free_choice:
            merit -= 0.25
        elif self.gaps(now, 1 - player, action):
            merit -= 0.15
        return merit

    def moves_left(self, now: Record) -> int:
        cells = 0
        for board in range(9):
            empty = count_bits(self.empty(now, board))
            if now.open >> board & 1:
                cells += empty
        return 2 * cells  # Each mark may follow the choice of a board.


def twin(parameters: dict[str, Any]) -> UltimateTicTacToe | None:
    return None if parameters else UltimateTicTacToe()
