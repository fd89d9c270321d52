"""The primitives as machine instructions."""

import math
import sys
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from . import primitives

_LONG, _INT = ir.IntType(64), ir.IntType(32)
_ROUTINE = (types.voidptr, types.voidptr, types.voidptr, types.int64)


def _on_a_word(instruction: Callable[[Any, Any], Any]) -> Any:
    def typed(typing: Any, word: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return instruction(builder, arguments[0])

        return types.int64(types.int64), emit

    return intrinsic(typed)


def _add_in_any_order(typing: Any, total: Any, term: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fadd(*arguments, flags=("reassoc", "nsz"))

    return types.float32(types.float32, types.float32), emit


def _clock(typing: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # Neither of these needs Python's lock.
        if sys.version_info >= (3, 13):
            result = cgutils.alloca_once(builder, _LONG)
            _call(builder, "PyTime_PerfCounterRaw", _INT, result)
            nanoseconds = builder.load(result)
        else:
            nanoseconds = _call(builder, "_PyTime_GetPerfCounter", _LONG)
        return builder.fmul(builder.sitofp(nanoseconds, ir.DoubleType()), ir.DoubleType()(1e-9))

    return types.float64(), emit


def _prefetch(typing: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = arguments[0]  # A routine is given only the first record of its array.
        if isinstance(array, types.Array):
            data = context.make_array(array)(context, builder, data).data
        element = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), element, _INT(0), _INT(3), _INT(1))
        return context.get_dummy_value()

    return types.none(array, types.int64), emit


def _call_at(typing: Any, address: Any, one: Any, other: Any, argument: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        convention = context.call_conv
        kind = convention.get_function_type(types.int64, _ROUTINE)
        routine = builder.inttoptr(arguments[0], kind.as_pointer())
        records = [
            builder.bitcast(context.make_array(array)(context, builder, it).data, cgutils.voidptr_t)
            for array, it in zip((one, other), arguments[1:3], strict=True)
        ]
        owner = context.get_dummy_value()  # It is all constants, and so needs no value.
        values = [owner, *records, arguments[3]]
        status, result = convention.call_function(builder, routine, types.int64, _ROUTINE, values)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return result

    return types.int64(types.int64, one, other, types.int64), emit


def _record_at(typing: Any, first: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.gep(arguments[0], [arguments[1]], inbounds=True)

    return first(first, types.int64), emit


def _variables_at(typing: Any, thing: Any, address: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[1], cgutils.voidptr_t)

    return thing(thing, types.int64), emit


def _pointer_to(element: Any) -> Any:
    def typed(typing: Any, address: Any, length: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

        return types.CPointer(element)(types.int64, types.int64), emit

    return intrinsic(typed)


def _index_of_highest(typing: Any, floats: Any, count: Any) -> Any:
    """Each lane keeps its highest number and where that was. The first of the best lanes wins."""
    lanes = primitives.LANES
    doubles, longs = ir.VectorType(ir.DoubleType(), lanes), ir.VectorType(_LONG, lanes)

    def in_all_lanes(builder: Any, value: Any, kind: Any) -> Any:
        first_lane = builder.insert_element(kind(None), value, _INT(0))
        return builder.shuffle_vector(first_lane, first_lane, ir.VectorType(_INT, lanes)(None))

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data, length = context.make_array(floats)(context, builder, arguments[0]).data, arguments[1]
        lowest, offsets = doubles([-math.inf] * lanes), longs(list(range(lanes)))
        highest = cgutils.alloca_once_value(builder, lowest)
        places = cgutils.alloca_once_value(builder, offsets)
        with cgutils.for_range_slice(builder, _LONG(0), length, _LONG(lanes)) as (start, _):
            here = builder.add(in_all_lanes(builder, start, longs), offsets)
            group = builder.bitcast(builder.gep(data, [start]), doubles.as_pointer())
            numbers = builder.load(group, align=8)
            is_counted = builder.icmp_signed("<", here, in_all_lanes(builder, length, longs))
            numbers = builder.select(is_counted, numbers, lowest)
            is_higher = builder.fcmp_ordered(">", numbers, builder.load(highest))
            builder.store(builder.select(is_higher, numbers, builder.load(highest)), highest)
            builder.store(builder.select(is_higher, here, builder.load(places)), places)
        by_lane = builder.load(highest)
        top = _call(builder, f"llvm.vector.reduce.fmax.v{lanes}f64", ir.DoubleType(), by_lane)
        top.fastmath.add("nnan")
        is_top = builder.fcmp_ordered("==", by_lane, in_all_lanes(builder, top, doubles))
        best = builder.select(is_top, builder.load(places), longs([2**62] * lanes))
        return _call(builder, f"llvm.vector.reduce.smin.v{lanes}i64", _LONG, best)

    return types.int64(floats, types.int64), emit


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


INTRINSICS: dict[Callable[..., Any], Any] = {
    primitives.count_bits: _on_a_word(lambda build, word: build.ctpop(word)),
    primitives.trailing_zeros: _on_a_word(lambda build, word: build.cttz(word, cgutils.false_bit)),
    primitives.leading_zeros: _on_a_word(lambda build, word: build.ctlz(word, cgutils.false_bit)),
    primitives.add_in_any_order: intrinsic(_add_in_any_order),
    primitives.clock: intrinsic(_clock),
    primitives.prefetch: intrinsic(_prefetch),
    primitives.record_at: intrinsic(_record_at),
    primitives.variables_at: intrinsic(_variables_at),
    primitives.floats_at: _pointer_to(types.float64),
    primitives.bytes_at: _pointer_to(types.int8),
    primitives.index_of_highest: intrinsic(_index_of_highest),
    primitives.call_at: intrinsic(_call_at),
}
