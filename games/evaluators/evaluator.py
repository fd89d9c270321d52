"""What every evaluator offers: the value of a leaf, and advice on the moves."""

import random
from typing import Any, Self

import numpy as np

from plywise.core.jit import Compiled, Floats

NO_ADVICE: Floats = np.zeros(0)


class Advice(Compiled):
    """Each array has a number for each listed move, if that kind of advice was asked for."""

    probabilities: Floats  # of chance's outcomes; the other three are for players' moves
    priors: Floats  # a policy's probability of playing each move
    merits: Floats  # the game's opinion of each move, from 0 to 1
    move_values: Floats  # player 0's value after each move

    @classmethod
    def example(cls) -> Self:
        return cls(NO_ADVICE, NO_ADVICE, NO_ADVICE, NO_ADVICE)


class Evaluator:
    """The base of the evaluators that run as Python. `CompiledEvaluator` has the same methods."""

    advice = Advice.example()

    def start(self, cursor: Any, state: Any, seed: int) -> None:
        """Begin a search of `state`, which the cursor has just loaded, with new random numbers."""
        self._rng = random.Random(seed)

    def value(self, cursor: Any) -> float:
        """Player 0's value of an unfinished position, from 0 to 1. This may move the cursor."""
        raise NotImplementedError

    def advise(self, cursor: Any) -> None:
        """Put in `advice` what is known of the moves that the cursor has just listed."""
        self.advice = Advice(cursor.probabilities, NO_ADVICE, NO_ADVICE, NO_ADVICE)
