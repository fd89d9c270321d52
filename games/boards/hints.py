"""Compiled boards with a game's hints switched on, for searches that may use knowledge.

A hinted board differs from a plain one in three ways, none of which changes a position's value:
`legal` lists only moves worth trying, best first; `play` ends a game whose result is already
certain; and `rollout` plays sensibly. In misère it stays random: players who never blunder nearly
fill the board, and the result then says little about the position that they started from.
"""

from plywise.core.jit import Ints, inline
from plywise.games.protocol import OVER

from .board import POINTS, TURN, CompiledBoard


class HintedBoard(CompiledBoard):
    def key(self) -> int:
        """A word that identifies the position."""
        raise NotImplementedError

    def remaining(self) -> int:
        """The most moves that the game can still take."""
        raise NotImplementedError

    def sure_points(self) -> tuple[int, int]:
        """The least and the most that player 0 can get from here, as far as is plain to see."""
        return 0, 2

    def advance(self, action: int) -> int:
        """Play a move by the rules alone."""
        raise NotImplementedError

    def follow(self, line: Ints, depth: int) -> int:
        self.restore(0)
        for ply in range(depth - 1):
            self.advance(line[ply])
        return self.play(line[depth - 1]) if depth else int(self.now[TURN])

    def play(self, action: int) -> int:
        if self.advance(action) != OVER:
            least, most = self.sure_points()
            if least == most:
                self.now[TURN], self.now[POINTS] = OVER, least
        return int(self.now[TURN])


@inline
def from_centre(rank: int, columns: int) -> int:
    """The column that is number `rank` in order of distance from the centre."""
    return columns // 2 + (1 - 2 * (rank % 2)) * ((rank + 1) // 2)
