"""From the values that a position's fields take in Python to a record that can hold them."""

import inspect
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from plywise.core.compiler.job import Obstacle
from plywise.core.compiler.layout import Field, Layout, is_symbol

MAX_POSITION_BYTES = 2**20
_INT64, _UINT64 = np.dtype(np.int64), np.dtype(np.uint64)
_LARGE = 2**31  # An integer up to this is never taken for a set of bits.
_SIGN_OF_WORDS = 2**56  # A game whose integers reach this is taken to use them as sets of 64 bits.
# By NumPy's letter for its kind, the dtype in which a single number is stored.
_DTYPES = {"b": "bool", "i": "int64", "u": "int64", "f": "float64"}
_ADVICE = {
    dict: "Use an array, with a place for each key.",
    set: "Use an array of bool, with a place for each item.",
}
_LENGTH = "changes its length or its kind. Keep an array of fixed size, and a count."


class _UnfitError(Exception):
    """Why a field cannot lie in a record."""


class _Seen(NamedTuple):
    """A summary of the values that a field has held. See `Field` for `form` and the flags."""

    dtype: Any  # It is None as long as only None has been seen.
    shape: tuple[int, ...] = ()
    form: str = ""
    least: int = 0  # the least of Python's integers if that is negative, or else 0
    most: int = 0  # the greatest of them if that is above `_LARGE`, or else 0
    symbols: bool = False
    gaps: bool = False

    def joined(self, other: "_Seen") -> "_Seen":
        """The summary of the values of both."""
        if (self.shape, self.form) != (other.shape, other.form):
            raise _UnfitError(_LENGTH)
        if self.dtype is None:
            return other._replace(gaps=True)
        if other.dtype is None:
            return self._replace(gaps=True)
        if self.symbols != other.symbols:
            raise _UnfitError("holds both strings and numbers. Keep to one of them.")
        dtypes = {self.dtype, other.dtype}
        return self._replace(
            # NumPy would join signed and unsigned integers as floats.
            dtype=_UINT64 if dtypes == {_UINT64, _INT64} else np.result_type(*dtypes),
            least=min(self.least, other.least),
            most=max(self.most, other.most),
            gaps=self.gaps or other.gaps,
        )

    @property
    def fits_a_word(self) -> bool:
        """Whether its integers all lie from 0 to 2**64 - 1."""
        return self.least == 0 and self.most < 2**64


def _seen(value: Any) -> _Seen:
    """The summary of one value. Raises _UnfitError if no record can hold it."""
    if isinstance(value, np.ndarray) and value.ndim:
        if value.dtype.kind not in _DTYPES or value.dtype.name in ("float16", "float128"):
            raise _UnfitError(f"is an array of {value.dtype}. Use integers, bool or float.")
        return _Seen(value.dtype, value.shape, form="a" * value.ndim)
    if type(value) in (list, tuple):
        return _seen_in_sequence(value)
    if value is None:
        return _Seen(dtype=None, gaps=True)
    if is_symbol(value):
        return _Seen(_INT64, symbols=True)
    if isinstance(value, int) and not isinstance(value, bool):
        return _Seen(_INT64, least=min(value, 0), most=value if value > _LARGE else 0)
    if isinstance(value, bool | float | np.generic | np.ndarray):
        dtype = np.asarray(value).dtype
        if dtype.kind in _DTYPES:
            return _Seen(dtype if dtype == np.uint64 else np.dtype(_DTYPES[dtype.kind]))
    specific = (text for kind, text in _ADVICE.items() if isinstance(value, kind))
    advice = next(specific, "Use numbers, or an array of them.")
    raise _UnfitError(f"holds a {type(value).__name__}. {advice}")


def _seen_in_sequence(items: list[Any] | tuple[Any, ...]) -> _Seen:
    if not items:
        raise _UnfitError(_LENGTH)
    item = _seen(items[0])
    for other in map(_seen, items[1:]):
        if other != item:
            item = item.joined(other)
    # Whatever holds arrays is stored as an array, and whatever holds lists as a list.
    if "a" in item.form:
        outer = "a"
    elif "l" in item.form or type(items) is list:
        outer = "l"
    else:
        outer = "t"
    return item._replace(shape=(len(items), *item.shape), form=outer + item.form)


