"""Starting worker processes. This imports little, so a command can do it before the rest."""

import contextlib
import inspect
import json
import os
import signal
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from multiprocessing import Pipe

from . import worker_start

_STANDARD_ERROR = 2  # its file descriptor
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")


class WorkerProcess:
    """A Python that runs `main()` of `module`, at the head of a process group of its own.

    Its arguments are the descriptors of a connection and of a shared file, and its parent's id.
    """

    def __init__(self, module: str) -> None:
        self.connection, theirs = Pipe()
        self.shared = tempfile.TemporaryFile()  # noqa: SIM115 - It lasts as long as the process.
        with theirs, tempfile.TemporaryFile("w+") as start:
            json.dump([module, [*map(str, sys.path)], _files()], start)
            start.seek(0)
            descriptors = theirs.fileno(), self.shared.fileno()
            # `multiprocessing` would run a script's top level again, and Dask forbids it.
            command = [sys.executable, "-P", worker_start.__file__]
            self.popen = subprocess.Popen(
                [*command, *map(str, descriptors), str(os.getpid())],
                pass_fds=descriptors,
                stdin=start,
                stdout=_STANDARD_ERROR,  # What agents print must not mix with results.
                env={**_ONE_THREAD, "PYTHONUNBUFFERED": "1", **os.environ},
                start_new_session=True,  # Ctrl-C is the runner's business, and never a forfeit.
            )

    def kill(self) -> None:
        """End the process, and whatever it has started."""
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self.popen.pid, signal.SIGKILL)
        self.popen.wait()
        self.shared.close()


def _files() -> dict[str, str]:
    """Where this process has found its top-level modules."""
    tops = {name: module for name, module in list(sys.modules.items()) if "." not in name}
    specs = {name: inspect.getattr_static(top, "__spec__", None) for name, top in tops.items()}
    return {name: spec.origin for name, spec in specs.items() if spec and spec.has_location}


_spare: defaultdict[str, list[WorkerProcess]] = defaultdict(list)  # by module


def can_start_workers() -> bool:
    """Workers need process groups and inherited descriptors, which Windows lacks."""
    return sys.platform != "win32"


def start_worker(module: str) -> WorkerProcess:
    """A worker that was started early, or else a new one."""
    return _spare[module].pop() if _spare[module] else WorkerProcess(module)


@contextlib.contextmanager
def started_early(module: str, count: int) -> Iterator[None]:
    """Have `count` workers do their imports while this process does its own."""
    spare = _spare[module]
    try:
        if can_start_workers():
            spare.extend(WorkerProcess(module) for _ in range(count))
        yield
    finally:
        for unused in _spare.pop(module):
            unused.kill()
