"""Go. Columns skip the letter I, and the score is by area with every stone alive."""

from typing import Any, Self

from plywise.core.errors import GameError
from plywise.games.dialects.stones import BLACK, WHITE, Stones, StonesDialect


class Go(StonesDialect):
    gtp_name, sgf_number = "Go", 1
    letters = "abcdefghjklmnopqrstuvwxyz"
    rows_go_up = True
    cleanup_command = "kgs-genmove_cleanup"

    def __init__(self, game: Any) -> None:
        super().__init__(game)
        self.columns = self.rows = self.parameters["board_size"]
        self._komi = self.parameters["komi"]
        self._handicap = self.parameters["handicap"] if self.parameters["handicap"] > 1 else 0

    def resized(self, columns: int, rows: int) -> Self:
        if columns != rows:
            raise GameError("A go board is square.")
        longest = self.parameters["max_game_length"] if columns == self.columns else 2 * rows**2
        return self.changed(board_size=columns, handicap=0, max_game_length=longest)

    def with_komi(self, komi: float) -> Self:
        return self.changed(komi=komi)

    def compensating(self, handicap: int) -> Self:
        return self.with_komi(self._komi + handicap)

    def stones(self, state: Any) -> Stones:
        rows = [line.split()[1] for line in str(state).splitlines()[2 : 2 + self.rows]]
        cells = "".join(reversed(rows))
        return {index: "XO".index(cell) for index, cell in enumerate(cells) if cell != "+"}

    def lead(self, state: Any) -> float:
        stones = self.stones(state)
        black, white = (len(self._reached(stones, colour)) for colour in (BLACK, WHITE))
        return float(black - white - self._komi - self._handicap)  # what both reach cancels

    def _reached(self, stones: Stones, colour: int) -> set[int]:
        """A colour's stones, and the empty cells that lead to them."""
        frontier = [cell for cell, owner in stones.items() if owner == colour]
        reached = set(frontier)
        while frontier:
            row, column = divmod(frontier.pop(), self.columns)
            for r, c in (row - 1, column), (row + 1, column), (row, column - 1), (row, column + 1):
                cell = r * self.columns + c
                on_board = 0 <= r < self.rows and 0 <= c < self.columns
                if on_board and cell not in stones and cell not in reached:
                    reached.add(cell)
                    frontier.append(cell)
        return reached

    def with_mover(self, state: Any, colour: int) -> Any:
        """Lays the stones out anew, which captures nothing in any order.

        One of the opponent's comes last, since after a pass the mover could end the game.
        """
        if state.current_player() == colour:
            return state
        stones = self.stones(state)
        waiting = [[cell for cell in stones if stones[cell] == side] for side in (BLACK, WHITE)]
        turns = max(map(len, waiting))
        last_first = [
            waiting[side][turn] if turn < len(waiting[side]) else self.cells
            for turn in range(turns)
            for side in (1 - colour, colour)
        ]
        if last_first and last_first[-1] == self.cells:
            last_first.pop()
        if len(last_first) % 2 != colour:
            last_first.append(self.cells)
        state = self.game.new_initial_state()
        for action in reversed(last_first):
            state.apply_action(action)
        return state

    def handicap_cells(self, count: int) -> list[int]:
        size = self.columns
        most = 0 if size < 7 else 9 if size % 2 and size > 7 else 4
        if not 2 <= count <= most:
            return []
        low, middle = 3 if size > 11 else 2, size // 2
        high = size - 1 - low
        points = [(low, low), (high, high), (high, low), (low, high)]
        points += [(middle, low), (middle, high), (low, middle), (high, middle)]
        if count > 4 and count % 2:
            points.insert(count - 1, (middle, middle))
        return [row * size + column for row, column in points[:count]]

    def gtp_set_up(self) -> list[str]:
        return [*super().gtp_set_up(), f"komi {self._komi:g}"]

    def gtp_handicap(self) -> list[int]:
        return list(self.stones(self.game.new_initial_state()))

    def sgf_properties(self) -> dict[str, str]:
        handicap = {"HA": str(self._handicap)} if self._handicap else {}
        return {"RU": "Chinese", "KM": f"{self._komi:g}", **handicap}


DIALECT = Go
