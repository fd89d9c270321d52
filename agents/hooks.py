"""The methods of a user's search or solver, as routines that the compiled loops call by address.

A routine is compiled if that works and agrees with Python. Otherwise its address is that of a
callback into Python, so the loop around it is the same either way.
"""

import contextlib
import copy
import ctypes
import enum
import functools
import threading
import weakref
from collections.abc import Callable, Collection, Iterator
from typing import Any, ClassVar

import numpy as np

from plywise.core.compiler import loading as compiler
from plywise.core.compiler.fingerprint import Fingerprint
from plywise.core.compiler.job import Mode, NotCompilableError, Obstacle
from plywise.core.compiler.layout import Field, Layout, is_symbol
from plywise.core.compiler.notices import warn_of
from plywise.core.compiler.primitives import WithVariables
from plywise.core.errors import PlywiseError
from plywise.core.jit import Routines, call_at, compiling_for, fingerprint_of
from plywise.core.rng import Rng, normal, uniform
from plywise.core.users_code import describe, failure_in
from plywise.games.rules.fields import place_in
from plywise.games.rules.methods import described

FAILED = -(2**62)  # what a callback returns if Python has raised
_CALLBACK = ctypes.CFUNCTYPE(
    ctypes.c_int32, ctypes.POINTER(ctypes.c_int64), *[ctypes.c_void_p] * 4, ctypes.c_int64
)
_RANDOM = "_random_state"
_SCALARS = (int, float, str, enum.Enum, np.number, np.bool_, type(None))
_one_at_a_time = threading.RLock()  # threads share the rule, but not its random numbers
_trusted: dict[Any, dict[str, int]] = {}


class CallbackError(Exception):
    """Ends a compiled loop, so that `Hooks.running` can raise what Python did."""


class RandomNumbers:
    _random_state: Rng

    def random(self) -> float:
        """A uniform number from 0 to 1, which follows from the agent's seed."""
        return uniform(self._random_state)

    def normal(self) -> float:
        """A standard normal number, likewise."""
        return normal(self._random_state)


def failure(method: Any, fault: str) -> Callable[[], None]:
    """Compiled code can raise only a message that is known beforehand."""
    ours = method.__module__.startswith("plywise.")
    message = f"{f'{method.__name__}()' if ours else described(method)} {fault}"

    def fail() -> None:
        raise PlywiseError(message)

    return fail


def call_hook(address: int, one: Any, other: Any, argument: int) -> int:
    """`call_at`, for an address that may be a callback's."""
    result = call_at(address, one, other, argument)
    if result == FAILED:
        raise CallbackError
    return result


