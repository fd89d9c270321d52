"""The transposition table of alpha-beta search: proved bounds on player 0's value, by hash."""

import numpy as np

from plywise.agents.search.memory import touch
from plywise.core.jit import Compiled, Record, Records, leading_zeros

UNKNOWN = -1.0  # in place of a bound

# A tag is a position's hash, with its lowest bits replaced by the log of the work that it cost.
_ENTRY = np.dtype([("tag", "i8"), ("lower", "f4"), ("upper", "f4")])
_WORK_BITS = 0b111111
_FEWEST_ENTRIES, _MOST_ENTRIES = 2**10, 2**19


class Table(Compiled):
    """Each hash has two neighbouring entries to choose from."""

    entries: Records

    def look_up(self, key: int, target: float) -> float:
        """A stored bound that decides whether the value reaches `target`, or UNKNOWN."""
        entry = self._entry_for(key)
        if entry.tag == 0 or not _is_for(entry, key):
            return UNKNOWN
        return deciding_bound(entry.lower, entry.upper, target)

    def store(self, key: int, target: float, bound: float, work: int) -> None:
        """Keep a bound that took `work` nodes. It is a lower one if it reaches `target`."""
        entry = self._entry_for(key)
        if not _is_for(entry, key):
            entry.tag = 0
            entry.lower, entry.upper = 0.0, 1.0
        log_of_work = max(_log_of_work(entry), 64 - leading_zeros(work))
        entry.tag = (key & ~_WORK_BITS) | log_of_work
        if bound >= target:
            entry.lower = bound
        else:
            entry.upper = bound

    def _entry_for(self, key: int) -> Record:
        """The position's own entry, or else the one that is cheaper to lose."""
        first = 2 * (key & (len(self.entries) // 2 - 1))
        one, other = self.entries[first], self.entries[first + 1]
        prefers_other = _is_for(other, key) or _log_of_work(other) < _log_of_work(one)
        return self.entries[first + 1 if prefers_other and not _is_for(one, key) else first]


def _is_for(entry: Record, key: int) -> bool:
    return bool((entry.tag ^ key) & ~_WORK_BITS == 0)


def _log_of_work(entry: Record) -> int:
    return int(entry.tag & _WORK_BITS)


def deciding_bound(lower: float, upper: float, target: float) -> float:
    """The lower bound if it reaches `target`, the upper one if it falls short, or else UNKNOWN.

    Both are rounded as the table and the tree round them, so that all agree on what is proved.
    """
    lower, upper = float(np.float32(lower)), float(np.float32(upper))
    if lower >= target:
        return lower
    return upper if upper < target else UNKNOWN


def new_table(megabytes: float) -> Table:
    fitting = np.clip(megabytes * 2**20 / _ENTRY.itemsize, _FEWEST_ENTRIES, _MOST_ENTRIES)
    entries = np.zeros(2 ** int(np.log2(fitting)), _ENTRY)
    touch(entries)
    return Table(entries)
