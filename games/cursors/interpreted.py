"""The board of rules that run as Python, whose roll-outs need no states."""

from time import perf_counter
from typing import Any

from plywise.core.errors import OutOfTimeError
from plywise.games.protocol import CHANCE, MAX_LINE, OVER
from plywise.games.rules.loading import runner_of
from plywise.games.rules.methods import explained, rollout_routine
from plywise.games.states.moves import random_action

from .state_board import StateBoard


class InterpretedBoard(StateBoard):
    """`rollout` is random, informed or evaluate, and the last comes after `rollout_moves`."""

    def __init__(self, rules: Any, rollout: str = "random", rollout_moves: int = 0) -> None:
        super().__init__(rules)
        offers = runner_of(rules).offers
        self._routine, self._rollout_moves = rollout_routine(rollout, offers), rollout_moves
        self._is_plain = self._routine == "play_randomly" and "random_move" not in offers

    def rollout(self) -> float:
        runner, scratch, now = self.state.runner, self.state.scratch, self.state.own_position()
        if self._is_plain:
            try:
                return self._play_randomly(runner.steps, now, scratch)
            except OutOfTimeError:
                raise
            except Exception as error:
                raise explained(error, runner.offers) from error
        scratch.rng, by_move = [self._rng.getrandbits(64)], self._routine.startswith("play")
        for _ in range(MAX_LINE if by_move else 1):
            if perf_counter() > self._deadline:
                raise OutOfTimeError
            if runner.run(self._routine, now, scratch, by_move or self._rollout_moves) == OVER:
                break
        return float(scratch.value)

    def _play_randomly(self, steps: Any, now: Any, scratch: Any) -> float:
        rng, deadline, draw = self._rng, self._deadline, scratch.moves.item
        action = random_action(self.state, self._turn, rng)
        for _ in range(MAX_LINE):
            steps.advance(now, scratch, action)
            if (turn := steps.list_moves(now, scratch, 0)) == OVER:
                return float(now.value)
            if perf_counter() > deadline:
                raise OutOfTimeError
            if turn == CHANCE:
                weights = scratch.probabilities[: scratch.count].tolist()
                action = draw(rng.choices(range(scratch.count), weights)[0])
            else:
                action = draw(int(rng.random() * scratch.count))
        return 0.5
