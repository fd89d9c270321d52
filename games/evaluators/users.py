"""A user's evaluator: a heuristic, a policy or a network. Its answers are checked."""

import functools
import inspect
import math
from collections.abc import Sequence
from time import perf_counter
from typing import Any, NoReturn

import numpy as np
import pyspiel

from plywise.core.errors import OutOfTimeError, PlywiseError, SpecError, quoted
from plywise.core.jit import Floats
from plywise.core.options import check_call
from plywise.core.specs import Spec, parse_spec
from plywise.core.users_code import construct, import_factory
from plywise.games.boards.state_board import StateBoard
from plywise.games.export.evaluator import NativeEvaluator
from plywise.games.protocol import CHANCE, MAX_LINE, OVER, random_action, utility_range

_SLACK = 1e-5  # of the payoffs' range, for the rounding of single-precision networks


class EvaluatorError(PlywiseError):
    """An evaluator gave an answer that cannot be true."""


class UsersEvaluator:
    """Gives player 0's values, from 0 to 1."""

    def __init__(self, source: Any, game: Any, seed: int) -> None:
        self.name, self.evaluator = _made(source, game, seed % 2**31)
        if isinstance(self.evaluator, pyspiel.Evaluator):
            self.evaluator = NativeEvaluator(self.evaluator, game)
        self._utilities = utility_range(game)
        offers = {m for m in ("evaluate", "evaluate_batch", "prior") if _has(self.evaluator, m)}
        self.has_prior, self._batches = "prior" in offers, "evaluate_batch" in offers
        self._singly = "evaluate" in offers
        if not (self._singly or self._batches):
            raise SpecError(f"The evaluator {self.name} has no method evaluate(state).")

    def value(self, state: Any) -> float:
        return (
            self._scaled(self.evaluator.evaluate(state))
            if self._singly
            else self.values([state])[0]
        )

    def values(self, states: list[Any], deadline: float = math.inf) -> list[float]:
        if not self._batches:
            return [self._in_time(deadline).value(state) for state in states]
        answers = self._in_time(deadline).evaluator.evaluate_batch(list(states))
        if not hasattr(answers, "__len__") or len(answers) != len(states):
            given = len(answers) if hasattr(answers, "__len__") else quoted(answers)
            self._refuse(f"gave {given} as the length of a batch of {len(states)} states")
        return [self._scaled(answer) for answer in answers]

    def _in_time(self, deadline: float) -> "UsersEvaluator":
        if perf_counter() > deadline:
            raise OutOfTimeError
        return self

    def _scaled(self, answer: Any) -> float:
        low, high = self._utilities
        try:
            first, second = map(float, answer)
        except (TypeError, ValueError):
            self._refuse(f"gave {quoted(answer)}, not a payoff for each of the two players")
        slack = _SLACK * (high - low)
        if not (low - slack <= first <= high + slack and low - slack <= second <= high + slack):
            self._refuse(f"gave [{first}, {second}], but payoffs are from {low:g} to {high:g}")
        return min(max(0.5 + (first - second) / (2 * (high - low)), 0.0), 1.0)

    def prior(self, state: Any, actions: Sequence[int]) -> Floats:
        """The probability of each of the legal `actions`. Those left out get none."""
        answer = self.evaluator.prior(state)
        try:
            pairs = answer.items() if hasattr(answer, "items") else answer
            given = {action: float(probability) for action, probability in pairs}
        except (TypeError, ValueError):
            self._refuse(f"gave the prior {quoted(answer)}, not (action, probability) pairs")
        prior: Floats = np.array([given.pop(action, 0.0) for action in actions])
        for action in (action for action, probability in given.items() if probability):
            self._refuse(f"gave a prior to action {action}, which is not legal")
        if not (prior.min() >= 0 and 0 < prior.sum() < math.inf):
            self._refuse(f"gave the prior {quoted(prior.tolist())}, which are not probabilities")
        prior /= prior.sum()
        return prior

    def _refuse(self, fault: str) -> NoReturn:
        raise EvaluatorError(f"The evaluator {self.name} {fault}.") from None


def _has(evaluator: Any, method: str) -> bool:
    """OpenSpiel's base class has methods that only raise."""
    found = getattr(evaluator, method, None)
    stub = getattr(found, "__qualname__", "") == f"Evaluator.{method}"
    return callable(found) and not (stub and found.__module__.startswith("open_spiel"))


class _Function:
    def __init__(self, evaluate: Any) -> None:
        self.evaluate = evaluate


def _made(source: Any, game: Any, seed: int) -> tuple[str, Any]:
    """The name and the evaluator, from a spec, a class, a function or an object."""
    options: dict[str, Any] = {}
    if isinstance(source, str):
        spec = parse_spec(source)
        name, source, options = str(spec), import_factory(spec.name), dict(spec.options)
    else:
        named = getattr(source, "func", source)
        name = str(Spec(getattr(named, "__name__", type(named).__name__)))
    if not callable(source) or (not isinstance(source, type) and _has(source, "evaluate")):
        return name, source
    try:
        parameters = inspect.signature(source).parameters
    except ValueError:  # a native class has no signature
        if source is pyspiel.RandomRolloutEvaluator:
            options = {"n_rollouts": 1, "seed": seed} | options
        return name, construct(name, source, **options)
    first = next(iter(parameters.values()), None)
    check_call(name, source, options)
    if first and first.name == "state":
        return name, _Function(functools.partial(source, **options))
    dice = np.random.RandomState(seed)
    offered = {"game": game, "seed": seed, "rng": dice, "random_state": dice}
    wanted = {key: value for key, value in offered.items() if key in parameters}
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        wanted["seed"] = seed
    wanted |= options
    needs_game = first and first.default is first.empty and first.kind is not first.VAR_KEYWORD
    arguments = [game] if first and needs_game and first.name not in wanted else []
    return name, construct(name, source, *arguments, **wanted)


class EvaluatorBoard(StateBoard):
    """Moves about in the user's own states, and asks the evaluator where a player is to move."""

    def __init__(self, game: Any, evaluator: UsersEvaluator, moves: int, priors: bool) -> None:
        super().__init__(game)
        self.evaluator, self._random_moves = evaluator, moves
        self._priors = priors and evaluator.has_prior

    def legal(self) -> int:
        count = super().legal()
        if self._priors and self._turn != CHANCE:
            self._look_at_clock()
            self.priors = self.evaluator.prior(self.state.clone(), self.moves.tolist())
        return count

    def leaf(self) -> Any:
        """The state to evaluate after the random moves, or None if they have ended the game."""
        for ply in range(MAX_LINE):
            if self._turn == OVER or (ply >= self._random_moves and self._turn != CHANCE):
                break
            self.play(random_action(self.state, self._turn, self._rng))
        return None if self._turn == OVER else self.state

    def rollout(self) -> float:
        if self.leaf() is None:
            return self.value()
        self._look_at_clock()
        return self.evaluator.value(self.state)

    def values(self, leaves: list[Any]) -> list[float]:
        """For results of `leaf`, in one call."""
        return self.evaluator.values(leaves, self._deadline) if leaves else []

    def _look_at_clock(self) -> None:
        if perf_counter() > self._deadline:
            raise OutOfTimeError
