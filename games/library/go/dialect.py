"""Go. Columns skip the letter I, and the score is by area with every stone alive."""

import itertools
import math
from collections.abc import Callable
from typing import Any, Self

from plywise.core.errors import GameError
from plywise.games.records.stones import BLACK, WHITE, Stones, StonesDialect, decimal


class Go(StonesDialect):
    gtp_name = "Go"
    sgf_number = 1
    sgf_size = 19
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
        given = self.parameters["max_game_length"] if columns == self.columns else 0
        longest = max(given, 2 * rows**2)  # This lets `with_mover` lay out any position.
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
        # The cells that both colours reach cancel out.
        return float(black - white - self._komi - self._handicap)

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
        if state.current_player() == colour:
            return state
        laid_out = self.game.new_initial_state()
        for action in self.laying_out(self.stones(state), colour):
            laid_out.apply_action(action)
        return laid_out

    def laying_out(self, stones: Stones, colour: int) -> list[int]:
        """Alternate the colours' stones, with passes for the colour that has fewer.

        No order captures anything, if all the stones have liberties. One of the opponent's comes
        last, since after a pass the mover could end the game.
        """
        passing = self.cells
        own = [cell for cell in stones if stones[cell] == colour]
        other = [cell for cell in stones if stones[cell] == 1 - colour]
        backwards: list[int] = []
        for pair in itertools.zip_longest(other, own, fillvalue=passing):
            backwards += pair
        if backwards and backwards[-1] == passing:
            backwards.pop()
        next_mover = len(backwards) % 2
        if next_mover != colour:
            backwards.append(passing)
        return backwards[::-1]

    def handicap_cells(self, count: int) -> list[int]:
        size = self.columns
        has_side_stars = size > 7 and size % 2 == 1
        most = 9 if has_side_stars else 4
        if size < 7 or not 2 <= count <= most:
            return []
        low = 3 if size > 11 else 2
        middle = size // 2
        high = size - 1 - low
        points = [(low, low), (high, high), (high, low), (low, high)]
        points += [(middle, low), (middle, high), (low, middle), (high, middle)]
        if count > 4 and count % 2:
            points.insert(count - 1, (middle, middle))
        return [row * size + column for row, column in points[:count]]

    def free_handicap_cells(self, count: int) -> list[int]:
        """The customary stones, and then each in the widest gap."""
        if not 2 <= count < self.cells:
            return []
        size = self.columns
        cells = max((self.handicap_cells(n) for n in range(count + 1)), key=len)

        # A cell's room is its gap to the nearest stone or edge. Its distance from all breaks ties.
        lines = [min(line + 1, size - line) for line in range(size)]
        room = [(2.0 * min(row, column) - 1, 0.0) for row in lines for column in lines]
        for index in range(count):
            if index == len(cells):
                cells.append(room.index(max(room)))
            for cell, (gap, total) in enumerate(room):
                away = math.dist(divmod(cell, size), divmod(cells[index], size))
                room[cell] = min(gap, away), total + away
        return cells

    def gtp_set_up(self) -> list[str]:
        return [*super().gtp_set_up(), f"komi {decimal(self._komi)}"]

    def gtp_handicap(self) -> list[int]:
        return list(self.stones(self.game.new_initial_state()))

    def for_sgf(self, properties: Callable[[str], str], moves: list[tuple[int, str]]) -> Self:
        try:
            komi = float(properties("KM") or self._komi)
            handicap = int(properties("HA") or 0)
        except ValueError:
            raise GameError("KM and HA must be numbers.") from None
        return self.with_komi(komi).compensating(handicap if handicap > 1 else 0)

    def sgf_properties(self) -> dict[str, str]:
        handicap = {"HA": str(self._handicap)} if self._handicap else {}
        return {"RU": "Chinese", "KM": decimal(self._komi), **handicap}


DIALECT = Go
