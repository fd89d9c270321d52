"""Connect Four's forced and losing moves on a wide board."""

from plywise.core.rng import below
from plywise.games.boards.board import TURN
from plywise.games.boards.hints import HintedBoard, from_centre
from plywise.games.protocol import OVER

from .wide_board import EMPTY, HASH, HEIGHTS, WideBoard


class HintedWideBoard(HintedBoard, WideBoard):
    def advance(self, action: int) -> int:
        return self._drop(action)

    def key(self) -> int:
        return int(self.now[HASH])

    def remaining(self) -> int:
        return int(self.now[EMPTY])

    def legal(self) -> int:
        """The moves of the best grade: a win, a block, a move that does not lose at once."""
        player, count, best = self.now[TURN], 0, 0
        for rank in range(self.columns):
            column = from_centre(rank, self.columns)
            row = self.now[HEIGHTS + column]
            if row == self.rows:
                continue
            if self._completes_line(player, column, row):
                grade = 0 if self.misere else 3
            elif self.misere:
                grade = 1
            elif self._completes_line(1 - player, column, row):
                grade = 2
            else:
                grade = 0 if self._completes_line(1 - player, column, row + 1) else 1
            if grade > best:
                count, best = 0, grade
            self.moves[count] = column
            count += grade == best
        return count

    def rollout(self) -> float:
        if self.misere:
            return self._random_rollout()
        while self.now[TURN] != OVER:
            count = self.legal()
            column = self.moves[below(self.rng, count)]
            for _ in range(3):  # rather not give up a threat by playing just below it
                if self._completes_line(self.now[TURN], column, self.now[HEIGHTS + column] + 1):
                    column = self.moves[below(self.rng, count)]
            self.advance(column)
        return self.value()
