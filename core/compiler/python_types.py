"""Numba types for plain Python: objects whose attributes are constants, and methods."""

import inspect
import itertools
from collections.abc import Callable
from types import FunctionType, MethodType
from typing import Any, ClassVar

import numba
import numpy as np
from numba import types
from numba.core.imputils import lower_cast, lower_constant, lower_getattr_generic
from numba.core.registry import cpu_target
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import models, register_model, typeof_impl

from .fingerprint import from_a_library
from .intrinsics import INTRINSICS
from .primitives import Compiled


class Unit:
    """Functions that are compiled alike, each once. `current` is the one at work."""

    current: ClassVar["Unit"]

    def __init__(self, dispatcher_for: Callable[[Any], Any], guarded: bool) -> None:
        self.guarded = guarded
        self.failures: list[tuple[Any, Exception]] = []  # by function, the innermost first
        self.environments: dict[str, Any] = {}  # by symbol
        self._dispatcher_for = dispatcher_for
        self._known: dict[int, tuple[Any, Any]] = {}

    def constant(self, value: Any) -> Any:
        """What compiled code gets in place of a global, a closure's variable or an attribute."""
        if id(value) not in self._known:
            self._known[id(value)] = value, self._stand_in(value)
        return self._known[id(value)][1]

    def _stand_in(self, value: Any) -> Any:
        value = getattr(value, "py_func", value) if callable(value) else value
        if isinstance(value, FunctionType) and not from_a_library(value):
            return INTRINSICS.get(value) or self._dispatcher_for(value)
        if isinstance(value, MethodType):
            return _BoundMethod(value)
        if isinstance(value, list | range):
            return _table(value)
        if type(value) is tuple:
            return tuple(map(self.constant, value))
        if from_a_library(value) or (isinstance(value, type) and issubclass(value, BaseException)):
            return value
        try:
            known = not inspect.ismodule(value) and numba.typeof(value)
        except (ValueError, numba.NumbaError):
            known = False
        return value if known else Constants(value)


def _table(rows: Any) -> Any:
    """A list of numbers, or of equally long rows of them, as an array."""
    try:
        table = np.array(rows)
    except ValueError:
        return rows
    return table if table.dtype.kind in "biuf" else rows


class Constants:
    """An object, class or module as compiled code sees it."""

    _serials = itertools.count()

    def __init__(self, owner: Any) -> None:
        self.owner, self.serial = owner, next(self._serials)


class _BoundMethod:
    def __init__(self, method: MethodType) -> None:
        self.type = _Method(method.__func__, numba.typeof(Unit.current.constant(method.__self__)))


class ConstantsType(types.Dummy):  # type: ignore[misc]
    def __init__(self, constants: Constants) -> None:
        self.owner = constants.owner
        super().__init__(f"{type(self.owner).__name__}{constants.serial}")


class TupleType(types.NamedTuple):  # type: ignore[misc]
    """Of a `Compiled` tuple. A type of our own leaves all other named tuples as they are."""


class _Method(types.BoundFunction):  # type: ignore[misc]
    def __init__(self, function: Any, this: Any) -> None:
        self.target, self.this = types.Dispatcher(Unit.current.constant(function)), this
        self.typing_key = self.target
        types.Opaque.__init__(self, f"method {function.__name__} of {this}")

    @property
    def key(self) -> Any:
        return self.target, self.this

    def unify(self, context: Any, other: Any) -> None:
        return None

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        signature = self.target.get_call_type(context, (self.this, *arguments), keywords)
        return signature and signature.as_method()

    def get_impl_key(self, signature: Any) -> Any:
        return self.target.get_impl_key(signature)


register_model(ConstantsType)(models.OpaqueModel)
register_model(TupleType)(models.TupleModel)
register_model(_Method)(lambda manager, method: manager.lookup(method.this))
typeof_impl.register(Constants)(lambda constants, _: ConstantsType(constants))
lower_constant(ConstantsType)(lambda context, *_: context.get_dummy_value())
typeof_impl.register(_BoundMethod)(lambda method, _: method.type)
lower_constant(_Method)(lambda context, *_: context.get_dummy_value())
lower_cast(ConstantsType, ConstantsType)(lambda context, *_: context.get_dummy_value())


def type_of(value: Any) -> Any:
    if isinstance(value, Compiled):
        return TupleType([type_of(field) for field in value], type(value))  # type: ignore[attr-defined]
    if isinstance(value, np.dtype):
        return numba.from_dtype(value)
    return numba.typeof(value)


@infer_getattr
class _TupleMethods(AttributeTemplate):  # type: ignore[misc]
    key = TupleType

    def generic_resolve(self, part: Any, name: str) -> Any:
        method = getattr(part.instance_class, name, None)
        return _Method(method, part) if isinstance(method, FunctionType) else None


@infer_getattr
class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = ConstantsType

    def generic_resolve(self, constants: Any, name: str) -> Any:
        if not hasattr(constants.owner, name):
            return None
        value, unit = getattr(constants.owner, name), Unit.current
        if isinstance(value, MethodType):
            return _BoundMethod(value).type
        try:
            kind = cpu_target.typing_context.resolve_value_type(unit.constant(value))
        except ValueError:
            kind = None
        if kind is None or isinstance(kind, types.List | types.Set):
            raise numba.TypingError(
                f"{name} is a {type(value).__name__}; constants are numbers, tuples and arrays."
            )
        return kind.copy(readonly=True) if isinstance(kind, types.Array) else kind


@lower_getattr_generic(ConstantsType)  # type: ignore[untyped-decorator]
def _lower_attribute(context: Any, builder: Any, constants: Any, _: Any, name: str) -> Any:
    kind = context.typing_context.resolve_getattr(constants, name)
    value = Unit.current.constant(getattr(constants.owner, name))
    return context.get_constant_generic(builder, kind, value)
