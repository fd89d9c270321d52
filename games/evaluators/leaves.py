"""From the options `evaluator`, `rollout_moves` and `batch` to the board that a search gets."""

import functools
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from plywise.core.errors import SpecError, unknown
from plywise.core.jit import Ints, join
from plywise.core.specs import parse_spec
from plywise.games.cursors.board import Board
from plywise.games.cursors.compiled import new_board
from plywise.games.cursors.interpreted import InterpretedBoard
from plywise.games.cursors.searchable import Searchable
from plywise.games.protocol import MAX_LINE, Game

from .networks.board import network_board
from .networks.file import StoredNetwork, is_network, path_of, read_network
from .networks.network import Network
from .policy import PolicyBoard, new_policy
from .users import EvaluatorBoard, UsersEvaluator

Batch = Annotated[int, Field(ge=1, le=65_536)]
RolloutMoves = Annotated[int, Field(ge=0, le=MAX_LINE)]
BUILT_IN = ("random", "informed", "game")
ADVICE = {"informed_rollout", "informed_move", "promising_moves", "promising_actions"}
HINTS = ADVICE | {"move_merit", "value_bounds", "moves_left", "evaluate"}


class Leaves:
    """An evaluator in one game. `searchable` is that game as a search with it must see it."""

    def __init__(
        self,
        game: Game,
        evaluator: Any,
        seed: int,
        rollout_moves: int = 0,
        batch: int = 1,
        *,
        compiled: bool = True,
    ) -> None:
        self.rollout_moves, self.batch = rollout_moves, batch
        self.users: UsersEvaluator | None = None
        self.stored: StoredNetwork | None = None
        if is_network(evaluator):
            self.searchable = Searchable(game, compiled=compiled)
            self._take_network(evaluator)
        elif isinstance(evaluator, str) and not parse_spec(evaluator).names_users_code:
            self.name = str(parse_spec(evaluator))
            self.searchable = Searchable(game, compiled=compiled)
            self._check_built_in()
        else:
            self.searchable = Searchable(game, compiled=False)
            self.users = UsersEvaluator(evaluator, self.searchable.game, seed)
            self.name = self.users.name
        self.learns = self.name == "informed" and not self.users and not self.offers(ADVICE)

    def _take_network(self, source: Any) -> None:
        if isinstance(source, StoredNetwork):
            self.name, self.stored = "network", source
        else:
            self.name = str(source).strip()
            self.stored = read_network(path_of(source), self.searchable)
        self._refuse_batches()

    def new_network(self) -> Network:
        assert self.stored
        return self.stored.network_for(self.searchable)

    def _check_built_in(self) -> None:
        if self.name not in BUILT_IN:
            advice = " Your own is named as my_file.py:MyClass, and a network as my_file.npz."
            raise SpecError(unknown("evaluator", self.name, BUILT_IN) + advice)
        if self.name == "game" and not self.offers({"evaluate"}):
            raise SpecError("evaluator=game needs Rules with a method evaluate(now).")
        self._refuse_batches()
        if self.rollout_moves and self.name != "game":
            raise SpecError(f"rollout_moves is not for {self.name}, which plays to the end.")

    def _refuse_batches(self) -> None:
        if self.batch > 1:
            raise SpecError(f"batch is for an evaluator of your own, not for {self.name}.")

    def offers(self, methods: set[str]) -> bool:
        """Whether the game has any of these hints."""
        return bool(self._hints & methods)

    @functools.cached_property
    def _hints(self) -> set[str]:
        state = self.searchable.game.new_initial_state()
        if self.searchable.compiled or self.searchable.interpreted:
            return set(state.runner.offers)
        return {"promising_actions"} if hasattr(state, "promising_actions") else set()

    @property
    def has_prior(self) -> bool:
        return self.users is not None and self.users.has_prior

    @property
    def sees_only_the_rules(self) -> bool:
        """Whether positions are worth the same wherever the rest of the game is the same.

        Hints and users' evaluators may also look at how it came about, such as at the last move.
        """
        return self.users is None and (self.name == "random" or self.learns)

    def without_twin(self) -> "Leaves":
        """The same by the game's own rules, for a position that its compiled ones do not cover."""
        name = "informed" if self.name == "game" or self.stored else self.name
        return Leaves(self.searchable.source, name, 0, compiled=False)

    def new_board(self, *, priors: bool = False) -> Board:
        """With `priors`, its `priors` at a player's turn are the evaluator's, if it has any."""
        game = self.searchable.game
        if self.users:
            return EvaluatorBoard(game, self.users, self.rollout_moves, priors)
        if self.stored:
            board: Board = network_board(self.new_network(), self.rollout_moves)
            return board
        if self.name == "random":
            return self.searchable.new_board()
        rollout = "evaluate" if self.name == "game" else "informed"
        if self.searchable.interpreted and not self.learns:
            return InterpretedBoard(game, rollout, self.rollout_moves)
        if not self.searchable.compiled:
            return PolicyBoard(game, new_policy() if self.learns else new_policy(1), hints=True)
        if self.learns:
            return new_board(game, rollout="", policy=new_policy())
        return new_board(game, rollout=rollout, rollout_moves=self.rollout_moves)

    def new_recording_board(self) -> Board | None:
        """One whose `policy` keeps the moves of each roll-out, if the evaluator makes any."""
        if self.users or self.stored or self.name == "game":
            return None
        game, hints = self.searchable.game, self.name == "informed"
        policy = new_policy() if self.learns else new_policy(1)
        if not self.searchable.compiled:
            return PolicyBoard(game, policy, hints)
        return new_board(game, rollout="", policy=policy, informed_draws=hints)


class Training:
    """Roll-outs from a board's root that teach its policy, which is frozen at all other times.

    A solver's guarantee needs every sample of a leaf to come from the same distribution.
    """

    def __init__(self, board: Any) -> None:
        self._head, self._roll_out = (
            board.policy.head,
            join(roll_out, board, np.zeros(1, np.int64)),
        )
        self._head["learning"] = False
        self.rollouts = 0

    def __call__(self, count: int) -> bool:
        self._head["learning"] = True
        try:
            self._roll_out(count)
        finally:
            self._head["learning"] = False
        self.rollouts += count
        return False


def roll_out(board: Board, line: Ints, count: int) -> None:
    for _ in range(count):
        board.follow(line, 0)
        board.rollout()
