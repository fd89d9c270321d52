"""From a job to code that can be called: from memory, from the cache, or newly compiled."""

import gc
from typing import Any

from plywise.core.collector import no_collections

from . import cache, notices
from .job import Job

_loaded: dict[str, Any] = {}


def load_or_compile(digest: str, job: Job) -> Any:
    """A function for Python to call, or the address of a routine."""
    from . import machine_code

    if digest not in _loaded:
        path = cache.path_for(digest, machine_code.platform())
        if (stored := cache.read(path)) is None:
            with cache.alone(path):
                if (stored := cache.read(path)) is None:
                    _loaded[digest], new = _compile(digest, job)
                    cache.write(path, new)
        if stored is not None:
            _loaded[digest] = machine_code.load(stored)
    return _loaded[digest]


def _compile(digest: str, job: Job) -> tuple[Any, Any]:
    notices.announce(of_game=job.routines is not None)
    with no_collections():  # they would take a tenth of the time
        from . import pipeline

        built = pipeline.build(job, digest)
        gc.collect(1)  # now, and not on the clock of the next move
    return built
