"""An object whose fields lie in a record, but behave as Python's attributes do.

To assign an array to a field only gives it that name, so a swap or a mirror image reads what it
should. When the routine ends, `commit` copies all such arrays into the record at once.
"""

import math
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import TypingError, types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed, lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, models, register_model

from plywise.core.compiler.layout import Field, Layout
from plywise.core.compiler.unit import Unit

from .integers import WORD, is_integer
from .lists import FixedList, Text, as_array, view
from .symbols import SYMBOL

_OWNER = types.MemInfoPointer(types.voidptr)


class FieldsType(types.Opaque):  # type: ignore[misc]
    """Its value is the address of the record."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        super().__init__(f"fields{abs(hash(tuple(layout.fields.values())))}")


register_model(FieldsType)(models.OpaqueModel)


def _stored_type(field: Field) -> Any:
    shape = field.shape
    if field.symbols:
        kind = SYMBOL
    elif field.word:
        kind = WORD
    else:
        kind = numba.from_dtype(np.dtype(field.dtype))
    if field.form.startswith("a"):
        return types.Array(kind, len(shape), "C")
    lists = field.form.count("l")
    for length in reversed(shape[lists:]):
        kind = types.UniTuple(kind, length)
    return FixedList(kind, shape[1:lists], gaps=field.gaps) if lists else kind


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = FieldsType

    def generic_resolve(self, fields: FieldsType, name: str) -> Any:
        if (field := fields.layout.fields.get(name)) is None:
            return None
        return types.Optional(_stored_type(field)) if field.optional else _stored_type(field)


def assignment(context: Any, fields: FieldsType, name: str, value: Any) -> Any:
    """The signature of an assignment to a field. It refuses what Numba would silently round."""
    if (field := fields.layout.fields.get(name)) is None:
        raise TypingError(f"plywise: there is no field {name}. Give it a first value, in start().")
    kind, value = _stored_type(field), types.unliteral(value)
    if field.rebound and isinstance(value, types.Array | types.List):
        _converter(field, value).get_call_type(context, (_source_type(field, value),), {})
        return types.none(fields, _source_type(field, value))
    if field.optional and value == types.none:
        return types.none(fields, types.Optional(kind))
    if isinstance(kind, types.Array) or not _holds(kind, getattr(value, "type", value)):
        raise TypingError(f"plywise: the field {name} is given a value of another kind. {_ADVICE}")
    return types.none(fields, types.Optional(kind) if field.optional else kind)


_ADVICE = "Let it start with the kind that it will hold, such as 0.0 for fractions."


def _holds(kind: Any, value: Any) -> bool:
    """Whether a field of the type `kind` can hold a value of the type `value` without loss."""
    if isinstance(kind, types.BaseTuple):
        alike = isinstance(value, types.BaseTuple) and len(value) == len(kind)
        return alike and all(map(_holds, kind, value))
    if SYMBOL in (kind, value) or isinstance(value, Text):
        return bool(kind == SYMBOL and (value == SYMBOL or isinstance(value, Text)))
    if isinstance(kind, types.Boolean):
        return isinstance(value, types.Boolean)
    return is_integer(value) or (kind in types.real_domain and value in types.real_domain)


def _source_type(field: Field, value: Any) -> Any:
    has_plain_numbers = not (field.word or field.symbols or field.gaps or "t" in field.form)
    return as_array(value) if has_plain_numbers else value


def _converter(field: Field, value: Any) -> Any:
    """A function that gives `value` as the field's own kind of array: itself, if it is one."""
    stored, value = _stored_type(field), _source_type(field, value)
    shape, dtype = field.shape[: stored.ndim], np.dtype(field.dtype).type
    is_list = isinstance(value, types.List)
    item = value.dtype.dtype if is_list and stored.ndim == 2 else value.dtype
    becomes_unsigned = item != stored.dtype and dtype is np.uint64
    if not _holds(stored.dtype, item) or becomes_unsigned or field.gaps:
        raise TypingError(f"plywise: the field {field.name} is given other items. {_ADVICE}")

    def itself(array: Any) -> Any:
        if array.shape != shape:
            raise ValueError
        return array

    def converted(array: Any) -> Any:
        return itself(np.ascontiguousarray(np.asarray(array).astype(dtype)))

    fits = not is_list and (value.dtype, value.layout, value.mutable) == (stored.dtype, "C", True)
    return types.Dispatcher(_once((field, fits), itself if fits else converted))


