"""`int`, `float`, `min` and `max` of numbers, as instructions. Numba would compile a function."""

import operator
from typing import Any

from numba import types
from numba.extending import intrinsic


def _conversion(result_for: Any) -> Any:
    def typed(typing: Any, number: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return context.cast(builder, arguments[0], number, signature.return_type)

        return result_for(number)(number), emit

    return intrinsic(typed)


def _extreme(is_better: Any) -> Any:
    def typed(typing: Any, one: Any, other: Any) -> Any:
        kind = typing.unify_types(one, other)

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            first, second = arguments
            better = context.generic_compare(builder, is_better, (kind, kind), (second, first))
            return builder.select(better, second, first)

        return kind(kind, kind), emit

    return intrinsic(typed)


# The keys are the function and the number of its arguments.
INSTRUCTIONS: dict[Any, Any] = {
    (int, 1): _conversion(lambda kind: kind if isinstance(kind, types.Integer) else types.int64),
    (float, 1): _conversion(lambda kind: kind if isinstance(kind, types.Float) else types.float64),
    (min, 2): _extreme(operator.lt),
    (max, 2): _extreme(operator.gt),
}
