"""New Python processes without the second of imports: forks of one that has done nothing else.

The tests start hundreds of commands and workers. Those about starting and ending processes ask for
the fixture `real_workers`, or run `running.PLYWISE`.
"""

import atexit
import contextlib
import fcntl
import gc
import importlib
import io
import os
import runpy
import select
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
import warnings
from multiprocessing.connection import Client, Connection
from pathlib import Path
from types import ModuleType, SimpleNamespace

IMPORTED = [
    "filelock",
    "rich.table",
    "scipy.optimize",
    "tqdm.auto",
    "plywise.cli.terminal_game",
    "plywise.core.compiler.machine_code",
    "plywise.tournaments.report.files",
    "plywise.tournaments.running.worker",
]
_address, _starting = None, threading.Lock()


class Fork:
    """Enough of `subprocess.Popen` for `python [-P] SCRIPT | -c CODE | -m MODULE`."""

    def __init__(self, args, *, stdin=0, stdout=1, stderr=2, pass_fds=(), cwd=".", env=None, **_):
        self.returncode, self._connection = None, Client(_server())
        self._reading = threading.Lock()
        with Path(os.devnull).open("r+") as null, _socket_of(self._connection) as channel:
            streams = [null if s == subprocess.DEVNULL else s for s in (stdin, stdout, stderr)]
            descriptors = [s if isinstance(s, int) else s.fileno() for s in streams]
            socket.send_fds(channel, [b"."], [*descriptors, *pass_fds])
        words, environment = [*map(str, args[1:])], dict(env or os.environ)
        numbers = [0, 1, 2, *pass_fds]
        self._connection.send((numbers, words, Path(cwd).absolute(), environment, os.getpid()))
        self.pid = self._connection.recv()

    def poll(self):
        return self._ended_within(0)

    def wait(self, timeout=None):
        if self._ended_within(timeout) is None:
            raise subprocess.TimeoutExpired(str(self.pid), timeout)
        return self.returncode

    def kill(self):
        if self.poll() is None:
            with contextlib.suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)

    def _ended_within(self, seconds):
        if self.returncode is None and self._connection.poll(seconds):
            with self._reading:
                if self.returncode is None:
                    self.returncode = self._connection.recv()
        return self.returncode


# Takes the place of the module in `plywise.core.workers`.
FORKING_SUBPROCESS = SimpleNamespace(**vars(subprocess) | {"Popen": Fork})


def run(args, input="", timeout=None, **options):
    """Like `subprocess.run` with `capture_output` and `text`."""
    with contextlib.ExitStack() as stack:
        given, out, err = (stack.enter_context(tempfile.TemporaryFile("w+")) for _ in range(3))
        given.write(input)
        given.seek(0)
        process = Fork(args, stdin=given, stdout=out, stderr=err, **options)
        stack.callback(process.kill)
        status = process.wait(timeout)
        out.seek(0)
        err.seek(0)
        return subprocess.CompletedProcess(args, status, out.read(), err.read())


def _socket_of(connection):
    return socket.socket(fileno=os.dup(connection.fileno()))


def _server():
    """Its address. It starts at first use, and ends with this process."""
    global _address
    with _starting:
        if _address is None:
            folder = tempfile.TemporaryDirectory()
            _address = f"{folder.name}/forks"
            with socket.create_server(_address, family=socket.AF_UNIX) as listener:
                number = listener.fileno()
                command = [sys.executable, "-P", __file__, str(number)]
                server = subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=[number])
            atexit.register(folder.cleanup)
            atexit.register(server.communicate)
    return _address


def _serve(listener):
    global _address
    _address = listener.getsockname()
    gc.disable()
    for name in IMPORTED:
        importlib.import_module(name)
    # Numba would do this before each fork's first compilation.
    importlib.import_module("numba.core.registry").cpu_target.target_context.refresh()
    importlib.import_module("plywise.core.workers").subprocess = FORKING_SUBPROCESS
    gc.freeze()
    gc.enable()
    while sys.stdin not in select.select([sys.stdin, listener], [], [])[0]:
        connection = Connection(listener.accept()[0].detach())
        if not os.fork():
            try:
                listener.close()
                _watch_over_one(connection)
            finally:
                os._exit(1)
        connection.close()
        _reap()
    _reap()
    os._exit(0)


def _reap():
    with contextlib.suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _watch_over_one(connection):
    """Be the new process's parent, for as long as the process that asked for it lives."""
    with _socket_of(connection) as channel:
        descriptors = socket.recv_fds(channel, 1, 16)[1]
    numbers, *request = connection.recv()
    ready, told = os.pipe()
    if not (pid := os.fork()):
        os.setsid()
        for number in (ready, told):
            os.close(number)
        connection.close()
        _renumber(descriptors, numbers)
        os._exit(_be_python(*request))
    for number in (*descriptors, told):
        os.close(number)
    os.read(ready, 1)  # from now on its group can be killed

    def leave_with_the_asker():
        connection.poll(None)
        os._exit(0)

    threading.Thread(target=leave_with_the_asker, daemon=True).start()
    connection.send(pid)
    connection.send(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))


def _renumber(descriptors, numbers):
    above = max(*descriptors, *numbers) + 1
    copies = [fcntl.fcntl(descriptor, fcntl.F_DUPFD, above) for descriptor in descriptors]
    for descriptor in descriptors:
        os.close(descriptor)
    for copy, number in zip(copies, numbers, strict=True):
        os.dup2(copy, number)
        os.close(copy)


def _be_python(words, folder, environment, parent):
    """Returns the exit status."""
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    os.getppid = lambda: parent
    sys.stdin = sys.__stdin__ = io.TextIOWrapper(io.BufferedReader(io.FileIO(0, closefd=False)))
    sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__ = [
        io.TextIOWrapper(io.FileIO(number, "w", closefd=False), errors=errors, write_through=True)
        for number, errors in ((1, "strict"), (2, "backslashreplace"))
    ]
    warnings._processoptions(filter(None, environment.get("PYTHONWARNINGS", "").split(",")))
    status = 0
    try:
        _run_as_main(words)
    except SystemExit as leaving:
        status = leaving.code or 0
        if not isinstance(status, int):
            print(status, file=sys.stderr)
            status = 1
    except BaseException:
        traceback.print_exc()
        status = 1
    atexit._run_exitfuncs()
    return status


def _run_as_main(words):
    if words[0] == "-P":
        del words[0]
    else:
        sys.path.insert(0, str(Path(words[0]).absolute().parent))
    if words[0] == "-m":
        sys.argv = words[1:]
        runpy.run_module(words[1], run_name="__main__", alter_sys=True)
    elif words[0] == "-c":
        sys.argv = ["-c", *words[2:]]
        main = sys.modules["__main__"] = ModuleType("__main__")
        exec(words[1], vars(main))
    else:
        sys.argv = words
        runpy.run_path(str(Path(words[0]).absolute()), run_name="__main__")


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
