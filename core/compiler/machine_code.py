"""Machine code in a form that can be stored. Loading it needs little of Numba, and so is quick."""

import functools
import sys
from types import SimpleNamespace
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock
from numba.core.environment import Environment
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

_libraries: list[Any] = []  # an address is good only while its library lives


class Stored(NamedTuple):
    library: Any
    symbol: str
    environment: str | None  # its symbol, if Python calls the code; None for a routine
    allocates: bool


@functools.cache
def platform() -> str:
    with global_compiler_lock:
        processor = cpu_target.target_context.codegen().magic_tuple()
    return f"{processor} {numba.__version__} {np.__version__}"


def load(stored: Stored) -> Any:
    with global_compiler_lock:
        context = cpu_target.target_context
        if stored.allocates:
            rtsys.initialize(context)
        return link(context.codegen().unserialize_library(stored.library), stored)


def link(library: Any, stored: Stored) -> Any:
    """The function for Python to call, or the address of a routine."""
    _libraries.append(library)
    if stored.environment is None:
        return library.get_pointer_to_function(stored.symbol)
    description = SimpleNamespace(
        llvm_cpython_wrapper_name=stored.symbol,
        env_name=stored.environment,
        qualname="kernel",
        lookup_module=lambda: sys.modules[__name__],
    )
    environment = Environment(globals())
    _libraries.append(environment)
    return cpu_target.target_context.get_executable(library, description, environment)
