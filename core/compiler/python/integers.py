"""Python's integers as sets of 64 bits. They are computed with 128, so no step loses the sign."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_cast, lower_constant
from numba.core.typeconv import Conversion
from numba.extending import intrinsic, models, register_model, typeof_impl

from plywise.core.compiler.primitives import count_bits, leading_zeros
from plywise.core.compiler.unit import Unit

_LONG, _DOUBLE_LONG = ir.IntType(64), ir.IntType(128)


class Wide(int):
    """A constant that needs more than 63 bits."""


class WideType(types.Integer):  # type: ignore[misc]
    def __init__(self, name: str) -> None:
        super().__init__(name, bitwidth=128, signed=True)

    def unify(self, context: Any, other: Any) -> Any:
        if is_integer(other):
            return WIDE
        return types.float64 if other in types.real_domain else None

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if is_integer(other) else None

    def can_convert_to(self, context: Any, other: Any) -> Any:
        if isinstance(other, types.Float):
            return Conversion.safe
        return Conversion.unsafe if is_integer(other) else None


WIDE = WideType("wide")
WORD = WideType("word")  # It is computed as WIDE is, but stored in 64 bits without a sign.


@register_model(WideType)
class _WideModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: WideType) -> None:
        super().__init__(manager, kind, _DOUBLE_LONG)

    def get_data_type(self) -> Any:
        """The struct is packed, since a list does not align its items for 128 bits."""
        return _LONG if self.fe_type == WORD else ir.LiteralStructType([_DOUBLE_LONG], packed=True)

    def as_data(self, builder: Any, value: Any) -> Any:
        if self.fe_type == WORD:
            return builder.trunc(value, _LONG)
        return builder.insert_value(self.get_data_type()(None), value, 0)

    def from_data(self, builder: Any, value: Any) -> Any:
        if self.fe_type == WORD:
            return builder.zext(value, _DOUBLE_LONG)
        return builder.extract_value(value, 0)

    def get_return_type(self) -> Any:
        return self.get_data_type()

    as_return, from_return = as_data, from_data


typeof_impl.register(Wide)(lambda *_: WIDE)
lower_constant(WideType)(lambda context, builder, kind, value: _DOUBLE_LONG(int(value)))


@lower_cast(WideType, types.Float)
def _to_float(context: Any, builder: Any, _: Any, kind: Any, value: Any) -> Any:
    """Convert the two halves apart. LLVM's own way calls a library that may not be loaded."""
    real, low = context.get_value_type(kind), builder.trunc(value, _LONG)
    high = builder.trunc(builder.ashr(value, _DOUBLE_LONG(64)), _LONG)
    whole = builder.fmul(builder.sitofp(high, real), real(2.0**64))
    is_small = builder.icmp_signed("==", value, builder.sext(low, _DOUBLE_LONG))
    large = builder.fadd(whole, builder.uitofp(low, real))
    return builder.select(is_small, builder.sitofp(low, real), large)


def is_integer(kind: Any) -> bool:
    return isinstance(kind, types.Integer | types.Boolean)


def _instruction(emit: Callable[[Any, Any, Any], Any], result: Any = WIDE) -> Any:
    def typed(typing: Any, one: Any, other: Any) -> Any:
        return result(WIDE, WIDE), lambda context, builder, _, values: emit(builder, *values)

    return intrinsic(typed)


