"""Machine code on disk, a file for each fingerprint. It is an aid: no fault in it is an error."""

import contextlib
import functools
import gc
import hashlib
import logging
import os
import pickle
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from plywise.core.collector import no_collections

_log = logging.getLogger("plywise.compile")
_loaded: dict[str, Any] = {}


class Job(NamedTuple):
    """A function to compile for arguments like these."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    title: str
    nogil: bool = False
    routines: Any = None  # for a routine: what it shares its callees with
    guarded: bool = False
    unrolled: bool = False


def load_or_compile(digest: str, job: Job) -> Any:
    """A function for Python to call, or the address of a routine."""
    from . import machine_code

    if digest not in _loaded:
        path = _path_for(digest, machine_code.platform())
        if (stored := _read(path)) is None:
            with _alone(path):
                if (stored := _read(path)) is None:
                    _loaded[digest] = _compile(digest, job, path)
        if stored is not None:
            _loaded[digest] = machine_code.load(stored)
    return _loaded[digest]


def _compile(digest: str, job: Job, path: Path | None) -> Any:
    words = " ".join(re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[0-9]+", job.title)).lower()
    _log.info("Compiling for first use: %s", words)
    with no_collections():  # they would take a tenth of the time
        from . import pipeline

        ready, stored = pipeline.build(job, digest)
        gc.collect(1)  # now, and not on the clock of the next move
    if path and stored:
        content = pickle.dumps(stored)
        draft = path.with_suffix(f".{os.getpid()}.tmp")
        with contextlib.suppress(OSError):
            try:
                draft.write_bytes(hashlib.sha256(content).digest() + content)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
    return ready


def _read(path: Path | None) -> Any:
    """What a file holds, or None if it is missing, cut short or damaged."""
    with contextlib.suppress(OSError):
        content = path.read_bytes() if path else b""
        if hashlib.sha256(content[32:]).digest() == content[:32]:
            return pickle.loads(content[32:])
    return None


@contextlib.contextmanager
def _alone(path: Path | None) -> Iterator[None]:
    """Wait for another process that is compiling the same, if that can be arranged."""
    from filelock import FileLock

    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError, NotImplementedError):
            if path:
                path.parent.mkdir(parents=True, exist_ok=True)
                stack.enter_context(FileLock(path.with_suffix(".lock"), timeout=120))
        yield


def _path_for(digest: str, platform: str) -> Path | None:
    try:
        base = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
        return Path(base or Path.home() / ".cache", "plywise", _edition(platform), f"{digest}.nbc")
    except RuntimeError:  # there is no home
        return None


@functools.cache
def _edition(platform: str) -> str:
    """Names what all machine code depends on: the processor, the libraries and this folder."""
    digest = hashlib.sha256(f"{platform} {sys.version}".encode())
    for path in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
