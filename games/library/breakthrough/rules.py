"""Breakthrough: pawns step forward, take diagonally, and race to the far row."""

from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record
from plywise.games.library.common.grids import MAX_CELLS, GridRules
from plywise.games.protocol import OVER, for_player

STRAIGHT = 1  # between the two diagonal kinds of move


class Breakthrough(GridRules):
    def __init__(self, rows: int, columns: int) -> None:
        super().__init__(rows, columns, kinds=3)
        self.branching = 6 * columns
        self.room = np.array([[self.with_room(d, r) for r in (-1, 0, 1)] for d in (1, -1)])
        lines = [self.where(lambda r, _, row=row: r == row) for row in range(rows)]  # type: ignore[misc]
        self.ranks = np.array([lines, lines[::-1]])  # for each player, from home

    def start(self) -> dict[str, Any]:
        return {"pawns": self.ranks[:, : 2 if self.rows >= 6 else 1].sum(axis=1)}

    def step(self, player: int, kind: int) -> int:
        return (-self.columns if player else self.columns) + kind - 1

    def rank(self, player: int, cell: int) -> int:
        return self.rows - 1 - cell // self.columns if player else cell // self.columns

    def movers(self, now: Record, kind: int, word: int) -> Any:
        player = now.turn & 1
        blocked = self.ahead(now.pawns[player], word, self.step(player, kind))
        if kind == STRAIGHT:
            blocked |= self.ahead(now.pawns[1 - player], word, self.step(player, kind))
        return now.pawns[player, word] & self.room[player, kind, word] & ~blocked

    def action(self, now: Record, kind: int, cell: int) -> Any:
        player = now.turn & 1
        takes = self.has(now.pawns[1 - player], cell + self.step(player, kind))
        return 12 * cell + 6 * player + 2 * kind + takes

    def squares(self, player: int, action: int) -> tuple[int, int]:
        cell = (action & 0xFFFF) // 12  # the mask spares the division its test of the sign
        return cell, cell + self.step(player, (action - 12 * cell >> 1) - 3 * player)

    def play(self, now: Record, action: int) -> None:
        player = now.turn & 1
        cell, target = self.squares(player, action)
        self.put(now.pawns[player], cell, 0)
        self.put(now.pawns[player], target, 1)
        self.put(now.pawns[1 - player], target, 0)
        now.turn = 1 - player
        if self.has(self.ranks[player, self.rows - 1], target):
            now.turn, now.value = OVER, 1.0 - player

    # Hints. Nothing can block a pawn that is one step from the goal, so it must be taken.

    def about_to_win(self, now: Record, player: int) -> int:
        return self.common(now.pawns[player], self.ranks[player, self.rows - 2])

    def winners(self, now: Record, kind: int, word: int) -> Any:
        return self.movers(now, kind, word) & self.ranks[now.turn & 1, self.rows - 2, word]

    def takers(self, now: Record, kind: int, word: int) -> Any:
        player = now.turn & 1
        victims = self.ahead(now.pawns[1 - player], word, self.step(player, kind))
        return self.movers(now, kind, word) & victims

    def defenders(self, now: Record, kind: int, word: int) -> Any:
        return self.takers(now, kind, word) & self.ranks[now.turn & 1, 0, word]

    def guards(self, now: Record, player: int, cell: int) -> Any:
        """How many of a player's pawns could take on a cell."""
        count = 0
        for kind in (0, 2):
            behind = self.has(now.pawns[player], cell + self.step(1 - player, kind))
            count += behind & self.has(self.room[1 - player, kind], cell)
        return count

    def promising_moves(self, now: Record, moves: Ints) -> int:
        if self.about_to_win(now, now.turn & 1):
            return min(1, self.listed(now, self.winners, moves, 0))
        if self.about_to_win(now, ~now.turn & 1):
            return self.listed(now, self.defenders, moves, 0)
        return 0

    def value_bounds(self, now: Record) -> tuple[float, float]:
        player = now.turn & 1
        won = self.about_to_win(now, player) > 0
        if won or self.about_to_win(now, 1 - player) > min(1, self.counted(now, self.defenders)):
            value = for_player(won, player)
            return value, value
        return 0.0, 1.0

    def moves_left(self, now: Record) -> int:
        steps = 1
        for player in range(2):
            for rank in range(self.rows - 2):
                pawns = self.common(now.pawns[player], self.ranks[player, rank])
                steps += pawns * (self.rows - 2 - rank)
        return steps

    def move_merit(self, now: Record, action: int) -> float:
        player = now.turn & 1
        cell, target = self.squares(player, action)
        rank, takes = self.rank(player, target), action & 1
        attackers = self.guards(now, 1 - player, target)
        support = self.guards(now, player, target) - (abs(target - cell) != self.columns)
        merit = 0.5 + 0.3 * takes - 0.15 * (rank == 1 and not takes)
        if attackers > support:
            return float(merit - 0.3)
        if attackers == 0 and rank >= self.rows - 2:
            return 1.0
        return float(merit + (0.15 if rank >= self.rows - 3 else 0.05 * rank / self.rows))

    def informed_move(self, now: Record, rng: Any) -> Any:
        if self.about_to_win(now, now.turn & 1):
            return self.drawn(now, self.winners, rng)
        if self.about_to_win(now, ~now.turn & 1):
            return self.drawn(now, self.defenders, rng)
        one, other = self.drawn(now, self.takers, rng), self.random_move(now, rng)
        if other is None:
            return None
        if one is None:
            one = self.random_move(now, rng)
        return one if self.move_merit(now, one + 0) >= self.move_merit(now, other + 0) else other


def twin(parameters: dict[str, Any]) -> Breakthrough | None:
    rows, columns = parameters["rows"], parameters["columns"]
    covered = len(parameters) == 2 and min(rows, columns) >= 2 and rows * columns <= MAX_CELLS
    return Breakthrough(rows, columns) if covered else None