class FieldSurvey:
    """Finds the fields that can hold the positions that are added, of which the start is first."""

    def __init__(self) -> None:
        self._seen: dict[str, _Seen | None] = {}
        self._optional: set[str] = set()  # the fields that have been None
        self._faults: dict[str, str] = {}

    def add(self, fields: Mapping[str, Any]) -> None:
        if not self._seen:
            self._seen = dict.fromkeys(fields)
        for name in fields.keys() ^ self._seen.keys():
            self._faults[name] = "is not there all the time. Give it a first value in start()."
        for name in fields.keys() - self._faults.keys():
            try:
                self._add_value(name, fields[name])
            except _UnfitError as error:
                self._faults[name] = str(error)

    def _add_value(self, name: str, value: Any) -> None:
        if value is None:
            self._optional.add(name)
            return
        before, seen = self._seen[name], _seen(value)
        if before is None:
            self._seen[name] = seen
        elif seen != before:
            self._seen[name] = before.joined(seen)

    def fields(self, assigned: Collection[str], *, has_words: bool) -> list[Field]:
        """The fields that are fit for a record. Call this before asking for the unfit ones.

        `assigned` are the names that the code assigns to. `has_words` says whether the code has
        a constant that needs the 64th bit.
        """
        found = {name: seen or _Seen(_INT64) for name, seen in self._seen.items()}
        found |= {"turn": _Seen(_INT64), "value": _Seen(np.dtype(np.float64))}
        if any(seen.fits_a_word and seen.most >= _SIGN_OF_WORDS for seen in found.values()):
            has_words = True
        fields = []
        for name, seen in found.items():
            field = self._field(name, seen, is_assigned=name in assigned, has_words=has_words)
            if name not in self._faults:
                fields.append(field)
        if Layout(fields).dtype.itemsize > MAX_POSITION_BYTES:
            largest = max(fields, key=lambda field: np.prod(field.shape))
            self._faults[largest.name] = "takes the position past 1 MB. Use a smaller array."
        return fields

    def _field(self, name: str, seen: _Seen, *, is_assigned: bool, has_words: bool) -> Field:
        """The field for these values. A fault is noted if it holds None where it cannot."""
        dtype = _INT64 if seen.dtype is None else seen.dtype
        is_array = seen.form.startswith(("a", "l"))
        is_optional = name in self._optional
        has_large_integers = seen.most > 0
        if is_optional and is_array:
            self._faults[name] = "is None at times. Keep the array, and a flag beside it."
        may_have_gaps = set(seen.form) == {"l"} and dtype == _INT64 and not has_large_integers
        if seen.gaps and not may_have_gaps:
            self._faults[name] = "holds None, which only a list of integers or strings can."
        is_word = has_words and dtype == _INT64 and has_large_integers and seen.fits_a_word
        return Field(
            name,
            "uint64" if is_word else dtype.name,
            seen.shape,
            seen.form,
            word=is_word,
            optional=is_optional,
            symbols=seen.symbols,
            gaps=seen.gaps,
            rebound=is_array and is_assigned,
        )

    @property
    def unfit(self) -> set[str]:
        return set(self._faults)

    def obstacles(self, start: Any) -> list[Obstacle]:
        return [
            Obstacle(*place_in(start, name), f"now.{name} {fault}")
            for name, fault in self._faults.items()
        ]


def place_in(method: Any, name: str = "") -> tuple[str, int]:
    """The file of a method, and the line in it that has `name` in quotes, or else its first."""
    code = getattr(inspect.unwrap(method), "__code__", None)
    if code is None:
        return "", 0
    try:
        lines = inspect.getsourcelines(code)[0] if name else []
    except (OSError, TypeError):
        lines = []
    for number, line in enumerate(lines, code.co_firstlineno):
        if f'"{name}"' in line.replace("'", '"'):
            return code.co_filename, number
    return code.co_filename, code.co_firstlineno


def arrays_layout(fields: Mapping[str, Any]) -> Layout:
    """The layout of the library's rules, where a field is what NumPy makes of its first value."""
    arrays = {name: np.asarray(value) for name, value in fields.items()}
    arrays |= {"turn": np.array(0), "value": np.array(0.0)}
    return Layout(
        Field(name, array.dtype.name, array.shape, form="a" * array.ndim)
        for name, array in arrays.items()
    )
