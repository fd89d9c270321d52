"""Our own copies of Numba's contexts. What we add or compile there never reaches others' code."""

import copy
import functools
from collections.abc import Iterable
from types import FunctionType, SimpleNamespace
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core.imputils import lower_cast
from numba.core.registry import cpu_target
from numba.extending import models, register_model

from . import views
from .objects import ConstantsType, Method
from .python import fields, operations
from .python.integers import WideType
from .unit import Unit

_DTYPES = {bool: np.bool_, int: np.int64, float: np.float64}


class _Operation(types.Function):  # type: ignore[misc]
    """An operator or a function of Python's or NumPy's, which may be done by one of ours."""

    def __init__(self, function: Any, numbas: Any, choose: Any) -> None:
        self.typing_key = function
        self.templates = getattr(numbas, "templates", ())
        self._numbas = numbas  # the type that Numba itself gives the function
        self._choose = choose
        self._chosen: dict[Any, Any] = {}  # by the types of the arguments
        types.Opaque.__init__(self, f"Function({function})")

    @property
    def key(self) -> Any:
        return self.typing_key, self._numbas, self._choose

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        own = views.special_method(self.typing_key, arguments)
        if own is None:
            own, arguments = self._choose(self.typing_key, tuple(arguments))
        if isinstance(own, FunctionType):
            own = Unit.current.constant(own)
        chosen = context.resolve_value_type(own) if own else self._numbas
        if signature := chosen.get_call_type(context, arguments, keywords):
            self._chosen[signature.args] = chosen
        return signature

    def get_impl_key(self, signature: Any) -> Any:
        return self._chosen[signature.args].get_impl_key(signature)


register_model(_Operation)(models.OpaqueModel)
lower_cast(_Operation, types.NumberClass)(lambda context, *_: context.get_dummy_value())


class _OurTyping(type(cpu_target.typing_context)):  # type: ignore[misc]
    """Finds the types in plywise's own code."""

    def _lookup_global(self, function: Any) -> Any:
        numbas = super()._lookup_global(function)
        may_take_views = Unit.current.mode.subject != "rules" and _is_among(function, views.SPECIAL)
        if may_take_views or _is_among(function, (int, float, min, max)):
            return _Operation(function, numbas, operations.for_our_code)
        return numbas

    def resolve_setattr(self, target: Any, name: str, value: Any) -> Any:
        signature = _assignment(self, target, name, value)
        return signature or super().resolve_setattr(target, name, value)


def _is_among(function: Any, functions: Iterable[Any]) -> bool:
    """`in` would not do, since a global may be an array or have no hash."""
    return any(function is known for known in functions)


def _assignment(context: Any, target: Any, name: str, value: Any) -> Any:
    """The signature of `target.name = value`, or None unless the target is of one of our types."""
    if isinstance(target, fields.FieldsType):
        return fields.assignment(context, target, name, value)
    if isinstance(target, ConstantsType) and target.has_variable(name):
        _, stored = fields.assignment(context, target.variables, name, value).args
        return types.none(target, stored)
    return views.assignment(target, name, value) if isinstance(target, views.ViewType) else None


class _UsersTyping(type(cpu_target.typing_context)):  # type: ignore[misc]
    """Finds the types in users' code, so that it means what it means in Python."""

    def _lookup_global(self, function: Any) -> Any:
        numbas = super()._lookup_global(function)
        # Only Numba's intrinsics have `_defn`, and they need no choice.
        is_ordinary = type(numbas) is types.Function and not hasattr(function, "_defn")
        if is_ordinary or _is_among(function, operations.ADDED):
            return _Operation(function, numbas, operations.for_users_code)
        return numbas

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        if function == "getiter" and type(arguments[0]) is types.Tuple and len(arguments[0]):
            # A loop over a mixed tuple needs one type for all of its items.
            mixed = arguments[0]
            item = self.unify_types(*mixed)
            arguments = (types.UniTuple(item, len(mixed)) if item else mixed,)
        tests_a_class = getattr(function, "typing_key", None) is isinstance
        if isinstance(function, types.Type) and not tests_a_class:
            arguments = tuple(map(_as_dtype, arguments))
            keywords = {name: _as_dtype(kind) for name, kind in dict(keywords).items()}
        return super().resolve_function_type(function, arguments, keywords)

    def resolve_getattr(self, kind: Any, name: str) -> Any:
        kind = types.unliteral(kind) if isinstance(kind, types.IntegerLiteral) else kind
        if name == "value" and isinstance(kind, types.Integer):
            return kind  # A member of an IntEnum is a plain integer here.
        method = operations.method_of(kind, name)
        return Method(method, kind) if method else super().resolve_getattr(kind, name)

    def unify_pairs(self, first: Any, second: Any) -> Any:
        """Ask a wide integer first. Numba's numbers would ask NumPy, which has none of 128 bits."""
        if isinstance(second, WideType) and not isinstance(first, WideType):
            first, second = second, first
        return super().unify_pairs(first, second)

    def resolve_setattr(self, target: Any, name: str, value: Any) -> Any:
        return _assignment(self, target, name, value)


def _as_dtype(kind: Any) -> Any:
    """As an argument, `bool`, `int` or `float` means NumPy's dtype. Other types are unchanged."""
    dtype = isinstance(kind, _Operation) and _DTYPES.get(kind.typing_key)
    return types.NumberClass(numba.from_dtype(np.dtype(dtype))) if dtype else kind


class _Target(type(cpu_target.target_context)):  # type: ignore[misc]
    def compile_subroutine(self, builder: Any, *arguments: Any, **options: Any) -> Any:
        """Compile Numba's own helpers without the guards and the meanings of users' code."""
        plain = contexts(python=False).target_context.subtarget(
            enable_nrt=self.enable_nrt, error_model=self.error_model
        )
        return super(_Target, plain).compile_subroutine(builder, *arguments, **options)

    def get_getattr(self, kind: Any, name: str) -> Any:
        if name == "value" and isinstance(kind, types.Integer):
            return lambda context, builder, kind, value, name: value
        return super().get_getattr(kind, name)


@functools.cache
def contexts(python: bool) -> Any:
    """The contexts for users' code or for ours. They share what is registered with Numba."""
    typing = copy.copy(cpu_target.typing_context)
    typing.__class__ = _UsersTyping if python else _OurTyping
    target = copy.copy(cpu_target.target_context)
    target.__class__ = _Target
    target.typing_context = typing
    target.cached_internal_func = {}
    return SimpleNamespace(typing_context=typing, target_context=target, options=cpu_target.options)
