"""Strings and the members of an Enum, as numbers that can only be told apart."""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.imputils import lower_constant
from numba.extending import intrinsic, models, overload, register_model, typeof_impl

from plywise.core.compiler.layout import code_of


class Symbol(str):
    """It stays a string, for the message of an exception."""

    code: int


class SymbolType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("symbol")


SYMBOL = SymbolType()
register_model(SymbolType)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, ir.IntType(64))
)
typeof_impl.register(Symbol)(lambda *_: SYMBOL)
lower_constant(SymbolType)(lambda context, builder, kind, symbol: ir.IntType(64)(symbol.code))


def symbol_for(value: Any) -> Symbol:
    symbol = Symbol(value)
    symbol.code = code_of(value)
    return symbol


@intrinsic
def _code(typing: Any, symbol: Any) -> Any:
    return types.int64(SYMBOL), lambda context, builder, _, arguments: arguments[0]


OPERATIONS: dict[Any, Any] = {
    **dict.fromkeys([operator.eq, operator.is_], lambda a, b: _code(a) == _code(b)),
    **dict.fromkeys([operator.ne, operator.is_not], lambda a, b: _code(a) != _code(b)),
    **dict.fromkeys([bool, operator.truth], lambda a: _code(a) != 0),
    operator.not_: lambda a: _code(a) == 0,
}

# Numba's own lists and tuples need these. No other code has values of this type.
overload(operator.eq)(
    lambda a, b: (lambda a, b: _code(a) == _code(b)) if a == b == SYMBOL else None
)
overload(operator.ne)(
    lambda a, b: (lambda a, b: _code(a) != _code(b)) if a == b == SYMBOL else None
)
