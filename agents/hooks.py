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
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from plywise.core.compiler.fallback import Verdict, compile_or_fall_back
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

FAILED = -(2**62)  # A callback gives this result if Python has raised an exception.
# Numba's calling convention for a routine: it returns a status, and takes the places for its result
# and for an exception, then the owner, the two records and the integer.
_CALLBACK = ctypes.CFUNCTYPE(
    ctypes.c_int32, ctypes.POINTER(ctypes.c_int64), *[ctypes.c_void_p] * 4, ctypes.c_int64
)
_RANDOM = "_random_state"
_SCALARS = (int, float, str, enum.Enum, np.number, np.bool_, type(None))
_one_at_a_time = threading.RLock()  # Threads share the rule, but not its random numbers.
_library_addresses: dict[Any, dict[str, int]] = {}  # by the rule's class, variables and settings


class CallbackError(Exception):
    """Ends a compiled loop, so that `Hooks.running` can raise what Python did."""


class RandomNumbers:
    _random_state: Rng

    def random(self) -> float:
        """A uniform number from 0 to 1, which follows from the agent's seed."""
        return uniform(self._random_state)

    def normal(self) -> float:
        """A standard normal number, which follows from the agent's seed."""
        return normal(self._random_state)


def failure(method: Any, fault: str) -> Callable[[], None]:
    """A function that raises this fault. Compiled code needs to know the message beforehand."""
    culprit = f"{method.__name__}()" if _is_ours(method) else described(method)
    message = f"{culprit} {fault}"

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
    """One use of a `rule`, which is the search or solver whose methods are called.

    A subclass names those methods, and gives the steps that call them. Each routine takes two
    arrays of records and an integer.
    """

    subject: ClassVar[str]  # what messages call the rule
    methods: ClassVar[tuple[str, ...]]  # the names of the rule's methods
    routines: ClassVar[tuple[str, ...]]  # the names of the steps' methods
    rewrites: ClassVar[Any] = ()  # See `Mode.rewrites`.

    def __init__(self, rule: Any) -> None:
        # An agent is its own rule, and a cycle would keep its tree's memory from the next agent.
        self._rule = weakref.ref(rule)
        self._raised: list[BaseException] = []  # what the callbacks have caught
        self._addresses: dict[str, int] | None = None  # It is None while the rule runs as Python.
        self.is_trusted = _is_ours(type(rule))
        # A user's code may change while the program runs, so only ours is remembered.
        source_of = _remembered_source_of if self.is_trusted else _source_of
        source = source_of(rule.__class__, self.methods)
        self.names = source.names  # of all the globals and attributes that the methods use
        self._assigned = source.assigned

    @property
    def rule(self) -> Any:
        return self._rule()

    def steps(self, rule: Any, handle: Any) -> Any:
        """An object whose methods are the `routines`. They get the rule from `handle`."""
        raise NotImplementedError

    def layouts(self) -> tuple[Any, Any]:
        """The layouts of the records in the two arrays that the routines take."""
        raise NotImplementedError

    def trial(self) -> list[float]:
        """What the routines make of a small example. It must be the same compiled and not."""
        raise NotImplementedError

    def settings(self) -> Any:
        """All that `steps` reads of the rule's instance."""
        return ()

    def variables(self) -> dict[str, Field]:
        """The attributes that the methods get at run time, so that no value of them is compiled."""
        return {
            name: _field(name, value)
            for name, value in vars(self.rule).items()
            if name in self.names and isinstance(value, _SCALARS)
        }

    def compile(self, interpreted: bool, changing: Collection[str] = ()) -> None:
        """Make the routines ready. `changing` are attributes that get a new value for each run."""
        self.fields = self.variables()
        self._layout = _layout_of(tuple(self.fields.values()))
        self._record = np.zeros(1, self._layout.dtype)
        if interpreted:
            return
        constants = (vars(self.rule).keys() & self.names) - self.fields.keys() - {_RANDOM}
        if unfit := constants & set(changing):
            self._warn_of_changing(unfit)
            return
        # The compiler gets a copy of the rule that has only the constants.
        blank = object.__new__(type(self.rule))
        vars(blank).update({name: vars(self.rule)[name] for name in sorted(constants)})
        if self.is_trusted:
            self._compile_ours(blank)
        else:
            self._compile_users(blank)

    def _warn_of_changing(self, names: set[str]) -> None:
        file, line = place_in(self.rule.start)
        fault = "is set for each run, and so must be a number. Make it a class attribute."
        obstacles = [Obstacle(file, line, f"self.{name} {fault}") for name in sorted(names)]
        warn_of(type(self.rule).__name__, obstacles)

    def _compile_ours(self, blank: Any) -> None:
        key = type(blank), self._layout, self.settings()
        if key not in _library_addresses:
            _library_addresses[key] = self._compiled(blank)
        self._addresses = _library_addresses[key]

    def _compile_users(self, blank: Any) -> None:
        addresses = functools.cache(lambda: self.first_that_compiles(blank))
        self._addresses, _ = compile_or_fall_back(
            type(self.rule).__name__,
            fingerprint_of(self._compilable_steps(blank), self.layouts(), self.rewrites),
            judge=lambda: Verdict(self._differences(addresses())),
            build=lambda _: addresses(),
        )

    def first_that_compiles(self, blank: Any) -> dict[str, int]:
        """The addresses of a user's routines. A subclass may try several ways to compile them."""
        return self._compiled(blank)

    def _compilable_steps(self, blank: Any) -> Any:
        return self.steps(self.rule, WithVariables(blank, tuple(self._layout.fields.values())))

    def _compiled(self, blank: Any) -> dict[str, int]:
        """The address of each routine. Raises NotCompilableError with the obstacles in all."""
        is_users = not self.is_trusted
        mode = Mode(
            guarded=is_users,
            checks_bounds=is_users,
            python=is_users,
            subject=self.subject,
            rewrites=self.rewrites,
        )
        routines = Routines(self._compilable_steps(blank), self.layouts(), mode)
        addresses = {}
        obstacles: list[Obstacle] = []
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
        """Blame an obstacle in one of our steps on the user's methods, which that step calls."""
        if not Path(obstacle.file).is_relative_to(Path(__file__).parent):
            return obstacle
        fault = "a method gives, or a field gets, a value of another kind than is needed here."
        reason = obstacle.message.partition("The line")[0]
        return Obstacle(*self._first_line(), f"{fault} {reason}")

    def _first_line(self) -> tuple[str, int]:
        """The file and the line of the first method that the user has written."""
        for name in self.methods:
            method = getattr(type(self.rule), name)
            if not _is_ours(method):
                return place_in(method)
        return place_in(getattr(self.rule, self.methods[0]))

    def _differences(self, addresses: dict[str, int]) -> list[Obstacle]:
        """An obstacle if the routines at these addresses do not do what Python does."""
        try:
            in_python = self._trial_with(addresses=None)
            compiled = self._trial_with(addresses)
        except PlywiseError:
            return []  # The example need not suit a rule that is made for one game.
        if np.allclose(in_python, compiled, rtol=1e-9, equal_nan=True):
            return []
        advice = "Draw random numbers with self.random(), and keep integers within 64 bits."
        return [Obstacle(*self._first_line(), f"this does not do the same when compiled. {advice}")]

    def _trial_with(self, addresses: dict[str, int] | None) -> list[float]:
        """Run `trial` on a copy of the rule, so that the rule's own variables stay as they are."""
        rule = object.__new__(type(self.rule))
        vars(rule).update(vars(self.rule))
        hooks = copy.copy(self)
        vars(hooks).update(_rule=weakref.ref(rule), _addresses=addresses)
        return hooks.trial()

    def link(self, one: Any, other: Any) -> tuple[int, ...]:
        """The addresses of the routines, for calls on these two arrays."""
        other["variables"] = self._record.ctypes.data
        if self._addresses:
            return tuple(self._addresses[name] for name in self.routines)
        steps = self.steps(self.rule, self.rule)
        rng = self._record[_RANDOM][0]
        self._callbacks = []  # An address is valid only while its callback lives.
        for name in self.routines:
            step = functools.partial(getattr(steps, name), one, other[0])
            call = functools.partial(_call_back, self.rule, rng, self._raised, step)
            self._callbacks.append(_CALLBACK(call))
        return tuple(ctypes.cast(call, ctypes.c_void_p).value or 0 for call in self._callbacks)

    def seed(self, seed: Any) -> None:
        self._record[_RANDOM] = seed

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """Surround calls of the routines, and raise whatever a callback has caught.

        Compiled routines find the rule's variables in a record, so these are copied in and out.
        """
        words, attributes = self._record.view(np.int64), vars(self.rule)
        if self._addresses:
            values = {name: value for name, value in attributes.items() if name != _RANDOM}
            words[:] = self._layout.packed(values, words)
        try:
            yield
        except CallbackError:
            error = self._raised.pop()
            cause = error if isinstance(error, Exception) else None
            raise self.explained(error) from cause
        finally:
            assigned = self._assigned & self._layout.fields.keys()
            if self._addresses and assigned:
                values = self._layout.unpacked(words)
                attributes.update({name: values[name] for name in assigned})

    def explained(self, error: BaseException) -> BaseException:
        """What to raise for an exception in a rule that runs as Python."""
        # Ctrl-C, an exit and leaving the debugger are no faults of the rule.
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
    """Run a step as Python, for compiled code. From `result` on, the parameters are `_CALLBACK`'s.

    No exception can pass through compiled code, so it is kept in `raised`.
    """
    argument = rest[-1]
    try:
        with _one_at_a_time:
            vars(rule)[_RANDOM] = rng
            result[0] = step(argument)
    except BaseException as error:
        raised.append(error)
        result[0] = FAILED
    return 0


