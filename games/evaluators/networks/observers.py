"""A position as an array of words, and where each of its numbers lies in that array."""

import functools
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import numpy as np
import pyspiel
from open_spiel.python.observation import make_observation

from plywise.core.compiler.layout import ABSENT, code_of, is_symbol
from plywise.core.errors import GameError
from plywise.core.jit import Ints
from plywise.games.cursors.searchable import Searchable
from plywise.games.rules.loading import runner_of
from plywise.games.states.native import is_native

TENSOR = "observation_tensor"
_NOT_FIELDS = ("turn", "value")
_LONGEST_SYMBOL = 8  # A string of more characters is taken for a row of cells.
_ATOMS = {int, bool, float, str, type(None)}
_UNORDERED = {set, frozenset, dict}
_LARGEST_TABLE = 2**24  # numbers
_DEEPEST = 8  # containers within containers


class Item(NamedTuple):
    """One number of a position. `key` is its index in the field, or its key in a dict or a set."""

    field: str
    key: str
    is_float: bool


class Table(NamedTuple):
    """A field in many positions."""

    items: list[Item]
    numbers: Any  # [positions, items]


class FieldObserver:
    """For compiled rules, whose positions are arrays of words already."""

    def __init__(self, rules: Any) -> None:
        runner: Any = runner_of(rules)
        self._record: Any = runner.layout.dtype
        self._ignored = (*_NOT_FIELDS, *getattr(rules, "bookkeeping", ()))

    def words(self, state: Any) -> Ints:
        return state.words  # type: ignore[no-any-return]

    def snapshot(self, state: Any) -> Any:
        return self.words(state).copy()

    def tables(self, snapshots: list[Any]) -> Iterator[Table]:
        records = np.array(snapshots).view(self._record)
        for field in self._record.names:
            if field in self._ignored:
                continue
            numbers = records[field].reshape(len(snapshots), -1)
            is_float = numbers.dtype.kind == "f"
            yield Table([Item(field, str(n), is_float) for n in range(numbers.shape[1])], numbers)

    def place(self, item: Item) -> tuple[int, np.dtype[Any]]:
        """The item's offset in bytes and its type. Raises LookupError if there is no such item."""
        kind, offset = self._record.fields[item.field]
        if not (item.key.isdecimal() and int(item.key) * kind.base.itemsize < kind.itemsize):
            raise LookupError(item)
        return offset + int(item.key) * kind.base.itemsize, kind.base


