"""New random numbers for a copy of an agent that plywise did not write."""

import random
from collections.abc import Iterator
from types import ModuleType
from typing import Any

import numpy as np

_GENERATORS = (random.Random, np.random.RandomState, np.random.Generator)
_DEPTH, _BREADTH = 3, 100


def reseed_generators(owner: Any, seed: int) -> bool:
    """Seed Python's and NumPy's generators among an object's attributes. False if it has none."""
    seeds, generators = random.Random(seed), list(_generators(owner, _DEPTH))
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
    elif (
        depth
        and not isinstance(thing, type | ModuleType)
        and not hasattr(type(thing), "new_initial_state")
    ):
        parts = getattr(thing, "__dict__", thing)
        parts = list(parts.values()) if isinstance(parts, dict) else parts
        for part in parts[:_BREADTH] if isinstance(parts, list | tuple) else ():
            yield from _generators(part, depth - 1)
