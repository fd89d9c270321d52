"""An evaluator's answers as plain numbers, from the arrays and tensors that networks give."""

import logging
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NoReturn

import numpy as np

from plywise.core.errors import PlywiseError, quoted
from plywise.core.jit import Floats
from plywise.games.protocol import utility_range

# Shares of the payoffs' range, for the rounding of networks in single and in half precision.
_RANGE_SLACK, _SUM_SLACK = 1e-5, 1e-2

_log = logging.getLogger("plywise")
_warned: set[tuple[str, type, str]] = set()  # a tournament makes its evaluators anew for each game


class EvaluatorError(PlywiseError):
    """An evaluator gave an answer that cannot be true."""


class Answers:
    """Checks what the evaluator `name`, of the class `kind`, says in `game`."""

    def __init__(self, name: str, kind: type, game: Any) -> None:
        self._name, self._kind = name, kind
        self._low, self._high = utility_range(game)
        self._sums = _possible_sums(game)

    def value(self, answer: Any) -> float:
        """Player 0's value, from 0 to 1."""
        low, high, span = self._low, self._high, self._high - self._low
        try:
            first, second = map(float, _flattened(answer))
        except (TypeError, ValueError):
            self._refuse(f"gave {quoted(answer)}, not a payoff for each of the two players")
        slack = _RANGE_SLACK * span
        if not (low - slack <= first <= high + slack and low - slack <= second <= high + slack):
            self._refuse(f"gave [{first}, {second}], but payoffs are from {low:g} to {high:g}")
        if all(abs(first + second - total) > _SUM_SLACK * span for total in self._sums):
            self._warn_once(
                "sum",
                f"gave [{first:g}, {second:g}], but the players' payoffs sum to {self._sums[0]:g}. "
                "Only their difference is used",
            )
        return min(max(0.5 + (first - second) / (2 * span), 0.0), 1.0)

    def values(self, answers: Any, count: int) -> list[float]:
        """The same for a batch of `count` states."""
        rows = _plain(answers)
        length = len(rows) if hasattr(rows, "__len__") else None
        if length and count == 1:  # squeezing may have removed the batch's axis
            return [self.value(rows)]
        if length is None:
            self._refuse(f"gave {quoted(answers)} for a batch, not two payoffs for each state")
        if length != count:
            self._refuse(f"gave {length} as the length of a batch of {count} states")
        return list(map(self.value, rows))

    def prior(self, answer: Any, actions: Sequence[int]) -> Floats:
        """The probability of each of the legal `actions`. Those left out get none."""
        try:
            pairs = answer.items() if hasattr(answer, "items") else _plain(answer)
            given = {action: float(share) for action, share in map(_flattened, pairs)}
        except (TypeError, ValueError):
            self._refuse(f"gave the prior {quoted(answer)}, not (action, probability) pairs")
        prior: Floats = np.array([given.pop(action, 0.0) for action in actions])
        for action in (action for action, probability in given.items() if probability):
            self._refuse(f"gave a prior to action {action}, which is not legal")
        if not (prior.min() >= 0 and prior.sum() < math.inf):
            self._refuse(f"gave the prior {quoted(prior.tolist())}, which are not probabilities")
        if not prior.any():
            self._warn_once(
                "prior",
                "gave every legal move a prior of 0, so equal priors are used there. "
                "Take the softmax over the legal moves only",
            )
            prior[:] = 1.0
        prior /= prior.sum()
        return prior

    def _refuse(self, fault: str) -> NoReturn:
        raise EvaluatorError(f"The evaluator {self._name} {fault}.") from None

    def _warn_once(self, subject: str, fault: str) -> None:
        if (key := (self._name, self._kind, subject)) not in _warned:
            _warned.add(key)
            _log.warning("The evaluator %s %s.", self._name, fault)


def _possible_sums(game: Any) -> list[float]:
    """What the two payoffs add up to. A game that does not say may have declared loose limits."""
    if hasattr(game, "utility_sum") and (declared := game.utility_sum()) is not None:
        return [declared]
    low, high = utility_range(game)
    return [low + high, 0.0] if low < 0 < high else [low + high]


def _plain(answer: Any) -> Any:
    """An array or a tensor as lists and numbers, wherever it is stored."""
    if hasattr(answer, "tolist"):
        return answer.tolist()
    return np.asarray(answer).tolist() if hasattr(answer, "__array__") else answer


def _flattened(answer: Any) -> list[Any]:
    if isinstance(answer, int | float):
        return [answer]
    answer = _plain(answer)
    if isinstance(answer, str | Mapping) or not isinstance(answer, Iterable):
        return [answer]
    return [number for part in answer for number in _flattened(part)]
