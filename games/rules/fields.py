"""From the values that a position's fields take in Python to a record that can hold them."""

import inspect
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from plywise.core.compiler.job import Obstacle
from plywise.core.compiler.layout import Field, Layout, is_symbol

MAX_POSITION_BYTES = 2**20
_DTYPES = {"b": "bool", "i": "int64", "u": "int64", "f": "float64"}
_ADVICE = {
    dict: "Use an array, with a place for each key.",
    set: "Use an array of bool, with a place for each item.",
}
_LENGTH = "changes its length or its kind. Keep an array of fixed size, and a count."


class _UnfitError(Exception):
    """Why a field cannot lie in a record."""


class _Seen(NamedTuple):
    dtype: Any
    shape: tuple[int, ...] = ()
    form: str = ""
    least: int = 0  # of Python's integers
    most: int = 0
    symbols: bool = False
    gaps: bool = False

    def joined(self, other: "_Seen") -> "_Seen":
        if (self.shape, self.form) != (other.shape, other.form):
            raise _UnfitError(_LENGTH)
        if self.symbols != other.symbols and not (self.dtype is None or other.dtype is None):
            raise _UnfitError("holds both strings and numbers. Keep to one of them.")
        if self.dtype is None or other.dtype is None:  # it has held only None
            return (other if self.dtype is None else self)._replace(gaps=True)
        dtypes = {self.dtype, other.dtype}
        unsigned = dtypes == {np.dtype(np.uint64), np.dtype(np.int64)}
        dtype = np.dtype(np.uint64) if unsigned else np.result_type(*dtypes)
        least, most = min(self.least, other.least), max(self.most, other.most)
        return _Seen(
            dtype, self.shape, self.form, least, most, self.symbols, self.gaps or other.gaps
        )


def _seen(value: Any) -> _Seen:
    if isinstance(value, np.ndarray) and value.ndim:
        if value.dtype.kind not in _DTYPES or value.dtype.name in ("float16", "float128"):
            raise _UnfitError(f"is an array of {value.dtype}. Use integers, bool or float.")
        return _Seen(value.dtype, value.shape, "a" * value.ndim)
    if type(value) in (list, tuple):
        if not value:
            raise _UnfitError(_LENGTH)
        item = _seen(value[0])
        for other in value[1:]:
            item = item if (seen := _seen(other)) == item else item.joined(seen)
        outer = "a" if "a" in item.form else "l" if "l" in item.form else type(value).__name__[0]
        return item._replace(shape=(len(value), *item.shape), form=outer + item.form)
    if value is None or is_symbol(value):
        return _Seen(None, gaps=True) if value is None else _Seen(np.dtype(np.int64), symbols=True)
    if isinstance(value, int) and not isinstance(value, bool):
        return _Seen(np.dtype(np.int64), least=min(value, 0), most=value if value > 2**31 else 0)
    if isinstance(value, bool | float | np.generic | np.ndarray):
        dtype = np.asarray(value).dtype
        if dtype.kind in _DTYPES:
            return _Seen(dtype if dtype == np.uint64 else np.dtype(_DTYPES[dtype.kind]))
    advice = next((text for kind, text in _ADVICE.items() if isinstance(value, kind)), None)
    raise _UnfitError(
        f"holds a {type(value).__name__}. {advice or 'Use numbers, or an array of them.'}"
    )


class FieldSurvey:
    """Takes in positions, the first one first."""

    def __init__(self) -> None:
        self._seen: dict[str, _Seen | None] = {}
        self._optional: set[str] = set()
        self._faults: dict[str, str] = {}

    def add(self, fields: Mapping[str, Any]) -> None:
        self._seen = self._seen or dict.fromkeys(fields)
        for name in fields.keys() ^ self._seen.keys():
            self._faults[name] = "is not there all the time. Give it a first value in start()."
        for name in fields.keys() - self._faults.keys():
            try:
                if fields[name] is None:
                    self._optional.add(name)
                elif (seen := _seen(fields[name])) != (before := self._seen[name]):
                    self._seen[name] = before.joined(seen) if before else seen
            except _UnfitError as error:
                self._faults[name] = str(error)

    def fields(self, assigned: Collection[str], has_words: bool) -> list[Field]:
        """Without those that are unfit. `assigned` are the names that the code assigns to."""
        found = {n: s or _Seen(np.dtype(np.int64)) for n, s in self._seen.items()}
        found |= {"turn": _Seen(np.dtype(np.int64)), "value": _Seen(np.dtype(np.float64))}
        unsigned = [s.most for s in found.values() if s.least == 0 and s.most < 2**64]
        has_words |= max(unsigned) >= 2**56
        fields = []
        for name, seen in found.items():
            is_array = seen.form[:1] in ("a", "l")
            if name in self._optional and is_array:
                self._faults[name] = "is None at times. Keep the array, and a flag beside it."
            seen = seen._replace(dtype=np.dtype(np.int64) if seen.dtype is None else seen.dtype)
            if seen.gaps and (set(seen.form) != {"l"} or seen.dtype != np.int64 or seen.most):
                self._faults[name] = "holds None, which only a list of integers or strings can."
            word = has_words and seen.dtype == np.int64 and not seen.least and 0 < seen.most < 2**64
            dtype = "uint64" if word else seen.dtype.name
            flags = (
                word,
                name in self._optional,
                seen.symbols,
                seen.gaps,
                is_array and name in assigned,
            )
            if name not in self._faults:
                fields.append(Field(name, dtype, seen.shape, seen.form, *flags))
        if Layout(fields).dtype.itemsize > MAX_POSITION_BYTES:
            largest = max(fields, key=lambda field: np.prod(field.shape))
            self._faults[largest.name] = "takes the position past 1 MB. Use a smaller array."
        return fields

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
    quoting = (n for n, line in enumerate(lines) if f'"{name}"' in line.replace("'", '"'))
    return code.co_filename, code.co_firstlineno + next(quoting, 0)


def arrays_layout(fields: Mapping[str, Any]) -> Layout:
    """For the library's rules, whose every field is what NumPy makes of its first value."""
    arrays = {name: np.asarray(value) for name, value in fields.items()}
    arrays |= {"turn": np.array(0), "value": np.array(0.0)}
    return Layout(Field(n, a.dtype.name, a.shape, "a" * a.ndim) for n, a in arrays.items())
