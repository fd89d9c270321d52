"""Roll-outs in games that run as Python. One that passes MAX_LINE moves counts as a draw."""

import random
from time import perf_counter
from typing import Any

from plywise.core.errors import OutOfTimeError
from plywise.games.cursors.python import PythonCursor
from plywise.games.protocol import CHANCE, MAX_LINE, OVER
from plywise.games.rules.methods import explained
from plywise.games.states.moves import random_action

from .evaluator import Evaluator


def play_random_move(cursor: PythonCursor, rng: random.Random) -> int:
    """Returns the turn."""
    return cursor.play(random_action(cursor.state, cursor.turn(), rng))


class RandomRollouts(Evaluator):
    """Uniformly random play, through the methods that every state has."""

    def value(self, cursor: PythonCursor) -> float:
        state, turn, rng = cursor.state, cursor.turn(), self._rng
        for _ in range(MAX_LINE):
            turn = cursor.play(random_action(state, turn, rng))
            if turn == OVER:
                return cursor.result()
        return 0.5


class InterpretedRollouts(Evaluator):
    """Uniformly random play in a `Rules` that runs as Python, without the cost of its states."""

    def value(self, cursor: PythonCursor) -> float:
        try:
            return self._play_out(cursor)
        except Exception as error:
            if isinstance(error, OutOfTimeError):
                raise
            raise explained(error, cursor.state.runner.offers) from error

    def _play_out(self, cursor: PythonCursor) -> float:
        state, rng, deadline = cursor.state, self._rng, cursor.deadline
        steps, scratch, now = state.runner.steps, state.scratch, state.own_position()
        listed_action = scratch.moves.item
        action = random_action(state, cursor.turn(), rng)
        for _ in range(MAX_LINE):
            steps.advance(now, scratch, action)
            turn = steps.list_moves(now, scratch, 0)
            if turn == OVER:
                return float(now.value)
            if perf_counter() > deadline:
                raise OutOfTimeError
            if turn == CHANCE:
                probabilities = scratch.probabilities[: scratch.count].tolist()
                action = listed_action(rng.choices(range(scratch.count), probabilities)[0])
            else:
                action = listed_action(int(rng.random() * scratch.count))
        return 0.5


class InterpretedRoutine(Evaluator):
    """What one of the routines in `rules.steps` gives, in a `Rules` that runs as Python."""

    def __init__(self, routine: str, rollout_moves: int) -> None:
        self._routine, self._rollout_moves = routine, rollout_moves

    def value(self, cursor: PythonCursor) -> float:
        state: Any = cursor.state
        runner, scratch, now = state.runner, state.scratch, state.own_position()
        scratch.rng = [self._rng.getrandbits(64)]
        if self._routine in ("play_randomly", "play_informed"):
            # These make one move at a call, so that the clock is seen in between.
            for _ in range(MAX_LINE):
                cursor.look_at_clock()
                if runner.run(self._routine, now, scratch, 1) == OVER:
                    break
        else:
            cursor.look_at_clock()
            runner.run(self._routine, now, scratch, self._rollout_moves)
        return float(scratch.value)
