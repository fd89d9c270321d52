"""Trees as people write them: nested lists, with objects for labels, kinds and shared leaves."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from plywise.core.errors import TreeError, quoted, unknown
from plywise.core.jit import Records

from .nodes import EXACT, MAX, MAX_DEPTH, MIN, NONE, SAMPLED, arrange, check_size
from .oracles import Noise, is_number

_INNER = ("max", "min", "children")
_CONTENT = (*_INNER, "mean", "exact")
_KEYS = (*_CONTENT, "label", "id")


@dataclass
class Outline:
    """Parallel lists with an entry for each node in preorder, and `leaves` with one per oracle."""

    noise: Noise
    keyed: bool  # whether leaves are keys for a sampler, and not means
    parents: list[int] = field(default_factory=list)
    kinds: list[int] = field(default_factory=list)
    oracles: list[int] = field(default_factory=list)
    values: list[float] = field(default_factory=list)
    labels: dict[int, str] = field(default_factory=dict)
    leaves: list[Any] = field(default_factory=list)  # means, or the keys that a sampler gets
    _shared: dict[Hashable, int] = field(default_factory=dict)

    def nodes(self) -> Records:
        parents, kinds, oracles = np.array([self.parents, self.kinds, self.oracles], np.int64)
        return arrange(parents, kinds, oracles, np.array(self.values), bounded=self.noise.bounded)

    def add(self, item: Any, parent: int, path: tuple[int, ...]) -> None:
        """Add a node and all below it. `path` has the child's number at each level, for errors."""
        check_size(len(self.parents) + 1)
        if len(path) > MAX_DEPTH:
            raise TreeError(f"The tree is deeper than the limit of {MAX_DEPTH} levels.")
        if isinstance(item, tuple) and not self.keyed:
            item = list(item)
        fields = _fields(item, path)
        index = len(self.parents)
        if fields.get("label") is not None:
            self.labels[index] = str(fields["label"])
        inner_key = next((key for key in _INNER if key in fields), None)
        if inner_key is not None:
            children = fields[inner_key]
            if not isinstance(children, list | tuple | np.ndarray) or not len(children):
                raise TreeError(f"{_place(path)} needs a list of at least one child.")
            self._append(parent, self._inner_kind(inner_key, parent))
            for number, child in enumerate(children):
                self.add(child, index, (*path, number))
        elif "exact" in fields:
            self._append(parent, EXACT, value=self._scaled(fields["exact"], path))
        else:
            read = self._key_leaf if self.keyed else self._mean_leaf
            self._append(parent, SAMPLED, oracle=read(fields, path))

    def _append(self, parent: int, kind: int, *, oracle: int = NONE, value: float = 0.0) -> None:
        self.parents.append(parent)
        self.kinds.append(kind)
        self.oracles.append(oracle)
        self.values.append(value)

    def _inner_kind(self, key: str, parent: int) -> int:
        """Unless the key names a kind, the players alternate."""
        if key != "children":
            return MAX if key == "max" else MIN
        return MIN if parent != NONE and self.kinds[parent] == MAX else MAX

    def _scaled(self, value: Any, path: tuple[int, ...]) -> float:
        noise = self.noise
        if not is_number(value):
            raise TreeError(f"{_place(path)} is {quoted(value)}, not a finite number.")
        if noise.bounded and not noise.low <= value <= noise.low + noise.span:
            raise TreeError(
                f"{_place(path)} is {value}, outside [{noise.low:g}, {noise.low + noise.span:g}]. "
                "Give a sigma for leaves without bounds."
            )
        return float((value - noise.low) / noise.span)

    def _oracle(self, name: Hashable, content: Any) -> int:
        """The oracle called `name`, added if it is new or has no name."""
        if name is None or name not in self._shared:
            self._shared[name] = len(self.leaves)
            self.leaves.append(content)
        return self._shared[name]

    def _mean_leaf(self, fields: Mapping[str, Any], path: tuple[int, ...]) -> int:
        name = str(fields["id"]) if "id" in fields else None
        if "mean" not in fields and (name is None or name not in self._shared):
            known = "" if name is None else f" No earlier leaf has the id {quoted(name)}."
            raise TreeError(f"{_place(path)} needs a mean.{known}")
        mean = self._scaled(fields["mean"], path) if "mean" in fields else None
        oracle = self._oracle(name, mean)
        if mean not in (None, self.leaves[oracle]):
            raise TreeError(f"{_place(path)} gives the shared leaf {quoted(name)} another mean.")
        return oracle

    def _key_leaf(self, fields: Mapping[str, Any], path: tuple[int, ...]) -> int:
        key = fields.get("id", fields.get("mean"))
        if key is None or not isinstance(key, Hashable):
            raise TreeError(f"{_place(path)} needs a hashable key for the sampler.")
        return self._oracle(key, key)


def outline_of(structure: Any, noise: Noise, *, keyed: bool = False) -> Outline:
    """Read nested means or, if `keyed`, nested keys for a sampler, where a tuple is a key."""
    outline = Outline(noise, keyed)
    outline.add(structure, NONE, ())
    if outline.kinds[0] != MAX:
        raise TreeError("The root must be a maximising node: a list with an entry for each move.")
    return outline


def _fields(item: Any, path: tuple[int, ...]) -> Mapping[str, Any]:
    """A node as an object with checked keys, however it was written."""
    if not isinstance(item, Mapping):
        return {"children" if isinstance(item, list | np.ndarray) else "mean": item}
    fields = {str(key).strip().lower(): value for key, value in item.items()}
    strange = [key for key in fields if key not in _KEYS]
    if strange:
        raise TreeError(f"{_place(path)}: {unknown('key', strange[0], _KEYS)}")
    contents = fields.keys() & _CONTENT
    repeats_a_key = len(fields) < len(item)
    if len(contents) > 1 or repeats_a_key:
        raise TreeError(f"{_place(path)} may have only one of {', '.join(_CONTENT)}.")
    if "id" in fields and contents - {"mean"}:
        raise TreeError(f"{_place(path)} has an id, but only sampled leaves can be shared.")
    return fields


def _place(path: tuple[int, ...]) -> str:
    return f"Node {''.join(f'[{number}]' for number in path)}" if path else "The root"
