"""Pearl's game: a regular tree whose leaves are independent coin flips, hashed from the path.

An action is a branch, from 0 to `degree` - 1. In the compiled rules a position has two fields:

- `ply` is the number of moves made.
- `key` is a hash of the tree's seed and of those moves. At a leaf it decides who wins.
"""

import copy
import functools
import operator
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field

from plywise.core.errors import IllegalMoveError
from plywise.core.jit import Ints, Record
from plywise.core.options import Seed, checked
from plywise.core.rng import GOLDEN, WORD, mix
from plywise.core.specs import Spec
from plywise.games.protocol import OVER
from plywise.games.rules.library_rules import LibraryRules
from plywise.games.rules.state import RulesState, state_with
from plywise.games.states.common_methods import CommonMethods


def child_key(key: Any, branch: Any) -> Any:
    """The hash of a node's child number `branch`, counted from 1."""
    return mix((key + branch * GOLDEN) & WORD)


def root_key(seed: int) -> Any:
    return child_key(mix(seed), 1)


def leaf_points(key: Any, p: float) -> int:
    """Player 0's result at a leaf: 2 for a win, which has probability `p`, and 0 for a loss."""
    uniform = (key >> 11) * 2.0**-53  # the highest 53 bits, as a number from 0 to 1
    return 2 if uniform < p else 0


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
        """The root."""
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

    def compiled_rules(self) -> "PearlRules | None":
        """What searches use in place of this game. A subclass is searched by its own methods."""
        return _rules_for(self.degree, self.depth, self.p) if type(self) is Pearl else None

    def __repr__(self) -> str:
        return str(Spec("pearl", vars(self)))


def _fair_leaf_probability(degree: int, depth: int) -> float:
    """Carry a winning chance of one half from the root down to the leaves."""
    chance = 0.5
    for ply in range(depth):
        # Player 0 must win every child on player 1's turn, and otherwise just one.
        needs_every_child = ply % 2 == 1
        chance = chance ** (1 / degree) if needs_every_child else 1 - (1 - chance) ** (1 / degree)
    return chance


class PearlState(CommonMethods):
    """An action is a branch from 0."""

    def __init__(self, game: Pearl) -> None:
        self.game = game
        self.key: int = root_key(game.seed or 0)
        self._history: tuple[int, ...] = ()

    def current_player(self) -> int:
        return OVER if self.is_terminal() else len(self._history) % 2

    def is_terminal(self) -> bool:
        return bool(len(self._history) == self.game.depth)

    def legal_actions(self, player: int | None = None) -> list[int]:
        may_move = not self.is_terminal() and player in (None, self.current_player())
        return list(range(self.game.degree)) if may_move else []

    def apply_action(self, action: int) -> None:
        branch = operator.index(action)
        if self.is_terminal() or not 0 <= branch < self.game.degree:
            raise IllegalMoveError(f"Action {action} is not legal in {self}.")
        self.key = child_key(self.key, branch + 1)
        self._history += (branch,)

    def returns(self) -> list[float]:
        points = leaf_points(self.key, self.game.p) if self.is_terminal() else 1
        return [points - 1.0, 1.0 - points]

    def history(self) -> list[int]:
        return list(self._history)

    def action_to_string(self, *player_and_action: int, action: int | None = None) -> str:
        return str(player_and_action[-1] if action is None else action)

    def __str__(self) -> str:
        path = " ".join(map(str, self._history)) or "the root"
        return f"depth {len(self._history)} of {self.game.depth}: {path}"


class PearlRules(LibraryRules):
    """One set of rules serves the trees of all seeds, since a position's key holds the seed."""

    def __init__(self, degree: int, depth: int, p: float) -> None:
        self.branching = degree
        self.depth = depth
        self.p = p

    def start(self) -> dict[str, Any]:
        return {"ply": 0, "key": np.uint64(root_key(0))}

    def from_state(self, state: Any) -> RulesState | None:
        if type(state) is not PearlState:
            return None
        history = state.history()
        fields = {"turn": state.current_player(), "ply": len(history), "key": state.key}
        return state_with(self, fields, history)

    def legal(self, now: Record, moves: Ints) -> int:
        for branch in range(self.branching):
            moves[branch] = branch
        return self.branching

    def play(self, now: Record, action: int) -> None:
        now.key = child_key(now.key, np.uint64(action + 1))
        now.turn = 1 - now.turn
        now.ply += 1
        if now.ply == self.depth:
            now.turn, now.value = OVER, leaf_points(now.key, self.p) / 2

    def random_move(self, now: Record, rng: Any) -> int:
        return self.below(rng, self.branching)

    def position_hash(self, now: Record) -> int:
        return int(np.int64(now.key))

    def moves_left(self, now: Record) -> int:
        return int(self.depth - now.ply)


_rules_for = functools.lru_cache(maxsize=128)(PearlRules)
