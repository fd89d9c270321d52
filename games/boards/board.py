"""A board is a search's view of a game: one position that it moves about, from a fixed root.

Bundled games have compiled boards. Every other game is searched through a `StateBoard`.
"""

from typing import Any, Protocol

import numpy as np

from plywise.core.jit import Compiled, Floats, Ints, inline
from plywise.core.rng import Rng, new_rng

# A roll-out or a line of the tree ends after this many moves; such a roll-out counts as a draw.
MAX_LINE = 100_000

# The first words of a compiled position. POINTS are player 0's, from 0 for a loss to 2 for a win.
TURN, POINTS = 0, 1
# Positions that a compiled board can keep; slot 0 holds the root.
SLOTS = 64


class OutOfTimeError(Exception):
    """The deadline passed inside a simulation of an interpreted game."""


class Board(Protocol):
    """Values are player 0's, from 0 to 1. A turn is 0, 1, CHANCE or OVER."""

    @property
    def moves(self) -> Ints:
        """Where `legal` writes its actions."""

    @property
    def odds(self) -> Floats:
        """Where `legal` writes the probabilities of a chance node's outcomes."""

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


class CompiledBoard(Compiled):
    """What compiled boards share. A position is an array of words, so it is cheap to copy."""

    now: Ints  # [words] the position
    stack: Ints  # [SLOTS, words] saved positions
    moves: Ints
    rng: Rng

    def load(self, state: Any, seed: int, deadline: float) -> None:
        self.stack[0] = self.encode(state)
        self.rng[:] = new_rng(seed)

    def encode(self, state: Any) -> Any:
        """The words of a state's position."""
        raise NotImplementedError

    def play(self, action: int) -> int:
        raise NotImplementedError

    def legal(self) -> int:
        raise NotImplementedError

    def save(self, slot: int) -> None:
        copy_words(self.now, self.stack[slot])

    def restore(self, slot: int) -> None:
        copy_words(self.stack[slot], self.now)

    def follow(self, line: Ints, depth: int) -> int:
        self.restore(0)
        for ply in range(depth):
            self.play(line[ply])
        return int(self.now[TURN])

    def value(self) -> float:
        return 0.5 * int(self.now[POINTS])

    def unplayed(self) -> int:
        return 0

    def rollout(self) -> float:
        raise NotImplementedError


def board_buffers(words: int, branching: int) -> dict[str, Any]:
    """The arrays that every compiled board has."""
    return {
        "now": np.zeros(words, np.int64),
        "stack": np.zeros((SLOTS, words), np.int64),
        "moves": np.zeros(branching, np.int64),
        "odds": np.zeros(1),
        "rng": new_rng(),
    }


@inline
def copy_words(source: Ints, target: Ints) -> None:
    for word in range(len(source)):
        target[word] = source[word]
