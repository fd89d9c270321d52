"""How the fields of a user's object lie in memory, and how they turn back into Python's values."""

import enum
import hashlib
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

ABSENT = -(2**63)  # This number stands for None in a list.


def as_int64(number: int) -> int:
    """The signed integer of 64 bits that `number` wraps around to."""
    return (number + 2**63) % 2**64 - 2**63


def is_symbol(value: Any) -> bool:
    """Whether it is a string or a member of an Enum, which compiled code can only compare."""
    return isinstance(value, str | enum.Enum) and not isinstance(value, int)


def code_of(symbol: Any) -> int:
    """The number that stands for a string, or for a member of an Enum."""
    name = "".join(symbol) if isinstance(symbol, str) else f"\0{symbol!r}"
    digest = hashlib.blake2b(name.encode(errors="surrogatepass"), digest_size=7).digest()
    return int.from_bytes(digest) if name else 0  # The empty string must be false, as 0 is.


class Field(NamedTuple):
    name: str
    dtype: str
    shape: tuple[int, ...] = ()
    form: str = ""  # It has a letter for each dimension: a for array, l for list and t for tuple.
    word: bool = False  # Its numbers are Python's integers from 0 to 2**64 - 1.
    optional: bool = False  # It may be None.
    symbols: bool = False  # Its numbers stand for strings, or for members of an Enum.
    gaps: bool = False  # It is a list whose items may be None.
    rebound: bool = False  # The code may give its name to another array.


class Layout:
    """A record of the fields. One that is `optional` or `rebound` has a second, hidden part."""

    def __init__(self, fields: Iterable[Field], symbols: Iterable[Any] = ()) -> None:
        self._symbols = {code_of(symbol): symbol for symbol in symbols}
        self.fields = {field.name: field for field in fields}
        parts: list[Any] = [(f.name, f.dtype, f.shape) for f in self.fields.values()]
        parts += [(f"{f.name} is None", "?") for f in self.fields.values() if f.optional]
        # While a routine runs, this has the owner and the address of the array that has the name.
        parts += [(f"{f.name} is now", "i8", 2) for f in self.fields.values() if f.rebound]
        self.dtype = np.dtype(parts, align=True)

    def offset(self, part: str) -> int:
        return int(self.dtype.fields[part][1])  # type: ignore[index]

    def packed(self, values: Mapping[str, Any], others: Any = None) -> Any:
        """The record, as an array of words. Fields without a value are taken from `others`."""
        record = np.zeros(1, self.dtype) if others is None else others.copy().view(self.dtype)
        for name in values.keys() & self.fields.keys():
            field = self.fields[name]
            if field.optional:
                record[f"{name} is None"] = values[name] is None
            if values[name] is None:
                record[name] = 0
            elif field.dtype == "int64" and "a" not in field.form:
                record[name] = self._as_numbers(values[name])
            else:
                record[name] = np.array(values[name], field.dtype)
        return record.view(np.int64)

    def unpacked(self, words: Any) -> dict[str, Any]:
        """The fields of a record, as Python's values."""
        record = words.copy().view(self.dtype)
        values: dict[str, Any] = {}
        for name, field in self.fields.items():
            if field.optional and record[f"{name} is None"][0]:
                values[name] = None
            else:
                values[name] = self._as_python(record[name][0], field, field.form)
        return values

    def _as_numbers(self, value: Any) -> Any:
        if isinstance(value, list | tuple):
            return list(map(self._as_numbers, value))
        if is_symbol(value):
            self._symbols[code_of(value)] = value
            return code_of(value)
        return ABSENT if value is None else as_int64(int(value))

    def _as_python(self, value: Any, field: Field, form: str) -> Any:
        if form:
            if form[0] == "a":
                return value
            items = [self._as_python(item, field, form[1:]) for item in value]
            return items if form[0] == "l" else tuple(items)
        if field.gaps and value == ABSENT:
            return None
        if field.symbols:
            return self._symbols[value]
        is_numpys_unsigned = value.dtype == np.uint64 and not field.word
        return value if is_numpys_unsigned else value.item()
