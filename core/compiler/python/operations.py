"""Which function does an operator's or a built-in's work, given the types of its arguments."""

import copy
import itertools
import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import TypingError, types

from plywise.core.compiler.unit import Unit

from . import conversions, dicts, helpers, integers, lists, symbols
from .integers import WideType, is_integer
from .lists import FixedList, RaggedList, as_array, contains, copied
from .symbols import SYMBOL

Kinds = tuple[Any, ...]
Choice = tuple[Any, Kinds]  # a function, or None for Numba's own, and the types that it takes

_NAMES = ["add", "sub", "mul", "floordiv", "truediv", "mod", "pow", "lshift", "rshift", "xor"]
_IN_PLACE = {getattr(operator, f"i{name}"): getattr(operator, name) for name in _NAMES}
_IN_PLACE |= {operator.iand: operator.and_, operator.ior: operator.or_}
_IDENTITIES = {operator.is_: operator.eq, operator.is_not: operator.ne}
_LISTS = (FixedList, RaggedList, types.List)


def _from_a_copy(function: Any) -> Callable[..., Any]:
    """The operation on a copy of its right side. NumPy allows an overlap, and Numba may not."""

    def update(array: Any, other: Any) -> Any:
        return function(array, other.copy())

    def assign(array: Any, index: Any, other: Any) -> None:
        array[index] = other.copy()

    made: Any = Unit.current.made.setdefault(function, update if function in _IN_PLACE else assign)
    made.in_numbas_terms = True
    return made  # type: ignore[no-any-return]


_EQUAL = {operator.eq: helpers.equal_lists, operator.ne: lambda a, b: not helpers.equal_lists(a, b)}
_ON_OPTIONALS: dict[Any, Any] = {
    operator.eq: helpers.equal_or_none,
    operator.ne: lambda a, b: not helpers.equal_or_none(a, b),
    operator.not_: lambda a: a is None or not helpers.present(a),
    **dict.fromkeys([bool, operator.truth], lambda a: a is not None and bool(helpers.present(a))),
}
_ON_LISTS: dict[Any, Any] = {
    **_EQUAL,
    len: lists.length_of,
    list: copied,
    operator.contains: contains,
    operator.add: lambda a, b: copied(a) + copied(b),
    operator.mul: lambda a, b: copied(a) * b,
    operator.not_: lambda a: len(a) == 0,
    **dict.fromkeys([bool, operator.truth], lambda a: len(a) > 0),
}
# Numba lacks these, whatever they are given.
ADDED: dict[Any, Any] = {
    any: helpers.any_of,
    all: helpers.all_of,
    reversed: lambda items: copied(items)[::-1],
    itertools.product: helpers.pairs_of,
    math.log: lambda x, base=None: (
        helpers.logarithm(x) / (1 if base is None else helpers.logarithm(base))
    ),
    math.sqrt: helpers.square_root,
    math.comb: helpers.combinations,
    math.factorial: helpers.factorial,
    np.unravel_index: helpers.unravel,
    np.diagonal: helpers.diagonal,
    **dict.fromkeys([copy.copy, copy.deepcopy], lambda array: array.copy()),
}
_OTHERS = {
    "never": lambda a, b: False,
    "always": lambda a, b: True,
    "slice": lambda items, part: copied(items)[part],
    "backwards": lambda r: range(r.start + (len(r) - 1) * r.step, r.start - r.step, -r.step),
}


def for_our_code(function: Any, given: Kinds) -> Choice:
    kinds = tuple(map(types.unliteral, given))
    if all(isinstance(kind, types.Integer | types.Float | types.Boolean) for kind in kinds):
        found = conversions.INSTRUCTIONS.get((function, len(kinds)))
        return (found, kinds) if found else (None, given)
    return None, given


def for_users_code(function: Any, given: Kinds) -> Choice:
    kinds = tuple(map(types.unliteral, given))
    if function in symbols.OPERATIONS and all(map(_is_symbol, kinds)):
        return symbols.OPERATIONS[function], (SYMBOL,) * len(kinds)
    if function in _IDENTITIES and any(_is_symbol(getattr(k, "type", None)) for k in kinds):
        function = function if types.none in kinds else _IDENTITIES[function]
    if function in (operator.is_, operator.is_not, isinstance) or not kinds:
        return None, given
    if any(isinstance(kind, types.Optional) for kind in kinds):
        if function in _ON_OPTIONALS:
            return _ON_OPTIONALS[function], tuple(SYMBOL if _is_symbol(k) else k for k in kinds)
        if function is operator.contains:
            return contains, kinds
        if function is operator.setitem and isinstance(kinds[0], _LISTS):
            return _indexing(function, given)
        given = kinds = tuple(k.type if isinstance(k, types.Optional) else k for k in kinds)
    if function in _EQUAL and len({_is_symbol(kind) for kind in kinds}) > 1:
        if not any(isinstance(k, types.Number | types.Boolean | types.NoneType) for k in kinds):
            raise TypingError("plywise: only strings that are constants can be compared.")
        return _OTHERS["never" if function is operator.eq else "always"], kinds
    if all(map(is_integer, kinds)) and function is not range and function not in ADDED:
        chosen, taken = integers.on_integers(_IN_PLACE.get(function, function), kinds)
        if chosen or taken != kinds:
            return chosen, taken
        return for_our_code(function, _narrowed(given) if _is_numpys(function) else given)
    if function in (operator.getitem, operator.setitem):
        return _indexing(function, given)
    if function is operator.contains and (found := dicts.method_of(kinds[0], "__contains__")):
        return found, kinds
    if function is operator.contains and _is_symbol(kinds[1]):
        return contains, (kinds[0], SYMBOL)
    if function is reversed and isinstance(kinds[0], types.RangeType):
        return _OTHERS["backwards"], kinds
    if function in ADDED:
        if function in (copy.copy, copy.deepcopy) and not _is_array(kinds[0]):
            raise TypingError("plywise: only arrays can be copied so. Use an array's copy().")
        return ADDED[function], kinds
    if function is operator.contains and getattr(kinds[0], "ndim", 0) == 1:
        return contains, kinds
    if _is_numpys(function) or any(map(_is_array, kinds)):
        return _on_arrays(function, given)
    if any(isinstance(kind, FixedList | RaggedList) for kind in kinds):
        if function in _ON_LISTS:
            return _ON_LISTS[function], kinds
        if function.__module__ == "_operator":
            raise TypingError("plywise: this list cannot grow or be compared. Use a NumPy array.")
    return for_our_code(function, _narrowed(given) if function is range else given)


