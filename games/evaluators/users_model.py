"""What a user gives as `evaluator`: a heuristic, a policy or a network, in any of its forms."""

import functools
import inspect
import math
from collections.abc import Mapping, Sequence
from time import perf_counter
from typing import Any

import numpy as np
import pyspiel

from plywise.core.errors import OutOfTimeError, SpecError
from plywise.core.jit import Floats
from plywise.core.options import check_call
from plywise.core.specs import Spec, parse_spec
from plywise.core.users_code import construct, import_factory
from plywise.games.spiel.export.evaluator import NativeEvaluator

from .answers import Answers


class UsersModel:
    """Checks the answers of the user's object, and gives them as player 0's values from 0 to 1."""

    def __init__(self, source: Any, game: Any, seed: int) -> None:
        self.name, source, options = _read_source(source)
        self.evaluator = _make(self.name, source, options, game, seed % 2**31)
        if isinstance(self.evaluator, pyspiel.Evaluator):
            self.evaluator = NativeEvaluator(self.evaluator, game)
        self._answers = Answers(self.name, type(self.evaluator), game)
        self.has_prior = _has(self.evaluator, "prior")
        self._takes_batches = _has(self.evaluator, "evaluate_batch")
        self._takes_single_states = _has(self.evaluator, "evaluate")
        if not (self._takes_single_states or self._takes_batches):
            raise SpecError(f"The evaluator {self.name} has no method evaluate(state).")

    def value(self, state: Any) -> float:
        if self._takes_single_states:
            return self._answers.value(self.evaluator.evaluate(state))
        return self.values([state])[0]

    def values(self, states: list[Any], deadline: float = math.inf) -> list[float]:
        """No call of the user's code starts after the deadline."""
        if self._takes_batches:
            _look_at_clock(deadline)
            return self._answers.values(self.evaluator.evaluate_batch(list(states)), len(states))
        values = []
        for state in states:
            _look_at_clock(deadline)
            values.append(self.value(state))
        return values

    def prior(self, state: Any, actions: Sequence[int]) -> Floats:
        return self._answers.prior(self.evaluator.prior(state), actions)


def _look_at_clock(deadline: float) -> None:
    if perf_counter() > deadline:
        raise OutOfTimeError


def _has(evaluator: Any, method: str) -> bool:
    """The methods of OpenSpiel's base class only raise, and so do not count."""
    found = getattr(evaluator, method, None)
    is_of_base_class = getattr(found, "__qualname__", "") == f"Evaluator.{method}"
    return callable(found) and not (is_of_base_class and found.__module__.startswith("open_spiel"))


class _Function:
    """An evaluator that was given as a function of `state`."""

    def __init__(self, evaluate: Any, prior: Any) -> None:
        self.evaluate, self.prior = evaluate, prior


def _read_source(source: Any) -> tuple[str, Any, dict[str, Any]]:
    """The evaluator's name, its class, function or object, and the options that a spec gives."""
    if isinstance(source, str):
        spec = parse_spec(source)
        return str(spec), import_factory(spec.name), dict(spec.options)
    named = getattr(source, "func", source)  # A partial function has no name of its own.
    return str(Spec(getattr(named, "__name__", type(named).__name__))), source, {}


def _make(name: str, source: Any, options: dict[str, Any], game: Any, seed: int) -> Any:
    """The evaluator itself, from a class, a function or an object."""
    is_object = not isinstance(source, type)
    evaluates = is_object and (_has(source, "evaluate") or _has(source, "evaluate_batch"))
    if evaluates or not callable(source):
        check_call(name, lambda: source, options)  # An object takes no options.
        return source
    # A call of one of PyTorch's modules goes to its `forward`.
    is_module = is_object and _has(source, "forward")
    try:
        parameters = inspect.signature(source.forward if is_module else source).parameters
    except ValueError:  # A class in C++ has no signature.
        if source is pyspiel.RandomRolloutEvaluator:
            options = {"n_rollouts": 1, "seed": seed} | options
        return construct(name, source, **options)
    check_call(name, source, options)
    if next(iter(parameters), None) == "state":
        return _Function(functools.partial(source, **options), getattr(source, "prior", None))
    if is_module:
        return source
    keywords = _offered_keywords(parameters, game, seed) | options
    arguments = [game] if _takes_game_first(parameters, keywords) else []
    return construct(name, source, *arguments, **keywords)


def _offered_keywords(
    parameters: Mapping[str, inspect.Parameter], game: Any, seed: int
) -> dict[str, Any]:
    """The game and the random numbers, under whichever of the usual names a constructor takes."""
    dice = np.random.RandomState(seed)
    offered = {"game": game, "seed": seed, "rng": dice, "random_state": dice}
    keywords = {key: value for key, value in offered.items() if key in parameters}
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        keywords["seed"] = seed
    return keywords


def _takes_game_first(parameters: Mapping[str, inspect.Parameter], given: dict[str, Any]) -> bool:
    """A first parameter that still needs a value is taken to be the game, whatever its name."""
    first = next(iter(parameters.values()), None)
    if first is None or first.name in given:
        return False
    return first.default is first.empty and first.kind is not first.VAR_KEYWORD
