"""What a search asks of a game while it moves about in it."""

from typing import Any, Protocol

from plywise.core.jit import Floats, Ints


class Cursor(Protocol):
    """One position, which moves away from a fixed root and back. It knows nothing of its worth.

    A turn is 0, 1, CHANCE or OVER. Results are player 0's, from 0 to 1.
    """

    @property
    def moves(self) -> Ints:
        """The actions that `list_moves` has listed."""

    @property
    def probabilities(self) -> Floats:
        """The probability of each listed action, where chance moves."""

    def load(self, root: Any, deadline: float) -> None:
        """Make a state the root. After the deadline, any move may raise OutOfTimeError."""

    def follow(self, line: Ints, depth: int) -> int:
        """Go back to the root, play the first `depth` actions of `line`, and return the turn."""

    def play(self, action: int) -> int:
        """Play one action, and return the turn."""

    def turn(self) -> int:
        """Who is to move."""

    def list_moves(self) -> int:
        """List the actions in `moves`, and return their number."""

    def result(self) -> float:
        """The result of a finished game."""

    def unplayed(self) -> int:
        """The most moves that were left, if hints have ended the game early. Otherwise it is 0."""
