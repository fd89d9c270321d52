"""Othello. Most programs leave passes unsaid, since a pass is never a choice."""

from typing import Any

from plywise.core.errors import IllegalMoveError
from plywise.games.records.stones import BLACK, Stones, StonesDialect


class Othello(StonesDialect):
    """The action that passes is `self.cells`, which follows those of all the cells."""

    gtp_name = "Othello"
    sgf_number = 2
    sgf_size = 8
    columns = rows = 8

    def stones(self, state: Any) -> Stones:
        cells = [cell for line in str(state).splitlines()[2:10] for cell in line.split()[1:9]]
        return {index: "xo".index(cell) for index, cell in enumerate(cells) if cell != "-"}

    def lead(self, state: Any) -> float:
        """At the end, empty cells count for the winner, as they do in tournaments."""
        stones = self.stones(state)
        lead = sum(1 if colour == BLACK else -1 for colour in stones.values())
        empty = self.cells - len(stones) if state.is_terminal() and lead else 0
        return lead + empty if lead > 0 else lead - empty

    def with_mover(self, state: Any, colour: int) -> Any:
        if state.is_terminal() or state.current_player() == colour:
            return state
        if state.legal_actions() != [self.cells]:
            raise IllegalMoveError("the other colour has a move, and must make it")
        return state.child(self.cells)

    def sgf_move(self, action: int) -> str | None:
        """A record leaves passes out."""
        return super().sgf_move(action) or None


DIALECT = Othello
