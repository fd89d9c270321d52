"""Pickling what the caching decorators of `functools` make, where no process can import it.

Each is rebuilt around its function, with an empty cache.
"""

import functools
import sys
from types import FunctionType
from typing import Any, cast

import cloudpickle

_LRU_CACHE = type(functools.cache(len))
# All the functions that `singledispatch` makes have this code.
_DISPATCHING = cast(Any, functools.singledispatch(len)).__code__


def reduce_cache(thing: Any) -> tuple[Any, ...] | None:
    """A recipe for `thing` in the form of `__reduce__`, or None if it needs no help."""
    kind = type(thing)
    if issubclass(kind, functools.cached_property):
        state = {name: value for name, value in vars(thing).items() if name != "lock"}
        return _blank_property, (kind, thing.func), state
    if kind is functools.singledispatchmethod:
        return kind, (thing.func,), {"dispatcher": thing.dispatcher}
    if kind is _LRU_CACHE and not _is_importable(thing):
        state = {name: value for name, value in vars(thing).items() if name != "cache_parameters"}
        return _cached, (thing.__wrapped__, thing.cache_parameters()), state
    if kind is FunctionType and thing.__code__ is _DISPATCHING and not _is_importable(thing):
        # The recipe's last part is the function that gives the state to the new object.
        registry = dict(thing.registry)
        return functools.singledispatch, (thing.__wrapped__,), registry, None, None, _register
    return None


def _is_importable(function: Any) -> bool:
    module = getattr(function, "__module__", "__main__")
    if module == "__main__" or module in cloudpickle.list_registry_pickle_by_value():
        return False
    found: Any = sys.modules.get(module)
    for name in getattr(function, "__qualname__", "").split("."):
        found = getattr(found, name, None)
    return found is function


def _blank_property(kind: Any, function: Any) -> Any:
    made = kind.__new__(kind)
    functools.cached_property.__init__(made, function)
    return made


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _register(dispatching: Any, registry: dict[type, Any]) -> None:
    for kind, function in registry.items():
        dispatching.register(kind, function)
