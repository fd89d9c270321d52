"""A user's evaluator: a heuristic, a policy or a network."""

import functools
import inspect
import math
from collections.abc import Sequence
from time import perf_counter
from typing import Any

import numpy as np
import pyspiel

from plywise.core.errors import OutOfTimeError, SpecError
from plywise.core.jit import Floats
from plywise.core.options import check_call
from plywise.core.specs import Spec, parse_spec
from plywise.core.users_code import construct, import_factory
from plywise.games.cursors.state_board import StateBoard
from plywise.games.protocol import CHANCE, MAX_LINE, OVER
from plywise.games.spiel.export.evaluator import NativeEvaluator
from plywise.games.states.moves import random_action

from .answers import Answers


class UsersEvaluator:
    """Gives player 0's values, from 0 to 1."""

    def __init__(self, source: Any, game: Any, seed: int) -> None:
        self.name, self.evaluator = _made(source, game, seed % 2**31)
        if isinstance(self.evaluator, pyspiel.Evaluator):
            self.evaluator = NativeEvaluator(self.evaluator, game)
        self._answers = Answers(self.name, type(self.evaluator), game)
        offers = {m for m in ("evaluate", "evaluate_batch", "prior") if _has(self.evaluator, m)}
        self.has_prior, self._batches = "prior" in offers, "evaluate_batch" in offers
        self._singly = "evaluate" in offers
        if not (self._singly or self._batches):
            raise SpecError(f"The evaluator {self.name} has no method evaluate(state).")

    def value(self, state: Any) -> float:
        if self._singly:
            return self._answers.value(self.evaluator.evaluate(state))
        return self.values([state])[0]

    def values(self, states: list[Any], deadline: float = math.inf) -> list[float]:
        if not self._batches:
            return [self._in_time(deadline).value(state) for state in states]
        answers = self._in_time(deadline).evaluator.evaluate_batch(list(states))
        return self._answers.values(answers, len(states))

    def _in_time(self, deadline: float) -> "UsersEvaluator":
        if perf_counter() > deadline:
            raise OutOfTimeError
        return self

    def prior(self, state: Any, actions: Sequence[int]) -> Floats:
        return self._answers.prior(self.evaluator.prior(state), actions)


def _has(evaluator: Any, method: str) -> bool:
    """OpenSpiel's base class has methods that only raise."""
    found = getattr(evaluator, method, None)
    stub = getattr(found, "__qualname__", "") == f"Evaluator.{method}"
    return callable(found) and not (stub and found.__module__.startswith("open_spiel"))


class _Function:
    def __init__(self, evaluate: Any, prior: Any) -> None:
        self.evaluate, self.prior = evaluate, prior


def _made(source: Any, game: Any, seed: int) -> tuple[str, Any]:
    """The name and the evaluator, from a spec, a class, a function or an object."""
    options: dict[str, Any] = {}
    if isinstance(source, str):
        spec = parse_spec(source)
        name, source, options = str(spec), import_factory(spec.name), dict(spec.options)
    else:
        named = getattr(source, "func", source)
        name = str(Spec(getattr(named, "__name__", type(named).__name__)))
    is_object = not isinstance(source, type)
    evaluates = is_object and (_has(source, "evaluate") or _has(source, "evaluate_batch"))
    if evaluates or not callable(source):
        check_call(name, lambda: source, options)
        return name, source
    is_network = is_object and _has(source, "forward")  # as in PyTorch, where a call goes there
    try:
        parameters = inspect.signature(source.forward if is_network else source).parameters
    except ValueError:  # a native class has no signature
        if source is pyspiel.RandomRolloutEvaluator:
            options = {"n_rollouts": 1, "seed": seed} | options
        return name, construct(name, source, **options)
    first = next(iter(parameters.values()), None)
    check_call(name, source, options)
    if first and first.name == "state":
        return name, _Function(functools.partial(source, **options), getattr(source, "prior", None))
    if is_network:
        return name, source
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
