"""Dicts that are constants. Compiled code holds the list of keys, and the type knows the rest."""

import itertools
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numba.core.imputils import lower_constant
from numba.extending import models, register_model

from .lists import ConstantList, FixedList, constant_list, lower_list

_MOST_SLOTS = 2**18  # Keys that lie further apart are searched one by one.


class ConstantDict(FixedList):
    _serials = itertools.count()

    def __init__(self, keys: Any, methods: dict[str, Callable[..., Any]]) -> None:
        super().__init__(keys.dtype, keys.rows, readonly=True)
        self.name, self.methods = f"constant dict {next(self._serials)}", methods

    def unify(self, context: Any, other: Any) -> None:
        return None


register_model(ConstantDict)(models.ArrayModel)
lower_constant(ConstantDict)(lower_list)


def constant_dict(given: Mapping[Any, Any]) -> Any:
    """The stand-in for a dict, or None unless both its keys and its values make constant lists."""
    names, values = tuple(given), list(given.values())
    factory = getattr(given, "default_factory", None)
    has_default = factory is not None
    # The default comes last, where the index -1 of a missing key finds it.
    table = [*values, factory()] if factory else list(values)
    if constant_list(table) is None:
        return None
    if (keys := constant_list(names)) is None or getattr(keys.kind, "rows", True):
        return None
    find = _finder(list(names))

    def look_up(_: Any, key: Any) -> Any:
        index = find(key)
        if index < 0 and not has_default:
            raise KeyError
        return table[index]

    def get(_: Any, key: Any, default: Any = None) -> Any:
        index = find(key)
        return default if index < 0 else table[index]

    def items(keys: Any) -> Any:
        pairs = []
        for index, key in enumerate(keys):
            pairs.append((key, values[index]))
        return pairs

    methods: dict[str, Callable[..., Any]] = {
        "__getitem__": look_up,
        "__contains__": lambda _, key: find(key) >= 0,
        "get": get,
        "keys": lambda keys: keys,
        "values": lambda _: values,
        "items": items,
    }
    return ConstantList(ConstantDict(keys.kind, methods), keys.content, keys.length)


def _finder(keys: Any) -> Callable[[Any], int]:
    """A function from a key to its place among `keys`, or -1."""

    def search(key: Any) -> int:
        for index, known in enumerate(keys):
            if known == key:
                return index
        return -1

    points = np.array(keys)
    if points.dtype.kind != "i" or points.shape[1:] not in ((), (2,)):
        return search
    cells = points.reshape(len(points), -1)
    low, size = cells.min(axis=0).tolist(), (np.ptp(cells, axis=0) + 1).tolist()
    if min(size) < 1 or np.prod(size, dtype=float) > _MOST_SLOTS:
        return search
    slots = np.full(size, -1, np.int32)
    slots[tuple((cells - low).T)] = np.arange(len(cells))
    top, left = low[0], low[-1]
    height, width = size[0], size[-1]

    def by_number(key: Any) -> int:
        return int(slots[key - top]) if 0 <= key - top < height else -1

    def by_pair(key: Any) -> int:
        row, column = key[0] - top, key[1] - left
        return int(slots[row, column]) if 0 <= row < height and 0 <= column < width else -1

    return by_number if points.ndim == 1 else by_pair


def method_of(kind: Any, name: str) -> Any:
    return kind.methods.get(name) if isinstance(kind, ConstantDict) else None
