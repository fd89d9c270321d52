"""What is asked of the compiler."""

from collections.abc import Callable
from typing import Any, NamedTuple


class Job(NamedTuple):
    """A function to compile for arguments like these."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    nogil: bool = False
    routines: Any = None  # for a routine: what it shares its callees with
    guarded: bool = False
    unrolled: bool = False
