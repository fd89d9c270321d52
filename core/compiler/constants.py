"""What compiled code gets in place of a value that it names."""

import enum
import inspect
from collections.abc import Callable, Mapping
from types import FunctionType, MethodType
from typing import Any, cast

import numba
import numpy as np
from numba import types
from numba.core.imputils import lower_constant
from numba.extending import models, register_model, typeof_impl

from .contexts import contexts
from .fingerprint import from_a_library, is_native, unwrapped
from .intrinsics import INTRINSICS
from .layout import Layout, is_symbol
from .objects import BoundMethod, Constants, ConstantsType, Unusable
from .primitives import View, WithVariables
from .python.dicts import constant_dict
from .python.fields import FieldsType
from .python.integers import Wide
from .python.lists import ConstantText, constant_list
from .python.symbols import symbol_for
from .unit import Unit
from .views import constructor

_LONGEST_TUPLE = 64  # Numba's own tuples are slow to compile beyond this length.


def stand_in(callee: Callable[[Any], Any], value: Any) -> Any:
    """What Numba is shown in place of `value`. `callee` turns a function into one that it calls."""
    unit = Unit.current
    function = unwrapped(value)
    if isinstance(function, FunctionType) and not from_a_library(function):
        return INTRINSICS.get(function) or callee(value)
    if isinstance(value, MethodType) and not from_a_library(unwrapped(value.__func__)):
        return BoundMethod(value)
    if isinstance(value, WithVariables):
        return Constants(value.owner, FieldsType(Layout(value.fields)))
    if isinstance(value, type) and issubclass(value, View):
        return constructor(cast(Any, value))
    if unit.mode.python and (found := _as_in_python(value)) is not None:
        return found
    if isinstance(value, list | range):
        return np.array(value)
    if type(value) is tuple:
        return tuple(map(unit.constant, value))
    if isinstance(value, type) and issubclass(value, BaseException):
        return value
    if is_native(value) or _is_known(value):
        return value
    return Unusable(value) if from_a_library(value) else Constants(value)


def _is_known(value: Any) -> bool:
    """Whether Numba can take the value as it is."""
    if inspect.ismodule(value):
        return from_a_library(value)
    try:
        kind = contexts(Unit.current.mode.python).typing_context.resolve_value_type(value)
    except (ValueError, numba.NumbaError):
        return False
    # A generator of random numbers has a state, which no constant can have.
    return not isinstance(kind, types.NumPyRandomGeneratorType)


def _as_in_python(value: Any) -> Any:
    """A stand-in that keeps the value's meaning in Python, or None if the usual one does."""
    if isinstance(value, int) and not isinstance(value, bool):
        if -(2**63) <= value < 2**63:
            return int(value)
        return Wide(value) if value.bit_length() < 128 else Unusable(value)
    if is_symbol(value):
        has_several_letters = type(value) is str and len(value) > 1
        return ConstantText(value) if has_several_letters else symbol_for(value)
    if isinstance(value, enum.EnumMeta):
        return _IntEnum(value) if issubclass(value, int) else Constants(value)
    if isinstance(value, Mapping):
        return constant_dict(value) or Unusable(value)
    if isinstance(value, np.ndarray) and not value.flags.c_contiguous:
        return np.ascontiguousarray(value)
    if type(value) is tuple:
        return _tuple_as_in_python(value)
    if isinstance(value, list | range | set | frozenset):
        items: list[Any] = list(value)
        are_arrays = all(isinstance(item, np.ndarray) for item in items)
        if are_arrays and len({(item.shape, item.dtype) for item in items}) == 1:
            return np.array(items)
        return constant_list(items) or Unusable(value)
    return None


def _tuple_as_in_python(value: tuple[Any, ...]) -> Any:
    """A long or mixed tuple becomes a list if it can, since Numba indexes only uniform ones."""
    parts = tuple(map(Unit.current.constant, value))
    try:
        suits_numba = len(value) <= _LONGEST_TUPLE and len(set(map(numba.typeof, parts))) <= 1
    except ValueError:
        suits_numba = False
    if suits_numba:
        return parts
    return constant_list(value) or parts


class _IntEnum(Constants):
    """An Enum of integers. Its members are plain integers, and a call only checks its argument."""


class _IntEnumType(ConstantsType, types.Callable):  # type: ignore[misc]
    def __init__(self, constants: _IntEnum) -> None:
        super().__init__(constants)
        members = list(map(int, self.owner))
        is_flag = issubclass(self.owner, enum.Flag)

        def member(number: int) -> int:
            if not is_flag and number not in members:
                raise ValueError
            return number

        member.__module__ = constant_list.__module__  # This makes `is_builtin` true of it.
        self._member = types.Dispatcher(Unit.current.constant(member))

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        return self._member.get_call_type(context, arguments, keywords)

    def get_impl_key(self, signature: Any) -> Any:
        return self._member.get_impl_key(signature)

    def get_call_signatures(self) -> Any:
        return [], False


register_model(_IntEnumType)(models.OpaqueModel)
typeof_impl.register(_IntEnum)(lambda constants, _: _IntEnumType(constants))
lower_constant(_IntEnumType)(lambda context, *_: context.get_dummy_value())
