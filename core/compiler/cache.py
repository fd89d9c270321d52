"""Machine code on disk, a file for each fingerprint. It is an aid: no fault in it is an error."""

import contextlib
import functools
import hashlib
import os
import pickle
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

_CHECKSUM_BYTES = 32  # Each file begins with a checksum of its name and its content.


def write(path: Path | None, stored: Any) -> None:
    if path and stored:
        content = pickle.dumps(stored)
        draft = path.with_suffix(f".{os.getpid()}.tmp")
        with contextlib.suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            try:
                draft.write_bytes(_checksum(path, content) + content)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)


def read(path: Path | None) -> Any:
    """What a file holds, or None if it is missing, damaged, or was written under another name."""
    if path is None:
        return None
    with contextlib.suppress(OSError):
        whole = path.read_bytes()
        checksum, content = whole[:_CHECKSUM_BYTES], whole[_CHECKSUM_BYTES:]
        if checksum == _checksum(path, content):
            return pickle.loads(content)
    return None


def _checksum(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(f"{path.parent.name} {path.name}".encode() + content).digest()


@contextlib.contextmanager
def alone(path: Path | None) -> Iterator[None]:
    """Wait for another process that is compiling the same, if that can be arranged."""
    from filelock import FileLock

    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError, NotImplementedError):
            if path:
                path.parent.mkdir(parents=True, exist_ok=True)
                stack.enter_context(FileLock(path.with_suffix(".lock"), timeout=120))
        yield


def path_for(digest: str, platform: str) -> Path | None:
    try:
        base = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
        return Path(base or Path.home() / ".cache", "plywise", _edition(platform), f"{digest}.nbc")
    except RuntimeError:  # The user has no home folder.
        return None


@functools.cache
def _edition(platform: str) -> str:
    """Names what all machine code depends on: the processor, the libraries and this folder."""
    digest = hashlib.sha256(f"{platform} {sys.version}".encode())
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
