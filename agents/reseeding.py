"""New random numbers for a copy of an agent that plywise did not write."""

import random
from collections.abc import Iterator, Sequence
from types import ModuleType
from typing import Any

import numpy as np

_GENERATORS = (random.Random, np.random.RandomState, np.random.Generator)
# The search for generators goes so many attributes deep, and looks at so many parts of each.
_DEPTH, _BREADTH = 3, 100


def reseed_generators(owner: Any, seed: int) -> bool:
    """Seed Python's and NumPy's generators among an object's attributes, and say if it has any."""
    seeds = random.Random(seed)
    generators = list(_generators(owner, _DEPTH))
    for generator in generators:
        if isinstance(generator, np.random.Generator):
            bits = generator.bit_generator
            bits.state = type(bits)(seeds.getrandbits(32)).state
        else:
            generator.seed(seeds.getrandbits(32))
    return bool(generators)


def _generators(thing: Any, depth: int) -> Iterator[Any]:
    if isinstance(thing, _GENERATORS):
        yield thing
    elif depth > 0 and not _is_shared(thing):
        for part in _parts_of(thing)[:_BREADTH]:
            yield from _generators(part, depth - 1)


def _is_shared(thing: Any) -> bool:
    """Whether it is a class, a module or a game, whose generators are not the agent's own."""
    return isinstance(thing, type | ModuleType) or hasattr(type(thing), "new_initial_state")


def _parts_of(thing: Any) -> Sequence[Any]:
    """The attributes of an object, or else the items of a dict, a list or a tuple."""
    parts = getattr(thing, "__dict__", thing)
    if isinstance(parts, dict):
        return list(parts.values())
    return parts if isinstance(parts, list | tuple) else ()
