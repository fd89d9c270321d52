"""From a job to code that can be called: from memory, from the cache, or newly compiled."""

import gc
import uuid
from typing import Any

from plywise.core.collector import no_collections

from . import cache, notices
from .fingerprint import Fingerprint
from .job import Job

_loaded: dict[str, Any] = {}  # by digest and variant
_LARGE_FRAME = 70_000  # slots of Python's stack


def load_or_compile(source: Fingerprint, variant: str, job: Job) -> Any:
    """A function for Python to call, or the address of a routine.

    `variant` tells apart the jobs that share one `source`.
    """
    if not source.complete:
        ready, _ = _compile(uuid.uuid4().hex, job)
        return ready
    key = source.digest + variant
    if key not in _loaded:
        _loaded[key] = _through_the_cache(key, job)
    return _loaded[key]


def _through_the_cache(key: str, job: Job) -> Any:
    from . import machine_code  # It imports Numba, which is slow.

    path = cache.path_for(key, machine_code.platform())
    ready = machine_code.load(cache.read(path))
    if ready is not None:
        return ready
    with cache.alone(path):
        # Another process may have compiled it while this one was waiting.
        ready = machine_code.load(cache.read(path))
        if ready is None:
            ready, stored = _compile(key, job)
            cache.write(path, stored)
    return ready


def _compile(digest: str, job: Job) -> tuple[Any, Any]:
    notices.announce(of_game=job.is_routine and job.mode.subject == "rules")
    with no_collections():  # Collections would take a tenth of the time.
        from . import pipeline

        built = pipeline.build(job, digest)
        gc.collect(1)  # Otherwise this would happen on the clock of the next move.
    return built


# Python frees a block of its stack whenever a call returns across the block's end, which Numba's
# deep recursion does all the time. A large frame brings one block with room for all of them.
_compile.__code__ = _compile.__code__.replace(co_stacksize=_LARGE_FRAME)