def _is_ours(thing: Any) -> bool:
    return bool(thing.__module__.startswith("plywise."))


def _source_of(cls: Any, methods: tuple[str, ...]) -> Fingerprint:
    return Fingerprint([getattr(cls, name) for name in methods], cls, lines=True)


_remembered_source_of = functools.cache(_source_of)


def _field(name: str, value: Any) -> Field:
    if isinstance(value, bool | np.bool_):
        dtype = "bool"
    elif isinstance(value, float | np.floating):
        dtype = "float64"
    else:
        dtype = "int64"
    return Field(name, dtype, optional=value is None, symbols=is_symbol(value))


@functools.lru_cache(maxsize=256)
def _layout_of(variables: tuple[Field, ...]) -> Layout:
    return Layout([Field(_RANDOM, "uint64", shape=(1,), form="a"), *variables])


def compiling_after(constructor: Any) -> Any:
    """Wrap an `__init__`, so that the rule is compiled only when the outermost one has ended.

    The methods can then read what a subclass's own `__init__` sets after it has called ours.
    """

    @functools.wraps(constructor)
    def construct(self: Any, *arguments: Any, **options: Any) -> None:
        is_outermost = "_constructing" not in vars(self)
        vars(self)["_constructing"] = True
        constructor(self, *arguments, **options)
        if is_outermost:
            del vars(self)["_constructing"]
            self._equip()

    return construct
