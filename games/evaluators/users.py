"""The evaluators that ask a user's model. It is always given the states of the user's own game."""

from typing import Any

import numpy as np

from plywise.core.jit import Floats
from plywise.games.cursors.python import PythonCursor
from plywise.games.protocol import CHANCE, MAX_LINE, OVER

from .evaluator import NO_ADVICE, Advice, Evaluator
from .rollouts import play_random_move
from .users_model import UsersModel


class UsersEvaluator(Evaluator):
    """Asks the model after `rollout_moves` random moves, and only where a player is to move."""

    def __init__(self, model: UsersModel, rollout_moves: int, *, gives_priors: bool) -> None:
        self._model = model
        self._rollout_moves = rollout_moves
        self._gives_priors = gives_priors

    def start(self, cursor: Any, state: Any, seed: int) -> None:
        super().start(cursor, state, seed)
        self._deadline = self._own_cursor(cursor).deadline

    def _own_cursor(self, cursor: Any) -> PythonCursor:
        """The cursor that holds the user's own states."""
        return cursor  # type: ignore[no-any-return]

    def value(self, cursor: Any) -> float:
        own = self.reach_leaf(cursor)
        if own.turn() == OVER:
            return own.result()
        own.look_at_clock()
        return self._model.value(own.state)

    def reach_leaf(self, cursor: Any) -> PythonCursor:
        """Make the random moves. Returns a cursor whose state is to be evaluated, or is over."""
        own = self._own_cursor(cursor)
        for ply in range(MAX_LINE):
            turn = own.turn()
            if turn == OVER or (ply >= self._rollout_moves and turn != CHANCE):
                break
            play_random_move(own, self._rng)
        return own

    def values(self, states: list[Any]) -> list[float]:
        """The values of states that `reach_leaf` has given, from one call of the model."""
        return self._model.values(states, self._deadline) if states else []

    def advise(self, cursor: Any) -> None:
        super().advise(cursor)
        if self._gives_priors and cursor.turn() != CHANCE:
            self.advice = self.advice.replacing(priors=self._priors(cursor))

    def _priors(self, own: PythonCursor) -> Floats:
        own.look_at_clock()
        return self._model.prior(own.state.clone(), own.moves.tolist())


class UsersEvaluatorOnTwin(UsersEvaluator):
    """For a search of the game's compiled rules, which keeps their hints and proofs.

    Whenever the model is to be asked, a second cursor replays the line in the user's own states.
    `rate_moves` is the address of the game's routine that gives merits, or 0.
    """

    def __init__(
        self,
        model: UsersModel,
        rollout_moves: int,
        own_cursor: PythonCursor,
        rate_moves: int,
        *,
        gives_priors: bool,
    ) -> None:
        super().__init__(model, rollout_moves, gives_priors=gives_priors)
        self._own, self._rate_moves = own_cursor, rate_moves

    def start(self, cursor: Any, state: Any, seed: int) -> None:
        self._own.load(state, float(cursor.scratch["deadline"][0]))
        super().start(cursor, state, seed)

    def _own_cursor(self, cursor: Any) -> PythonCursor:
        return self._own

    def _catch_up(self, cursor: Any) -> None:
        self._own.follow(cursor.line, cursor.scratch["depth"].item())

    def reach_leaf(self, cursor: Any) -> PythonCursor:
        self._catch_up(cursor)
        return super().reach_leaf(cursor)

    def advise(self, cursor: Any) -> None:
        priors = merits = NO_ADVICE
        if cursor.turn() != CHANCE:
            if self._gives_priors:
                priors = self._priors_of_listed_moves(cursor)
            if self._rate_moves:
                cursor.call(self._rate_moves, 0)
                merits = cursor.merits
        self.advice = Advice(cursor.probabilities, priors, merits, NO_ADVICE)

    def _priors_of_listed_moves(self, cursor: Any) -> Floats:
        """The hints may have left moves out, whose share then goes to the others."""
        self._catch_up(cursor)
        self._own.list_moves()
        by_action = dict(zip(self._own.moves.tolist(), self._priors(self._own), strict=True))
        listed = cursor.moves[: cursor.scratch["count"].item()].tolist()
        priors: Floats = np.array([by_action[action] for action in listed])
        total = priors.sum()
        return priors / total if total > 0 else np.full(len(listed), 1 / len(listed))
