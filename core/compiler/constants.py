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

_LONGEST_TUPLE = 64  # Numba's own tuples get slow to compile


def stand_in(callee: Callable[[Any], Any], value: Any) -> Any:
    """`callee` makes what Numba calls of a function."""
    unit, function = Unit.current, unwrapped(value)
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
    if inspect.ismodule(value):
        return from_a_library(value)
    try:
        kind = contexts(Unit.current.mode.python).typing_context.resolve_value_type(value)
    except (ValueError, numba.NumbaError):
        return False
    # A generator of random numbers has a state, which no constant can have.
    return not isinstance(kind, types.NumPyRandomGeneratorType)


def _as_in_python(value: Any) -> Any:
    if isinstance(value, int) and not isinstance(value, bool):
        if -(2**63) <= value < 2**63:
            return int(value)
        return Wide(value) if value.bit_length() < 128 else Unusable(value)
    if is_symbol(value):
        return ConstantText(value) if type(value) is str and len(value) > 1 else symbol_for(value)
    if isinstance(value, enum.EnumMeta):
        return _IntEnum(value) if issubclass(value, int) else Constants(value)
    if isinstance(value, Mapping):
        return constant_dict(value) or Unusable(value)
    if isinstance(value, np.ndarray) and not value.flags.c_contiguous:
        return np.ascontiguousarray(value)
    if type(value) is tuple:
        parts = tuple(map(Unit.current.constant, value))
        try:
            uniform = len(value) <= _LONGEST_TUPLE and len(set(map(numba.typeof, parts))) <= 1
        except ValueError:
            uniform = False
        return parts if uniform else constant_list(value) or parts
    if isinstance(value, list | range | set | frozenset):
        items: list[Any] = list(value)
        if items and all(isinstance(item, np.ndarray) for item in items):
            alike = len({(item.shape, item.dtype) for item in items}) == 1
            return np.array(items) if alike else constant_list(items) or Unusable(value)
        return constant_list(items) or Unusable(value)
    return None


class _IntEnum(Constants):
    """Its members are plain integers, and to call it only checks one."""


class _IntEnumType(ConstantsType, types.Callable):  # type: ignore[misc]
    def __init__(self, constants: _IntEnum) -> None:
        super().__init__(constants)
        members, is_flag = [*map(int, self.owner)], issubclass(self.owner, enum.Flag)

        def member(number: int) -> int:
            if not is_flag and number not in members:
                raise ValueError
            return number

        member.__module__ = constant_list.__module__  # it stands for something of Python's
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
