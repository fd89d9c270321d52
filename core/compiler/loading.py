"""From a job to code that can be called: from memory, from the cache, or newly compiled."""

import gc
import uuid
from pathlib import Path
from typing import Any

from plywise.core.collector import no_collections

from . import cache, notices
from .fingerprint import Fingerprint
from .job import Job

_loaded: dict[str, Any] = {}


def load_or_compile(source: Fingerprint, variant: str, job: Job) -> Any:
    """A function for Python to call, or the address of a routine."""
    from . import machine_code

    if not source.complete:
        return _compile(uuid.uuid4().hex, job)[0]
    key = source.digest + variant
    if key not in _loaded:
        path = cache.path_for(key, machine_code.platform())
        if (ready := machine_code.load(cache.read(path))) is None:
            with cache.alone(path):
                if (ready := machine_code.load(cache.read(path))) is None:
                    ready, stored = _compile(key, job)
                    cache.write(path, stored)
        _loaded[key] = ready
    return _loaded[key]


def recall(source: Fingerprint) -> Any:
    """What was remembered of the code that `source` stands for, or None."""
    return cache.read(_path_of_note(source))


def remember(source: Fingerprint, note: Any) -> None:
    cache.write(_path_of_note(source), note)


def _path_of_note(source: Fingerprint) -> Path | None:
    from . import machine_code

    return (
        cache.path_for(f"{source.digest}_note", machine_code.platform())
        if source.complete
        else None
    )


def _compile(digest: str, job: Job) -> tuple[Any, Any]:
    notices.announce(of_game=job.routines is not None and job.mode.subject == "rules")
    with no_collections():  # they would take a tenth of the time
        from . import pipeline

        built = pipeline.build(job, digest)
        gc.collect(1)  # now, and not on the clock of the next move
    return built


# Python frees a block of its stack whenever a call returns across the block's end, which Numba's
# deep recursion does all the time. A large frame brings one block with room for all of them.
_compile.__code__ = _compile.__code__.replace(co_stacksize=70_000)
