"""Machine code in a form that can be stored. Loading it needs little of Numba, and so is quick."""

import ctypes
import functools
import sys
from types import SimpleNamespace
from typing import Any, NamedTuple

import llvmlite
import numba
import numpy as np
from llvmlite.binding import address_of_symbol
from numba.core.compiler_lock import global_compiler_lock
from numba.core.environment import Environment
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

_libraries: list[Any] = []  # An address is valid only while its library lives.
# These of Numba's environment variables shape our code. `pipeline` overrides the others.
_SETTINGS = ["OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT", "DEBUG_NRT"]


class Stored(NamedTuple):
    library: Any
    symbol: str
    environment: str | None  # Code that Python calls has a symbol for this, and a routine has none.
    imports: tuple[str, ...]  # the symbols that it needs of Python and of Numba


@functools.cache
def platform() -> str:
    """A text that differs wherever stored code would not be valid."""
    with global_compiler_lock:
        processor = cpu_target.target_context.codegen().magic_tuple()
    settings = [getattr(numba.config, name, None) for name in _SETTINGS]
    return f"{processor} {numba.__version__} {llvmlite.__version__} {np.__version__} {settings}"


def load(stored: Stored | None) -> Any:
    """What `link` gives, or None if this process lacks a symbol, on which LLVM would abort."""
    if stored is None:
        return None
    with global_compiler_lock:
        context = cpu_target.target_context
        if any("NRT" in name for name in stored.imports):
            rtsys.initialize(context)
        if not all(map(_is_known, stored.imports)):
            context.refresh()
        if not all(map(_is_known, stored.imports)):
            return None
        return link(context.codegen().unserialize_library(stored.library), stored)


def _is_known(symbol: str) -> bool:
    return bool(address_of_symbol(symbol)) or hasattr(ctypes.pythonapi, symbol)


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
