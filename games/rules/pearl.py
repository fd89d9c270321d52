"""Pearl's game: a regular tree whose leaves are independent coin flips, hashed from the path."""

import copy
import operator
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field

from plywise.core.errors import IllegalMoveError
from plywise.core.jit import Floats, Ints, inline
from plywise.core.options import Seed, checked
from plywise.core.rng import GOLDEN, WORD, Rng, below, mix
from plywise.core.specs import Spec
from plywise.games.boards.board import POINTS, TURN, Board, board_buffers
from plywise.games.boards.hints import HintedBoard
from plywise.games.protocol import OVER

PLY, KEY = 2, 3  # words of a position


@inline
def child_key(key: Any, branch: Any) -> Any:
    """The hash of a node's child number `branch`, counted from 1."""
    return mix((key + branch * GOLDEN) & WORD)


@inline
def leaf_points(key: Any, p: float) -> int:
    return 2 if (key >> 11) * 2.0**-53 < p else 0


class Pearl:
    """Alternate moves down a random tree; player 0 wins a leaf with probability `p`.

    By default `p` makes the root an even bet. Without a seed the tree is that of seed 0, and a
    tournament draws a new one for each pair of games.
    """

    @checked
    def __init__(
        self,
        *,
        degree: Annotated[int, Field(ge=1, le=10_000)] = 2,
        depth: Annotated[int, Field(ge=1, le=128)] = 32,
        p: Annotated[float, Field(ge=0, le=1)] | None = None,
        seed: Seed | None = None,
    ) -> None:
        self.degree = degree
        self.depth = depth
        self.p = _fair_leaf_probability(degree, depth) if p is None else p
        self.seed = seed

    def new_initial_state(self) -> "PearlState":
        return PearlState(self)

    def min_utility(self) -> float:
        return -1.0

    def max_utility(self) -> float:
        return 1.0

    def for_seed(self, seed: int) -> Self:
        """The tree of `seed`, unless this game has chosen its own."""
        if self.seed is not None:
            return self
        game = copy.copy(self)
        game.seed = seed
        return game

    def new_board(self, hints: bool = False) -> Board:
        return PearlBoard(self.degree, self.depth, self.p, **board_buffers(4, self.degree))

    def __repr__(self) -> str:
        return str(Spec("pearl", vars(self)))


def _fair_leaf_probability(degree: int, depth: int) -> float:
    """Carry a winning chance of one half from the root down to the leaves."""
    chance = 0.5
    for ply in range(depth):
        chance = chance ** (1 / degree) if ply % 2 else 1 - (1 - chance) ** (1 / degree)
    return chance


class PearlState:
    """An action is a branch from 0."""

    def __init__(self, game: Pearl) -> None:
        self.game = game
        self.key: int = child_key(mix(game.seed or 0), 1)
        self._history: tuple[int, ...] = ()

    def current_player(self) -> int:
        return OVER if self.is_terminal() else len(self._history) % 2

    def is_terminal(self) -> bool:
        return len(self._history) == self.game.depth

    def legal_actions(self) -> list[int]:
        return [] if self.is_terminal() else list(range(self.game.degree))

    def apply_action(self, action: int) -> None:
        branch = operator.index(action)
        if self.is_terminal() or not 0 <= branch < self.game.degree:
            raise IllegalMoveError(f"Action {action} is not legal in {self}.")
        self.key = child_key(self.key, branch + 1)
        self._history += (branch,)

    def returns(self) -> list[float]:
        points = leaf_points(self.key, self.game.p) if self.is_terminal() else 1
        return [points - 1.0, 1.0 - points]

    def clone(self) -> Self:
        return copy.copy(self)

    def history(self) -> list[int]:
        return list(self._history)

    def action_to_string(self, action: int) -> str:
        return str(action)

    def __str__(self) -> str:
        path = " ".join(map(str, self._history)) or "the root"
        return f"depth {len(self._history)} of {self.game.depth}: {path}"


class _Fields(NamedTuple):
    degree: int
    depth: int
    p: float
    now: Ints
    stack: Ints
    moves: Ints
    odds: Floats
    rng: Rng


class PearlBoard(_Fields, HintedBoard):
    def encode(self, state: Any) -> Any:
        signed_key = state.key - (state.key >> 63 << 64)
        return state.current_player(), 1, len(state.history()), signed_key

    def legal(self) -> int:
        for branch in range(self.degree):
            self.moves[branch] = branch
        return self.degree

    def key(self) -> int:
        return int(self.now[KEY])

    def remaining(self) -> int:
        return int(self.depth - self.now[PLY])

    def advance(self, action: int) -> int:
        now = self.now
        key = child_key(np.uint64(now[KEY]), np.uint64(action + 1))
        now[TURN], now[PLY], now[KEY] = 1 - now[TURN], now[PLY] + 1, np.int64(key)
        if now[PLY] == self.depth:
            now[TURN], now[POINTS] = OVER, leaf_points(key, self.p)
        return int(now[TURN])

    def rollout(self) -> float:
        while self.now[TURN] != OVER:
            self.advance(below(self.rng, self.degree))
        return self.value()
