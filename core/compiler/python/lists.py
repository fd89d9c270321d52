"""Lists that keep their length: constants, and the fields of an object.

Rows of one length lie in memory as an array does, and NumPy's functions take them for one. For
rows of several lengths there is a table of where each starts, and how long it is.
"""

import math
from collections.abc import Sequence
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import (
    RefType,
    impl_ret_borrowed,
    iternext_impl,
    lower_builtin,
    lower_cast,
    lower_constant,
)
from numba.core.typeconv import Conversion
from numba.extending import intrinsic, models, register_model, typeof_impl
from numba.np.arrayobj import load_item

from plywise.core.compiler.layout import ABSENT, code_of, is_symbol

from .integers import WORD
from .symbols import SYMBOL

_LONG = ir.IntType(64)
_LONGEST_TUPLE = 8  # Longer rows of a table are indexed as lists are.
_ENTRY_BYTES = 16  # A ragged list's table has two words for each row: its distance and its length.
_SEQUENCES = (list, tuple, range, set, frozenset, np.ndarray)


class FixedList(types.Array):  # type: ignore[misc]
    """`rows` is the shape of an item, if that is a list again. With `gaps`, items may be None."""

    def __init__(
        self, item: Any, rows: tuple[int, ...] = (), readonly: bool = False, gaps: bool = False
    ) -> None:
        self.rows, self.gaps = rows, gaps
        name = f"{'constant' if readonly else 'fixed'} list({item}, {rows}, {gaps})"
        super().__init__(item, 1 + len(rows), "C", readonly, name)

    @property
    def key(self) -> Any:
        return self.name

    @property
    def mangling_args(self) -> Any:
        return self.name, ()

    @property
    def item(self) -> Any:
        if self.rows:
            return FixedList(self.dtype, self.rows[1:], readonly=not self.mutable, gaps=self.gaps)
        return types.Optional(self.dtype) if self.gaps else self.dtype

    @property
    def iterator_type(self) -> Any:
        return _Iterator(self)

    def copy(self, *changes: Any, **named: Any) -> Any:
        """Numba marks every constant as read-only by making a copy of its type."""
        is_marking = named == {"readonly": True} and not changes and not self.mutable
        return self if is_marking else super().copy(*changes, **named)

    def unify(self, context: Any, other: Any) -> Any:
        if not isinstance(other, FixedList) or self.gaps or other.gaps:
            return None
        alike = other.dtype == self.dtype and other.rows == self.rows
        return FixedList(self.dtype, self.rows, readonly=True) if alike else None

    def can_convert_to(self, context: Any, other: Any) -> Any:
        return super().can_convert_to(context, other) if isinstance(other, FixedList) else None


class RaggedList(types.IterableType):  # type: ignore[misc]
    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"constant list({item})")

    @property
    def iterator_type(self) -> Any:
        return _Iterator(self)


class _Iterator(types.SimpleIteratorType):  # type: ignore[misc]
    def __init__(self, source: Any) -> None:
        self.source = source
        super().__init__(f"iter({source})", source.item)


def _struct(**members: Any) -> Any:
    return lambda manager, kind: models.StructModel(manager, kind, list(members.items()))


register_model(FixedList)(models.ArrayModel)
register_model(RaggedList)(_struct(data=types.voidptr, nitems=types.int64))
register_model(_Iterator)(
    lambda manager, kind: _struct(source=kind.source, index=types.EphemeralPointer(types.int64))(
        manager, kind
    )
)


def view(context: Any, builder: Any, kind: Any, data: Any, shape: Sequence[Any], owner: Any) -> Any:
    """The list or the array that lies at `data`. `owner` counts its references, if any does."""
    if isinstance(kind, RaggedList):
        ragged = context.make_helper(builder, kind)
        ragged.data, ragged.nitems = data, shape[0]
        return ragged._getvalue()  # noqa: SLF001 - Numba has no other way.
    array = context.make_array(kind)(context, builder)
    size, rows = context.get_abi_sizeof(context.get_data_type(kind.dtype)), shape[1:]
    context.populate_array(
        array,
        data=builder.bitcast(data, array.data.type),
        shape=[_LONG(length) if isinstance(length, int) else length for length in shape],
        strides=[_LONG(size * math.prod(rows[axis:])) for axis in range(len(shape))],
        itemsize=_LONG(size),
        meminfo=owner,
    )
    return array._getvalue()  # noqa: SLF001