def _shift(*, left: bool) -> Any:
    """A shift by any count, as in Python. The processor's own ignores the count's high bits."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind, (value, count) = signature.return_type, arguments
        with cgutils.if_unlikely(builder, builder.icmp_signed("<", count, _LONG(0))):
            context.call_conv.return_user_exc(builder, ValueError, ("negative shift count",))
        fits = builder.icmp_signed("<", count, _LONG(kind.bitwidth))
        count = builder.select(fits, count, _LONG(kind.bitwidth - 1))
        count = context.cast(builder, count, types.int64, kind)
        if kind.signed and not left:
            return builder.ashr(value, count)
        moved = builder.shl(value, count) if left else builder.lshr(value, count)
        return builder.select(fits, moved, value.type(0))

    return intrinsic(lambda typing, value, count: (value(value, types.int64), emit))


def _divide(dividend: Any, divisor: Any) -> Any:
    """`divmod`, by long division if the operands are too large for the processor.

    Adding a number to `dividend * 0` makes it a wide integer.
    """
    if dividend == np.int64(dividend) and divisor == np.int64(divisor):
        quotient, rest = divmod(np.int64(dividend), np.int64(divisor))
        return dividend * 0 + quotient, dividend * 0 + rest
    if not divisor:
        raise ZeroDivisionError
    quotient, rest, size = dividend * 0, abs(dividend), abs(divisor)
    for place in range(_bit_length(rest) - _bit_length(size), -1, -1):
        if rest >= size << place:
            quotient = quotient | (size * 0 + 1) << place
            rest = rest - (size << place)
    if (dividend < 0) != (divisor < 0):
        quotient = -quotient - 1 if rest != 0 else -quotient  # Python rounds down.
    return quotient, dividend - quotient * divisor


def _remainder(dividend: Any, divisor: Any) -> Any:
    is_power_of_two = divisor > 0 and not divisor & (divisor - 1)
    return dividend & (divisor - 1) if is_power_of_two else _divide(dividend, divisor)[1]


def _power(base: Any, exponent: Any) -> Any:
    if exponent < 0:
        raise ValueError
    result = base * 0 + 1
    for _ in range(exponent):
        result *= base
    return result


def _bit_length(number: Any) -> int:
    size = abs(number)
    high = int(np.int64(size >> 64))
    return 128 - leading_zeros(high) if high else 64 - leading_zeros(size)


def _bit_count(number: Any) -> int:
    size = abs(number)
    return count_bits(size) + count_bits(size >> 64)


def _comparison(sign: str) -> Any:
    return _instruction(lambda builder, a, b: builder.icmp_signed(sign, a, b), types.boolean)


METHODS = {"bit_length": _bit_length, "bit_count": _bit_count}
_SHIFTS = {operator.lshift: _shift(left=True), operator.rshift: _shift(left=False)}
_COMPARISONS = {
    getattr(operator, name): _comparison(sign)
    for name, sign in {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}.items()
}
_ARITHMETIC: dict[Any, Any] = {
    **{
        getattr(operator, name): _instruction(getattr(ir.IRBuilder, name))
        for name in ("add", "sub", "mul", "and_", "or_", "xor")
    },
    operator.floordiv: lambda a, b: _divide(a, b)[0],
    operator.mod: _remainder,
    operator.pow: _power,
    divmod: _divide,
    min: lambda a, b: b if b < a else a,
    max: lambda a, b: b if b > a else a,
}
_UNARY: dict[Any, Any] = {
    operator.neg: lambda a: 0 - a,
    operator.invert: lambda a: a ^ -1,
    operator.not_: lambda a: a == 0,
    abs: lambda a: -a if a < 0 else a,
    **dict.fromkeys([bool, operator.truth], lambda a: a != 0),
    **dict.fromkeys([int, operator.pos], lambda a: a),
}


def on_integers(function: Any, kinds: tuple[Any, ...]) -> tuple[Any, tuple[Any, ...]]:
    """What does an operation on integers, or None if Numba does, and the types that it takes.

    Beside one of NumPy's unsigned words, an integer becomes one too, as it does in NumPy.
    """
    if len(kinds) == 2:  # Numba would make some results of small integers unsigned.
        kinds = tuple(types.int64 if _is_small(kind) else kind for kind in kinds)
    is_wide = any(isinstance(kind, WideType) for kind in kinds)
    is_unsigned = types.uint64 in kinds
    if len(kinds) == 1:
        needs_width = is_wide or (is_unsigned and function is int)
        if needs_width and function in _UNARY:
            return _UNARY[function], (WIDE,)
    if len(kinds) != 2:
        return None, kinds
    widens = Unit.current.mode.wide and function in (operator.lshift, operator.pow)
    if function in _SHIFTS:
        if kinds[0] == types.uint64:
            shifted = types.uint64
        elif isinstance(kinds[0], WideType) or widens:
            shifted = WIDE
        else:
            shifted = types.int64
        return _SHIFTS[function], (shifted, types.int64)
    if function in _COMPARISONS and (is_wide or is_unsigned):
        return _COMPARISONS[function], (WIDE, WIDE)
    if function in _ARITHMETIC and is_unsigned:
        return None, (types.uint64, types.uint64)
    if function in _ARITHMETIC and (is_wide or widens):
        return _ARITHMETIC[function], (WIDE, WIDE)
    if function is operator.truediv and is_wide:
        return None, (types.float64, types.float64)
    return None, kinds


def _is_small(kind: Any) -> bool:
    return isinstance(kind, types.Integer) and kind.bitwidth < 64