class TensorObserver(FieldObserver):
    """For games with `observation_tensor`, which is read from player 0's side."""

    def __init__(self, game: Any) -> None:
        self._native: Any = make_observation(game) if is_native(game) else None
        first = self._native.tensor if self._native else tensor_of(game.new_initial_state())
        # Each word holds two of the tensor's numbers.
        self._words = np.zeros((len(first) + 1) // 2, np.int64)
        self._tensor = self._words.view(np.float32)[: len(first)]
        self._record = np.dtype(
            {"names": [TENSOR], "formats": [("f4", (len(first),))], "itemsize": self._words.nbytes}
        )
        self._ignored = _NOT_FIELDS

    def words(self, state: Any) -> Ints:
        if self._native:
            self._native.set_from(state, 0)
        tensor = self._native.tensor if self._native else tensor_of(state)
        if len(tensor) != len(self._tensor):
            raise GameError(f"{TENSOR}() gave {len(self._tensor)} numbers, and then {len(tensor)}.")
        self._tensor[:] = tensor
        return self._words


class ObjectObserver:
    """For rules that run as Python, whose fields may be sets, dicts or lists that grow."""

    def __init__(self, rules: Any) -> None:
        self._fields = vars(rules.new_initial_state().words).keys() - set(_NOT_FIELDS)
        self._places: dict[str, dict[str, int]] = {}  # the index of a word, by field and key
        self._blank: list[Any] = []  # the words of a position in which every item is absent
        self._floats: list[int] = []  # the indices of the words that hold floats

    def words(self, state: Any) -> Ints:
        """A word for each item that has been given a `place`."""
        numbers = self._blank.copy()
        for field, places in self._places.items():
            for key, number in _numbers_in(getattr(state.words, field, None)).items():
                if key in places:
                    numbers[places[key]] = number
        for index in self._floats:
            numbers[index] = np.float64(numbers[index]).view(np.int64)
        return np.array(numbers, np.int64)

    def snapshot(self, state: Any) -> Any:
        return {field: _numbers_in(getattr(state.words, field, None)) for field in self._fields}

    def tables(self, snapshots: list[Any]) -> Iterator[Table]:
        for field in sorted(self._fields):
            found = [snapshot[field] for snapshot in snapshots]
            keys = sorted(set().union(*found), key=lambda key: (len(key), key))
            is_float = any(type(n) is float for numbers in found for n in numbers.values())
            if 0 < len(keys) * len(snapshots) <= _LARGEST_TABLE:
                rows = [[numbers.get(key, ABSENT) for key in keys] for numbers in found]
                table = np.array(rows, np.float64 if is_float else np.int64)
                yield Table([Item(field, key, is_float) for key in keys], table)

    def place(self, item: Item) -> tuple[int, np.dtype[Any]]:
        if item.field not in self._fields:
            raise LookupError(item)
        places = self._places.setdefault(item.field, {})
        if item.key not in places:
            places[item.key] = len(self._blank)
            if item.is_float:
                self._floats.append(len(self._blank))
            self._blank.append(ABSENT)
        is_float = places[item.key] in self._floats
        return 8 * places[item.key], np.dtype(np.float64 if is_float else np.int64)


Observer = FieldObserver | ObjectObserver


def observer_of(searchable: Searchable) -> Observer:
    game = searchable.game
    if searchable.compiled:
        return FieldObserver(game)
    if searchable.interpreted:
        return ObjectObserver(game)
    if not has_tensor(game):
        raise GameError(
            "A network has no way to see this game's positions. Write the game as Rules, or give "
            f"its states a method {TENSOR}(player) that returns a list of numbers of fixed length."
        )
    return TensorObserver(game)


def has_tensor(game: Any) -> bool:
    if isinstance(game, pyspiel.Game):
        return bool(game.get_type().provides_observation_tensor)
    return hasattr(game.new_initial_state(), TENSOR)


def tensor_of(state: Any) -> Any:
    return np.asarray(state.observation_tensor(0), np.float32).ravel()


def _numbers_in(value: Any) -> dict[str, Any]:
    """A field's numbers: by key for sets and dicts, and else by index, as when it is compiled."""
    if isinstance(value, set | frozenset):
        return dict.fromkeys(map(_name, value), 1)
    if isinstance(value, dict):
        if _ATOMS.issuperset(map(type, value.values())):
            return dict(zip(map(_name, value), map(_number, value.values()), strict=True))
        inner = ((_name(key), _numbers_in(part)) for key, part in value.items())
        return {f"{key}:{at}": n for key, numbers in inner for at, n in numbers.items()}
    if isinstance(value, list | tuple) and not _UNORDERED.isdisjoint(map(type, value)):
        return _numbers_in(dict(enumerate(value)))
    numbers = _flattened(value, _DEEPEST)
    return dict(zip(_indices(len(numbers)), numbers, strict=True))


@functools.lru_cache(maxsize=1024)
def _indices(count: int) -> list[str]:
    return list(map(str, range(count)))


@functools.lru_cache(maxsize=2**16)
def _name(key: Any) -> str:
    return ",".join(map(str, _flattened(key, _DEEPEST)))


@functools.lru_cache(maxsize=2**16, typed=True)
def _number(atom: Any) -> Any:
    if isinstance(atom, int):
        return (atom + 2**63) % 2**64 - 2**63  # This wraps it into a signed word.
    if atom is None:
        return ABSENT
    return code_of(atom) if is_symbol(atom) else atom


def _flattened(value: Any, depth: int) -> list[Any]:
    """All the numbers in `value`, down to `depth` containers within it."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.ravel().tolist()
    if isinstance(value, int):  # A large board that is kept as one integer takes several words.
        return [_number(value >> shift) for shift in range(0, value.bit_length() or 1, 64)]
    is_text = isinstance(value, str) and len(value) > _LONGEST_SYMBOL
    if value is None or isinstance(value, float) or (is_symbol(value) and not is_text):
        return [_number(value)]
    parts = value if isinstance(value, Collection) else getattr(value, "__dict__", {}).values()
    if _ATOMS.issuperset(map(type, parts)):
        flat = list(map(_number, parts))
    elif depth > 0:
        flat = [number for part in parts for number in _flattened(part, depth - 1)]
    else:
        flat = []
    return sorted(flat) if isinstance(value, set | frozenset) else flat