def _once(key: Any, function: Any) -> Any:
    unit = Unit.current
    return unit.constant(unit.made.setdefault(key, function))


def _address(builder: Any, fields: FieldsType, record: Any, part: str, kind: Any) -> Any:
    start = builder.gep(record, [cgutils.intp_t(fields.layout.offset(part))], inbounds=True)
    return builder.bitcast(start, kind.as_pointer())


def _binding(builder: Any, fields: FieldsType, record: Any, name: str) -> tuple[Any, Any]:
    """Where the owner and the data of the array that a field stands for are noted."""
    owner = _address(builder, fields, record, f"{name} is now", cgutils.voidptr_t)
    return owner, builder.gep(owner, [cgutils.intp_t(1)])


@lower_getattr_generic(FieldsType)
def _read(context: Any, builder: Any, fields: FieldsType, record: Any, name: str) -> Any:
    field = fields.layout.fields[name]
    kind = _stored_type(field)
    if isinstance(kind, types.Array):
        data, owner = _address(builder, fields, record, name, ir.IntType(8)), None
        if field.rebound:
            owner, other = map(builder.load, _binding(builder, fields, record, name))
            data = builder.select(cgutils.is_null(builder, other), data, other)
        array = view(context, builder, kind, data, field.shape[: kind.ndim], owner)
        return impl_ret_borrowed(context, builder, kind, array) if field.rebound else array
    place = _address(builder, fields, record, name, context.get_data_type(kind))
    value = context.unpack_value(builder, kind, place)
    if not field.optional:
        return value
    is_none = builder.load(_address(builder, fields, record, f"{name} is None", ir.IntType(8)))
    some = context.make_optional_value(builder, kind, value)
    return builder.select(
        cgutils.is_null(builder, is_none), some, context.make_optional_none(builder, kind)
    )


@lower_setattr_generic(FieldsType)
def _write(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    (fields, given), (record, value) = signature.args, arguments
    field = fields.layout.fields[name]
    kind = _stored_type(field)
    if field.rebound:
        convert = _converter(field, given)
        call = convert.get_call_type(context.typing_context, (given,), {})
        result = context.get_function(convert, call)(builder, [value])
        array = context.make_helper(builder, call.return_type, result)
        owner, data = _binding(builder, fields, record, name)
        context.nrt.decref(builder, _OWNER, builder.load(owner))
        builder.store(array.meminfo, owner)
        builder.store(builder.bitcast(array.data, cgutils.voidptr_t), data)
        return
    if field.optional:
        optional = context.make_helper(builder, given, value)
        is_none = builder.zext(builder.not_(optional.valid), ir.IntType(8))
        builder.store(is_none, _address(builder, fields, record, f"{name} is None", is_none.type))
        value = builder.select(optional.valid, optional.data, optional.data.type(None))
    place = _address(builder, fields, record, name, context.get_data_type(kind))
    context.pack_value(builder, kind, value, place)


@intrinsic
def commit(typing: Any, fields: Any) -> Any:
    """Copy the arrays that fields were given into the record.

    All are first copied aside, since one may be a view of another field's place in the record.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        [record] = arguments
        byte = ir.IntType(8)
        copies = []
        for field in (field for field in fields.layout.fields.values() if field.rebound):
            size = math.prod(field.shape) * np.dtype(field.dtype).itemsize
            home = _address(builder, fields, record, field.name, byte)
            owner, data = _binding(builder, fields, record, field.name)
            copy = cgutils.alloca_once(builder, byte, size)
            moved = cgutils.is_not_null(builder, builder.load(data))
            with builder.if_then(moved):
                cgutils.raw_memcpy(builder, copy, builder.load(data), cgutils.intp_t(size), 1)
            copies.append((moved, home, copy, size, owner, data))
        for moved, home, copy, size, owner, data in copies:
            with builder.if_then(moved):
                cgutils.raw_memcpy(builder, home, copy, cgutils.intp_t(size), 1)
                context.nrt.decref(builder, _OWNER, builder.load(owner))
                for place in (owner, data):
                    builder.store(cgutils.voidptr_t(None), place)
        return context.get_dummy_value()

    return types.none(fields), emit
