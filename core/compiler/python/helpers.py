"""What Python and NumPy have and Numba lacks, as plain functions that it can compile."""

from typing import Any

import numpy as np
from numba.extending import intrinsic

from .lists import copied


@intrinsic
def present(typing: Any, value: Any) -> Any:
    """The value of an optional, in a place where it is known not to be None."""
    kind = getattr(value, "type", value)
    return kind(kind), lambda context, builder, _, arguments: arguments[0]


def equal_or_none(one: Any, other: Any) -> Any:
    if one is None or other is None:
        return one is None and other is None
    return present(one) == present(other)


def equal_lists(one: Any, other: Any) -> bool:
    if len(one) != len(other):
        return False
    for index in range(len(one)):  # noqa: SIM110
        if one[index] != other[index]:
            return False
    return True


def any_of(items: Any) -> bool:
    for item in items:  # noqa: SIM110
        if item:
            return True
    return False


def all_of(items: Any) -> bool:
    for item in items:  # noqa: SIM110
        if not item:
            return False
    return True


def pairs_of(ones: Any, others: Any) -> Any:
    pairs = []
    for one in ones:
        for other in others:
            pairs.append((one, other))
    return pairs


def gather(array: Any, indices: Any) -> Any:
    """`array[indices]`, for which Numba's own code takes seconds to compile."""
    found = np.empty(len(indices), array.dtype)
    for place in range(len(indices)):
        found[place] = array[indices[place]]
    return found


def scatter(array: Any, indices: Any, value: Any) -> None:
    for index in indices:
        array[index] = value


def fill_where(array: Any, mask: Any, value: Any) -> None:
    if array.shape != mask.shape:
        raise IndexError
    for index in np.ndindex(array.shape):
        if mask[index]:
            array[index] = value


def copy_into(array: Any, part: slice, items: Any) -> None:
    start, stop, step = part.indices(len(array))
    if len(items) not in (1, len(range(start, stop, step))):
        raise ValueError
    for place, index in enumerate(range(start, stop, step)):
        array[index] = items[place if len(items) > 1 else 0]


def copy_range_into(array: Any, part: slice, numbers: Any) -> None:
    copy_into(array, part, copied(numbers))


def logarithm(number: float) -> float:
    """`math.log`, which raises where Numba's gives an infinity or NaN."""
    if number <= 0:
        raise ValueError("math domain error")
    return float(np.log(float(number)))


def square_root(number: float) -> float:
    if number < 0:
        raise ValueError("math domain error")
    return float(np.sqrt(float(number)))


def combinations(total: int, chosen: int) -> int:
    ways = 1
    for taken in range(chosen):
        ways = ways * (total - taken) // (taken + 1)
    return ways


def factorial(number: int) -> int:
    product = 1
    for factor in range(2, number + 1):
        product *= factor
    return product


def unravel(index: int, shape: tuple[int, int]) -> tuple[int, int]:
    rows, columns = shape
    if not 0 <= index < rows * columns:
        raise ValueError
    return divmod(index, columns)


def diagonal(grid: Any, offset: int = 0) -> Any:
    top, left = max(-offset, 0), max(offset, 0)
    found = np.empty(max(min(grid.shape[0] - top, grid.shape[1] - left), 0), grid.dtype)
    for step in range(len(found)):
        found[step] = grid[top + step, left + step]
    return found
