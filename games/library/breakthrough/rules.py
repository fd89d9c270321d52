"""Breakthrough: pawns step forward, take diagonally, and race to the far row.

Player 0 starts at the top and moves down. An action is `12 * cell + 6 * player + 2 * kind + takes`:

- `cell` is where the pawn stands, `row * columns + column` from the top left.
- `kind` is 0, 1 or 2 for a step to the column on the left, the same one or that on the right.
- `takes` is 1 for a capture, and otherwise 0.

The one field is `pawns[player]`, a bitboard as in `common/grids.py`.
"""

from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record
from plywise.games.library.common.branchless import mover, only_if
from plywise.games.library.common.grids import MAX_CELLS, GridRules
from plywise.games.library.common.heuristics import not_none
from plywise.games.protocol import OVER, for_player

LEFT, STRAIGHT, RIGHT = 0, 1, 2  # the kinds of move


class Breakthrough(GridRules):
    def __init__(self, rows: int, columns: int) -> None:
        super().__init__(rows, columns, kinds=3)
        self.branching = 6 * columns
        # For each player and kind of move, these are the cells from which it stays on the board.
        self.room = np.array(
            [[self.with_room(down, right) for right in (-1, 0, 1)] for down in (1, -1)]
        )
        # A rank is a row as one player counts them, from 0 at home.
        from_top = [self.cells_of_row(row) for row in range(rows)]
        self.ranks = np.array([from_top, from_top[::-1]])  # [player, rank]

    def cells_of_row(self, wanted: int) -> Ints:
        return self.where(lambda row, _: row == wanted)

    def start(self) -> dict[str, Any]:
        full_ranks = 2 if self.rows >= 6 else 1
        return {"pawns": self.ranks[:, :full_ranks].sum(axis=1)}

    def step(self, player: int, kind: int) -> int:
        """What a move of this kind adds to the number of a pawn's cell."""
        forward = -self.columns if player else self.columns
        return forward + kind - STRAIGHT

    def rank(self, player: int, cell: int) -> int:
        row = cell // self.columns
        return self.rows - 1 - row if player else row

    def movers(self, now: Record, kind: int, word: int) -> Any:
        player = mover(now)
        blocked = self.ahead(now.pawns[player], word, self.step(player, kind))
        if kind == STRAIGHT:
            blocked |= self.ahead(now.pawns[1 - player], word, self.step(player, kind))
        return now.pawns[player, word] & self.room[player, kind, word] & ~blocked

    def action(self, now: Record, kind: int, cell: int) -> Any:
        player = mover(now)
        takes = self.has(now.pawns[1 - player], cell + self.step(player, kind))
        return 12 * cell + 6 * player + 2 * kind + takes

    def squares(self, player: int, action: int) -> tuple[int, int]:
        """The cell that a move leaves, and the one that it reaches."""
        cell = (action & 0xFFFF) // 12  # The mask spares the division its test of the sign.
        direction = (action - 12 * cell) >> 1
        kind = direction - 3 * player
        return cell, cell + self.step(player, kind)

    def play(self, now: Record, action: int) -> None:
        player = mover(now)
        cell, target = self.squares(player, action)
        self.move_and_take(now.pawns, player, cell, target)
        now.turn = 1 - player
        if self.has(self.ranks[player, self.rows - 1], target):
            now.turn, now.value = OVER, 1.0 - player

    # Hints. Nothing can block a pawn that is one step from the goal, so it must be taken.

    def about_to_win(self, now: Record, player: int) -> int:
        """The number of a player's pawns that are one step from the goal."""
        return self.common(now.pawns[player], self.ranks[player, self.rows - 2])

    def winners(self, now: Record, kind: int, word: int) -> Any:
        """The moves that reach the goal."""
        return self.movers(now, kind, word) & self.ranks[mover(now), self.rows - 2, word]

    def takers(self, now: Record, kind: int, word: int) -> Any:
        """The moves that capture."""
        player = mover(now)
        victims = self.ahead(now.pawns[1 - player], word, self.step(player, kind))
        return self.movers(now, kind, word) & victims

    def defenders(self, now: Record, kind: int, word: int) -> Any:
        """The moves that capture a pawn which is about to win."""
        return self.takers(now, kind, word) & self.ranks[mover(now), 0, word]

    def guards(self, now: Record, player: int, cell: int) -> Any:
        """How many of a player's pawns could take on a cell."""
        count = 0
        for kind in (LEFT, RIGHT):
            behind = self.has(now.pawns[player], cell + self.step(1 - player, kind))
            count += behind & self.has(self.room[1 - player, kind], cell)
        return count

    def promising_moves(self, now: Record, moves: Ints) -> int:
        if self.about_to_win(now, mover(now)):
            return min(1, self.listed(now, self.winners, moves, count=0))
        if self.about_to_win(now, 1 - mover(now)):
            return self.listed(now, self.defenders, moves, count=0)
        return 0

    def value_bounds(self, now: Record) -> tuple[float, float]:
        player = mover(now)
        if self.about_to_win(now, player):
            won = for_player(1.0, player)
            return won, won
        stoppable = min(1, self.counted(now, self.defenders))  # A move takes at most one pawn.
        if self.about_to_win(now, 1 - player) > stoppable:
            lost = for_player(0.0, player)
            return lost, lost
        return 0.0, 1.0

    def moves_left(self, now: Record) -> int:
        """At most, every pawn walks to the last rank but one, and then one of them wins."""
        steps = 1
        for player in range(2):
            for rank in range(self.rows - 2):
                pawns = self.common(now.pawns[player], self.ranks[player, rank])
                steps += pawns * (self.rows - 2 - rank)
        return steps

    def move_merit(self, now: Record, action: int) -> float:
        """It is good to capture and to advance, and bad to leave home or to lose an exchange."""
        player = mover(now)
        cell, target = self.squares(player, action)
        rank = self.rank(player, target)
        attackers = self.guards(now, 1 - player, target)
        # A pawn that moves diagonally is one of its target's guards, but cannot support itself.
        is_diagonal = abs(target - cell) != self.columns
        support = self.guards(now, player, target) - only_if(1, is_diagonal)
        takes = (action & 1) == 1
        leaves_home_idly = rank == 1 and not takes
        merit: float = 0.5 + only_if(0.3, takes) - only_if(0.15, leaves_home_idly)
        if attackers > support:
            return merit - 0.3
        if attackers == 0 and rank >= self.rows - 2:
            return 1.0
        progress = 0.15 if rank >= self.rows - 3 else 0.05 * rank / self.rows
        return merit + progress

    def informed_move(self, now: Record, rng: Any) -> Any:
        """Win or defend, or else take the better of two moves, of which one captures if it can."""
        if self.about_to_win(now, mover(now)):
            return self.drawn(now, self.winners, rng)
        if self.about_to_win(now, 1 - mover(now)):
            return self.drawn(now, self.defenders, rng)
        one = self.drawn(now, self.takers, rng)
        other = self.random_move(now, rng)
        if other is None:
            return None
        if one is None:
            one = self.random_move(now, rng)
        is_as_good = self.move_merit(now, not_none(one)) >= self.move_merit(now, not_none(other))
        return one if is_as_good else other


def twin(parameters: dict[str, Any]) -> Breakthrough | None:
    rows, columns = parameters["rows"], parameters["columns"]
    covered = len(parameters) == 2 and min(rows, columns) >= 2 and rows * columns <= MAX_CELLS
    return Breakthrough(rows, columns) if covered else None