class Hooks:
    """One use of a `rule`. A subclass names its methods, and gives the steps that call them."""

    subject: ClassVar[str]
    methods: ClassVar[tuple[str, ...]]  # of the rule
    routines: ClassVar[tuple[str, ...]]  # of the steps
    rewrites: ClassVar[Any] = ()

    def __init__(self, rule: Any) -> None:
        # An agent is its own rule, and a cycle would keep its tree's memory from the next agent.
        self._rule, self._raised = weakref.ref(rule), list[BaseException]()
        self.is_trusted = type(rule).__module__.startswith("plywise.")
        found = _source_of if self.is_trusted else _source_of.__wrapped__
        source = found(rule.__class__, self.methods)
        self.names, self._assigned = source.names, source.assigned
        self._addresses: dict[str, int] | None = None

    @property
    def rule(self) -> Any:
        return self._rule()

    def steps(self, rule: Any, handle: Any) -> Any:
        """An object whose methods are the `routines`. They get the rule from `handle`."""
        raise NotImplementedError

    def layouts(self) -> tuple[Any, Any]:
        """Of the records in the two arrays that the routines take."""
        raise NotImplementedError

    def trial(self) -> list[float]:
        """What the routines make of a small example."""
        raise NotImplementedError

    def variables(self) -> dict[str, Field]:
        """The attributes that the methods get at run time, so that no value of them is compiled."""
        own = ((name, value) for name, value in vars(self.rule).items() if name in self.names)
        return {name: _field(name, value) for name, value in own if isinstance(value, _SCALARS)}

    def compile(self, interpreted: bool, changing: Collection[str] = ()) -> None:
        """`changing` are attributes that get another value for each run."""
        self.fields = self.variables()
        self._layout = _layout_of(tuple(self.fields.values()))
        self._record = np.zeros(1, self._layout.dtype)
        constants = (vars(self.rule).keys() & self.names) - self.fields.keys() - {_RANDOM}
        if unfit := sorted(constants & set(changing)):
            fault = "is set for each run, and so must be a number. Make it a class attribute."
            obstacles = [Obstacle(*place_in(self.rule.start), f"self.{n} {fault}") for n in unfit]
            warn_of(type(self.rule).__name__, [] if interpreted else obstacles)
        if interpreted or unfit:
            return
        blank = object.__new__(type(self.rule))
        vars(blank).update({name: vars(self.rule)[name] for name in sorted(constants)})
        if not self.is_trusted:
            self._compile_users(blank)
        elif (key := (type(blank), self._layout, self.settings())) in _trusted:
            self._addresses = _trusted[key]
        else:
            self._addresses = _trusted[key] = self._compiled(blank)

    def settings(self) -> Any:
        """All that `steps` reads of the rule's instance."""
        return ()

    def _handle(self, blank: Any) -> Any:
        return self.steps(self.rule, WithVariables(blank, tuple(self._layout.fields.values())))

    def _compiled(self, blank: Any) -> dict[str, int]:
        users = not self.is_trusted
        mode = Mode(users, users, python=users, subject=self.subject, rewrites=self.rewrites)
        routines = Routines(self._handle(blank), self.layouts(), mode)
        addresses, obstacles = {}, list[Obstacle]()
        for name in self.routines:
            try:
                with compiling_for(agent=self.rule):
                    addresses[name] = routines.address(name)
            except NotCompilableError as error:
                obstacles += map(self._in_users_code, error.obstacles)
        if obstacles:
            raise NotCompilableError(obstacles)
        return addresses

    def _in_users_code(self, obstacle: Obstacle) -> Obstacle:
        if not obstacle.file.startswith(__file__.removesuffix("hooks.py")):
            return obstacle
        fault = "a method gives, or a field gets, a value of another kind than is needed here."
        return Obstacle(*self._first_line(), f"{fault} {obstacle.message.partition('The line')[0]}")

    def _first_line(self) -> tuple[str, int]:
        own = (getattr(type(self.rule), name) for name in self.methods)
        users = [method for method in own if not method.__module__.startswith("plywise.")]
        return place_in(users[0] if users else getattr(self.rule, self.methods[0]))

    def _compile_users(self, blank: Any) -> None:
        source = fingerprint_of(self._handle(blank), self.layouts(), self.rewrites)
        verdict = compiler.recall(source)
        obstacles = verdict and verdict[0]
        try:
            self._addresses = None if obstacles else self.first_that_compiles(blank)
            obstacles = self._differences() if verdict is None else obstacles
        except NotCompilableError as error:
            obstacles = error.obstacles
        if verdict is None:
            compiler.remember(source, [obstacles])
        if obstacles:
            self._addresses = None
            warn_of(type(self.rule).__name__, obstacles)

    def first_that_compiles(self, blank: Any) -> dict[str, int]:
        return self._compiled(blank)

    def _differences(self) -> list[Obstacle]:
        """An example need not suit a rule that is made for one game, so failing there is fine."""
        results = []
        for addresses in (None, self._addresses):
            tried, rule = copy.copy(self), object.__new__(type(self.rule))
            vars(rule).update(vars(self.rule))
            vars(tried).update(_rule=weakref.ref(rule), _addresses=addresses)
            try:
                results.append(tried.trial())
            except PlywiseError:
                return []
        if np.allclose(results[0], results[1], rtol=1e-9, equal_nan=True):
            return []
        advice = "Draw random numbers with self.random(), and keep integers within 64 bits."
        return [Obstacle(*self._first_line(), f"this does not do the same when compiled. {advice}")]

    def link(self, one: Any, other: Any) -> tuple[int, ...]:
        """The addresses of the routines, for calls on these two arrays."""
        other["variables"] = self._record.ctypes.data
        if self._addresses:
            return tuple(self._addresses[name] for name in self.routines)
        steps = self.steps(self.rule, self.rule)
        calls = (functools.partial(getattr(steps, name), one, other[0]) for name in self.routines)
        state = self.rule, self._record[_RANDOM][0], self._raised
        self._callbacks = [_CALLBACK(functools.partial(_call_back, *state, it)) for it in calls]
        return tuple(ctypes.cast(it, ctypes.c_void_p).value or 0 for it in self._callbacks)

    def seed(self, seed: Any) -> None:
        self._record[_RANDOM] = seed

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """The rule's variables are in the record meanwhile."""
        words, own = self._record.view(np.int64), vars(self.rule)
        if self._addresses:
            words[:] = self._layout.packed({n: v for n, v in own.items() if n != _RANDOM}, words)
        try:
            yield
        except CallbackError:
            error = self._raised.pop()
            raise self.explained(error) from (error if isinstance(error, Exception) else None)
        finally:
            if self._addresses and self._assigned & self._layout.fields.keys():
                values = self._layout.unpacked(words)
                own.update({name: values[name] for name in self._assigned & values.keys()})

    def explained(self, error: BaseException) -> BaseException:
        if not isinstance(error, Exception) or type(error).__name__ == "BdbQuit":
            return error
        if text := failure_in(self.subject, error):
            return PlywiseError(text)
        if isinstance(error, PlywiseError):
            return PlywiseError(str(error))
        file, line = self._first_line()
        where = f"{type(self.rule).__name__} ({file.rpartition('/')[2]}, line {line})"
        return PlywiseError(f"A method of {where} gave something unfit: {describe(error)}")


def _call_back(rule: Any, rng: Any, raised: list[Any], step: Any, result: Any, *rest: Any) -> int:
    try:
        with _one_at_a_time:
            vars(rule)[_RANDOM] = rng
            result[0] = step(rest[-1])
    except BaseException as error:
        raised.append(error)
        result[0] = FAILED
    return 0


@functools.cache
def _source_of(cls: Any, methods: tuple[str, ...]) -> Fingerprint:
    return Fingerprint([getattr(cls, name) for name in methods], cls, lines=True)


def _field(name: str, value: Any) -> Field:
    dtype = "bool" if isinstance(value, bool | np.bool_) else "int64"
    dtype = "float64" if isinstance(value, float | np.floating) else dtype
    return Field(name, dtype, optional=value is None, symbols=is_symbol(value))


@functools.lru_cache(maxsize=256)
def _layout_of(variables: tuple[Field, ...]) -> Layout:
    return Layout([Field(_RANDOM, "uint64", (1,), "a"), *variables])


def compiling_after(constructor: Any) -> Any:
    """Lets the methods read what a subclass's own `__init__` sets after it has called ours."""

    @functools.wraps(constructor)
    def construct(self: Any, *arguments: Any, **options: Any) -> None:
        is_outermost = "_constructing" not in vars(self)
        vars(self)["_constructing"] = True
        constructor(self, *arguments, **options)
        if is_outermost:
            del vars(self)["_constructing"]
            self._equip()

    return construct