def _is_numpys(function: Any) -> bool:
    return (
        str(getattr(function, "__module__", "")).startswith("numpy") or type(function) is np.ufunc
    )


def _is_symbol(kind: Any) -> bool:
    return kind == SYMBOL or isinstance(kind, lists.Text)


def _is_array(kind: Any) -> bool:
    return isinstance(kind, types.Array) and not isinstance(kind, FixedList)


def _narrowed(kinds: Any) -> Kinds:
    """The types with wide integers as int64 and with nothing optional, as NumPy needs them."""

    def narrow(kind: Any) -> Any:
        if isinstance(kind, types.BaseTuple) and _narrowed(kind) != tuple(kind):
            return types.Tuple(_narrowed(kind))
        if isinstance(kind, types.Optional):
            return narrow(kind.type)
        return types.int64 if isinstance(kind, WideType) else kind

    return tuple(map(narrow, kinds))


def _on_arrays(function: Any, kinds: Kinds) -> Choice:
    kinds = _narrowed(kinds) if function is np.array else tuple(map(as_array, _narrowed(kinds)))
    if function is np.array and isinstance(kinds[0], FixedList):
        return None, (as_array(kinds[0]), *kinds[1:])
    if function in _IN_PLACE and all(map(_is_array, kinds)):
        return _from_a_copy(function), kinds
    unsigned = any(getattr(kind, "dtype", None) == types.uint64 for kind in kinds)
    if unsigned and getattr(function, "__module__", "") == "_operator":
        kinds = tuple(types.uint64 if is_integer(kind) else kind for kind in kinds)
    return None, kinds


def _indexing(function: Any, kinds: Kinds) -> Choice:
    """The choice for `whole[index]`, or for an assignment to it."""
    whole = kinds[0]
    [index] = _narrowed(kinds[1:2])
    value = kinds[2:]  # It is empty unless this is an assignment.
    if (found := dicts.method_of(whole, "__getitem__")) and not value:
        return found, (whole, SYMBOL if _is_symbol(index) else types.unliteral(index))
    if not _is_array(whole):
        index = types.int64 if isinstance(index, types.Boolean) else index
        if not isinstance(whole, FixedList | RaggedList):
            return None, (whole, index, *value)
        if value and (isinstance(whole.item, _LISTS) or not getattr(whole, "mutable", False)):
            raise TypingError("plywise: this list is constant, or its rows are. " + _FIELDS)
        if not value:
            return lists.item_at if is_integer(index) else _OTHERS["slice"], (whole, index)
        if whole.gaps:
            return lists.put_item, (whole, index, *value)
        value = (SYMBOL,) if _is_symbol(value[0]) else value
    index = as_array(index)
    is_number = bool(value) and not isinstance(value[0], types.IterableType)
    kinds = whole, index, *value
    if _is_array(index):
        listed = whole.ndim == index.ndim == 1 and isinstance(index.dtype, types.Integer)
        if listed and (is_number or not value):
            return helpers.scatter if value else helpers.gather, kinds
        if is_number and index.dtype == types.boolean and index.ndim == whole.ndim:
            return helpers.fill_where, kinds
    if value and isinstance(index, types.SliceType) and whole.ndim == 1:
        if isinstance(value[0], types.RangeType):
            return helpers.copy_range_into, kinds
        if isinstance(value[0], types.List):
            return helpers.copy_into, kinds
    if value and isinstance(value[0], _LISTS):
        kinds = whole, index, as_array(value[0])
    indices = index if isinstance(index, types.BaseTuple) else [index]
    if value and _is_array(kinds[2]) and any(map(_is_array, indices)):
        return _from_a_copy(function), kinds
    return None, kinds


_FIELDS = "What changes belongs in a field, and a field with rows should be a NumPy array."


def method_of(kind: Any, name: str) -> Any:
    """A method that Numba lacks, as a function, or None."""
    if found := dicts.method_of(kind, name):
        return found
    if isinstance(kind, FixedList | RaggedList):
        return lists.METHODS.get(name)
    if name == "diagonal" and getattr(kind, "ndim", 0) == 2:
        return helpers.diagonal
    if name == "tolist" and getattr(kind, "ndim", 0) == 1:
        return copied
    return integers.METHODS.get(name) if isinstance(kind, types.Integer) else None
