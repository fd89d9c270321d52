"""A board is a search's view of a game: one position that it moves about, from a fixed root.

Games with compiled rules share one `CompiledBoard`. Any other is searched through a `StateBoard`.
"""

from typing import Any, Protocol

from plywise.core.jit import Floats, Ints


class Board(Protocol):
    """Values are player 0's, from 0 to 1. A turn is 0, 1, CHANCE or OVER."""

    @property
    def moves(self) -> Ints:
        """Where `legal` writes its actions."""

    @property
    def priors(self) -> Floats:
        """Where `legal` writes the probabilities of chance's outcomes, or its hints on moves."""

    def load(self, state: Any, seed: int, deadline: float) -> None:
        """Make `state` the root, and restart the roll-outs' random numbers."""

    def follow(self, line: Ints, depth: int) -> int:
        """Play the first `depth` actions of `line` from the root, and return the turn."""

    def play(self, action: int) -> int:
        """Play one action, and return the turn."""

    def legal(self) -> int:
        """List the actions in `moves`, and return their number."""

    def value(self) -> float:
        """The result of a finished game."""

    def unplayed(self) -> int:
        """The most moves left in a game that hints have ended early; otherwise 0."""

    def rollout(self) -> float:
        """The result of uniformly random play. The position is undefined afterwards."""
