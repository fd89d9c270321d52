"""What compiled code can do beyond plain Python. `intrinsics` has the machine's version of each."""

import collections
import ctypes
import functools
import inspect
import time
from collections.abc import Iterator
from typing import (
    TYPE_CHECKING,
    Any,
    ClassVar,
    NamedTuple,
    Self,
    cast,
    dataclass_transform,
    get_origin,
)

import numpy as np

LANES = 8
_WORD = 2**64 - 1
# The type checker would refuse a field that is named like a method of tuples.
if TYPE_CHECKING:
    _Tuple = object
else:
    _Tuple = tuple


@dataclass_transform(frozen_default=True)
class Compiled(_Tuple):
    """A named tuple whose methods compiled code can call.

    As in a dataclass, the fields are the annotations of the class and its bases, so each base
    declares those that it uses. They hold numbers, arrays and other such tuples; whatever changes
    lives in an array.
    """

    _fields: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls) -> None:
        declared = (inspect.get_annotations(base) for base in reversed(cls.__mro__))
        names = dict.fromkeys(
            name
            for group in declared
            for name, kind in group.items()
            if cast(object, get_origin(kind)) is not ClassVar
        )
        plain = collections.namedtuple(cls.__name__, names)  # type: ignore[misc]
        for name in ("__new__", "__getnewargs__", "_fields", *names):
            setattr(cls, name, vars(plain)[name])

    def as_dict(self) -> dict[str, Any]:
        return dict(zip(self._fields, self, strict=True))  # type: ignore[call-overload]

    def replacing(self, **fields: Any) -> Self:
        return type(self)(**self.as_dict() | fields)


class View:
    """A base for dataclasses that compiled code can make, and whose properties it can use."""

    __slots__ = ()


class SequenceView(View):
    """A subclass gives `__len__` and `item`."""

    __slots__ = ()

    def __len__(self) -> int:
        raise NotImplementedError

    def item(self, index: int) -> Any:
        raise NotImplementedError

    def __getitem__(self, index: int) -> Any:
        if not -len(self) <= index < len(self):
            raise IndexError("index out of range")
        return self.item(index + len(self) if index < 0 else index)

    def __iter__(self) -> Iterator[Any]:
        return map(self.item, range(len(self)))

    def __bool__(self) -> bool:
        return len(self) > 0

    def is_empty(self) -> bool:
        return len(self) == 0


class WithVariables(NamedTuple):
    """An object whose attributes are constants, but for these `Field`s. See `variables_at`."""

    owner: Any
    fields: tuple[Any, ...]


def variables_at(thing: Any, address: int) -> Any:
    """In compiled code, a `WithVariables` whose record is at `address`. In Python, the object."""
    return thing


def record_at(records: Any, index: int) -> Any:
    """`records[index]`, also in a routine, which is given only the array's first record."""
    return records[index]


def floats_at(address: int, length: int) -> Any:
    """The array of doubles at an address, which something else must keep alive."""
    return _array_at(int(address), int(length), ctypes.c_double)


def bytes_at(address: int, length: int) -> Any:
    """The array of signed bytes at an address, which something else must keep alive."""
    return _array_at(int(address), int(length), ctypes.c_int8)


@functools.lru_cache(maxsize=64)
def _array_at(address: int, length: int, element: Any) -> Any:
    return np.ctypeslib.as_array((element * length).from_address(address))


def index_of_highest(floats: Any, count: int) -> int:
    """The first place of the highest among the first `count` doubles, of which none is NaN.

    Compiled, it compares several at once, and so reads up to `LANES` numbers after them.
    """
    return int(np.argmax(floats[:count]))


def count_bits(word: int) -> int:
    return (int(word) & _WORD).bit_count()


def trailing_zeros(word: int) -> int:
    return count_bits(~int(word) & (int(word) - 1))


def leading_zeros(word: int) -> int:
    return 64 - (int(word) & _WORD).bit_length()


def add_in_any_order(total: Any, term: Any) -> Any:
    """`total + term`, where the compiler may regroup a loop's sum, and so vectorise it."""
    return total + term


def clock() -> float:
    """The seconds of `time.perf_counter`."""
    return time.perf_counter()


def prefetch(array: Any, index: int) -> None:
    """Start to fetch an element into the processor's cache. Any index is harmless."""


def call_at(address: int, one: Any, other: Any, argument: int) -> int:
    """Call a routine on the memory of two arrays. What it raises passes through."""
    raise TypeError("Only compiled code can call by address.")