def _length(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    parts = context.make_helper(builder, kind, value)
    return parts.nitems if isinstance(kind, RaggedList) else builder.extract_value(parts.shape, 0)


def _item(context: Any, builder: Any, kind: Any, value: Any, index: Any) -> Any:
    parts, rows = context.make_helper(builder, kind, value), getattr(kind.item, "rows", ())
    if isinstance(kind, RaggedList):
        entry = builder.gep(parts.data, [builder.mul(index, _LONG(_ENTRY_BYTES))])
        numbers = builder.bitcast(entry, _LONG.as_pointer())
        distance, length = (builder.load(builder.gep(numbers, [_LONG(n)])) for n in (0, 1))
        return view(
            context, builder, kind.item, builder.gep(entry, [distance]), [length, *rows], None
        )
    data = builder.gep(parts.data, [builder.mul(index, _LONG(math.prod(kind.rows)))])
    if kind.rows:
        return view(context, builder, kind.item, data, kind.rows, parts.meminfo)
    item = load_item(context, builder, kind, data)
    if not kind.gaps:
        return item
    some = context.make_optional_value(builder, kind.dtype, item)
    is_gap = builder.icmp_signed("==", item, _LONG(ABSENT))
    return builder.select(is_gap, context.make_optional_none(builder, kind.dtype), some)


@intrinsic
def put_item(typing: Any, items: Any, index: Any, value: Any) -> Any:
    """`items[index] = value`, for a list with gaps."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        index = _place(context, builder, items, *arguments[:2])
        given = context.make_helper(builder, items.item, arguments[2])
        place = builder.gep(context.make_helper(builder, items, arguments[0]).data, [index])
        builder.store(builder.select(given.valid, given.data, _LONG(ABSENT)), place)
        return context.get_dummy_value()

    return types.none(items, types.int64, items.item), emit


def _place(context: Any, builder: Any, kind: Any, value: Any, index: Any) -> Any:
    length = _length(context, builder, kind, value)
    index = builder.select(cgutils.is_neg_int(builder, index), builder.add(index, length), index)
    if context.enable_boundscheck:
        cgutils.do_boundscheck(context, builder, index, length)
    return index


@intrinsic
def length_of(typing: Any, items: Any) -> Any:
    return types.int64(items), lambda context, builder, _, a: _length(context, builder, items, *a)


@intrinsic
def item_at(typing: Any, items: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        item = _item(
            context, builder, items, arguments[0], _place(context, builder, items, *arguments)
        )
        return impl_ret_borrowed(context, builder, items.item, item)

    return items.item(items, types.int64), emit


@lower_builtin("getiter", FixedList)
@lower_builtin("getiter", RaggedList)
def _iterate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    iterator = context.make_helper(builder, signature.return_type)
    iterator.source, iterator.index = arguments[0], cgutils.alloca_once_value(builder, _LONG(0))
    return impl_ret_borrowed(context, builder, signature.return_type, iterator._getvalue())  # noqa: SLF001


@lower_builtin("iternext", _Iterator)
@iternext_impl(RefType.BORROWED)
def _next(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    kind = signature.args[0].source
    iterator = context.make_helper(builder, *signature.args, *arguments)
    index = builder.load(iterator.index)
    goes_on = builder.icmp_signed("<", index, _length(context, builder, kind, iterator.source))
    result.set_valid(goes_on)
    with builder.if_then(goes_on):
        result.yield_(_item(context, builder, kind, iterator.source, index))
        builder.store(builder.add(index, _LONG(1), flags=["nsw"]), iterator.index)


@lower_cast(types.List, types.Array)
def _list_as_array(context: Any, builder: Any, kind: Any, array: Any, value: Any) -> Any:
    """View a list's items as an array. Only `as_array` asks for this cast, and Numba never does."""
    from numba.cpython.listobj import ListInstance

    items = ListInstance(context, builder, kind, value)
    return view(context, builder, array, items.data, [items.size], items.meminfo)


lower_cast(FixedList, types.Array)(lambda context, builder, kind, array, value: value)


def as_array(kind: Any) -> Any:
    """The type that NumPy would take a list for."""
    if isinstance(kind, FixedList):
        if kind.gaps or kind.dtype == SYMBOL:
            raise numba.TypingError(
                "plywise: NumPy cannot take this list when compiled. Use a loop."
            )
        item = types.uint64 if kind.dtype == WORD else kind.dtype
        return types.Array(item, kind.ndim, "C", readonly=not kind.mutable)
    if isinstance(kind, types.List) and (kind.dtype in types.number_domain | {types.boolean}):
        return types.Array(kind.dtype, 1, "C")
    return kind


class ConstantList:
    def __init__(self, kind: Any, content: bytes, length: int) -> None:
        self.kind, self.content, self.length = kind, content, length


typeof_impl.register(ConstantList)(lambda constant, _: constant.kind)


@lower_constant(FixedList)
@lower_constant(RaggedList)
def lower_list(context: Any, builder: Any, kind: Any, constant: ConstantList) -> Any:
    content = cgutils.make_bytearray(constant.content)
    data = cgutils.global_constant(builder, builder.module.get_unique_name("list"), content)
    data.align = 8
    shape = [_LONG(constant.length), *getattr(kind, "rows", ())]
    return view(context, builder, kind, builder.bitcast(data, cgutils.voidptr_t), shape, None)


def constant_list(items: Sequence[Any]) -> ConstantList | None:
    """The stand-in for a list of numbers, of symbols, or of such lists, and otherwise None."""
    if all(isinstance(item, int | float | np.number | np.bool_) for item in items):
        return _numbers(items)
    if all(map(is_symbol, items)):
        codes = np.array(list(map(code_of, items)), np.int64).tobytes()
        return ConstantList(FixedList(SYMBOL, readonly=True), codes, len(items))
    if not all(isinstance(item, _SEQUENCES) for item in items):
        return None
    lengths = [len(item) for item in items]
    if (flat := constant_list([part for item in items for part in item])) is None:
        return None
    if isinstance(flat.kind, FixedList) and min(lengths) == max(lengths) > 0:
        item, rows = flat.kind.dtype, (lengths[0], *flat.kind.rows)
        if len(rows) == 1 and rows[0] <= _LONGEST_TUPLE and all(type(i) is tuple for i in items):
            item, rows = types.UniTuple(item, rows[0]), ()
        return ConstantList(FixedList(item, rows, readonly=True), flat.content, len(items))
    if isinstance(flat.kind, RaggedList):
        item_size = _ENTRY_BYTES
    else:
        item_size = len(flat.content) // max(flat.length, 1)
    # From its entry, a row lies beyond the rest of the table and the rows before it.
    rest_of_table = _ENTRY_BYTES * np.arange(len(items), 0, -1)
    distances = rest_of_table + item_size * (np.cumsum(lengths) - lengths)
    table = np.column_stack([distances, lengths]).astype(np.int64).tobytes()
    return ConstantList(RaggedList(flat.kind), table + flat.content, len(items))


def _numbers(items: Sequence[Any]) -> ConstantList | None:
    is_word = any(type(item) is int and item >= 2**63 for item in items)
    dtype: Any = None  # NumPy chooses it.
    if is_word:
        dtype = np.uint64
    elif len(items) == 0:
        dtype = np.int64
    try:
        array = np.array(items, dtype)
    except OverflowError:
        return None
    if array.dtype.kind not in "biuf":
        return None
    kind = FixedList(WORD if is_word else numba.from_dtype(array.dtype), readonly=True)
    return ConstantList(kind, array.tobytes(), len(items))


class Text(FixedList):
    """A string of several letters. It serves both as the list of its letters and as one symbol."""

    def __init__(self, text: str) -> None:
        super().__init__(SYMBOL, readonly=True)
        self.name, self.code = f"text {code_of(text)}", code_of(text)

    def unify(self, context: Any, other: Any) -> Any:
        return SYMBOL if other == SYMBOL or isinstance(other, Text) else None

    def can_convert_to(self, context: Any, other: Any) -> Any:
        return Conversion.safe if other == SYMBOL else None


class ConstantText(str):
    """It stays a string, for the message of an exception."""


register_model(Text)(models.ArrayModel)
typeof_impl.register(ConstantText)(lambda text, _: Text(text))
lower_cast(Text, type(SYMBOL))(lambda context, builder, text, *_: _LONG(text.code))
lower_constant(Text)(
    lambda c, builder, kind, text: lower_list(c, builder, kind, constant_list([*text]))
)


def contains(items: Any, wanted: Any) -> bool:
    for item in items:  # noqa: SIM110 - This is what any() is made of.
        if item == wanted:
            return True
    return False


def _count(items: Any, wanted: Any) -> int:
    count = 0
    for item in items:
        if item == wanted:
            count += 1
    return count


def _index(items: Any, wanted: Any) -> int:
    for index, item in enumerate(items):
        if item == wanted:
            return index
    raise ValueError


def copied(items: Any) -> Any:
    copy = []
    for item in items:
        copy.append(item)
    return copy


METHODS = {"count": _count, "index": _index, "copy": copied}
