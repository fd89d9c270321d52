"""An outside program that is spoken to line by line, and that cannot outlive this process."""

import contextlib
import os
import select
import shlex
import shutil
import signal
import subprocess
import sys
import weakref
from collections import deque
from time import perf_counter
from typing import IO, cast

from plywise.core.errors import SpecError, printable, quoted

from .errors import EngineError, Termination

# The most that an engine may print, on both streams, between a command and its answer.
MAX_LINE_BYTES = 2**20
MAX_ANSWER_BYTES = 32 * 2**20
MAX_ANSWER_LINES = 100_000

_GAMES_FOLDERS = ["/usr/local/games", "/usr/games"]  # not on the PATH of root
_SECONDS_TO_QUIT = 0.5
# Its input ends when we do, however we die. It then kills its group: the engine and its children.
_GUARD = "import os; os.read(0, 1); os.killpg(0, 9)"


class EngineProcess:
    """A running engine. Deadlines are on the clock of `time.perf_counter`."""

    def __init__(self, command: str, returns_end_lines: bool = False) -> None:
        self._returns_end_lines = returns_end_lines
        words = _words(command)
        guard = subprocess.Popen(
            [sys.executable, "-I", "-S", "-c", _GUARD],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            process_group=0,
        )
        started = [guard]
        self._kill = weakref.finalize(self, _kill, started, os.getpid())
        try:
            pipe = subprocess.PIPE
            self._engine = subprocess.Popen(
                words, bufsize=0, stdin=pipe, stdout=pipe, stderr=pipe, process_group=guard.pid
            )
        except OSError as error:
            self._kill()
            raise SpecError(f"Cannot start {quoted(words[0])}: {error.strerror}.") from None
        started.append(self._engine)
        self._input, self._output, self._errors = (
            cast(IO[bytes], stream).fileno()
            for stream in (self._engine.stdin, self._engine.stdout, self._engine.stderr)
        )
        os.set_blocking(self._input, False)
        self._unfinished = {self._output: b"", self._errors: b""}  # of each stream still open
        self._unsent = b""
        self._lines: deque[bytes] = deque()
        self._last_lines: deque[bytes] = deque(maxlen=4)
        self._byte_count = self._line_count = 0

    def send(self, line: str) -> None:
        """Queue a command. What the pipe has no room for is written while `read_line` waits."""
        self._byte_count = self._line_count = 0
        self._unsent += f"{line}\n".encode(errors="replace")
        self._write()

    def read_line(self, deadline: float) -> str | None:
        """The next line of standard output, stripped, or None once `deadline` has passed."""
        while not self._lines:
            if (left := deadline - perf_counter()) <= 0:
                return None
            ended = self._engine.poll() is not None  # a child of it may hold the pipes open
            quiet = not self._exchange(0 if ended else min(left, 0.1))
            if not self._lines and ((ended and quiet) or self._output not in self._unfinished):
                raise self.failure(self._how_it_ended(), "crash")
        return self._lines.popleft().decode(errors="replace").strip()

    def failure(self, what: str, termination: Termination = "error") -> EngineError:
        """Kill the engine, and make the error that says what it did and what it last printed."""
        if self._kill.alive:
            for stream in self._ready(0):
                self._read(stream)
            self._last_lines.extend(filter(None, self._unfinished.values()))
            self._kill()
        lines = [printable(line[:80].decode(errors="replace"))[:80] for line in self._last_lines]
        last = f"Its last lines: {' | '.join(lines)}" if lines else "It printed nothing."
        return EngineError(f"The engine {what}. {last}", termination)

    def close(self) -> None:
        """Ask the engine to quit, and then make sure."""
        if self._kill.alive:
            self.send("quit")
            self._wait_for_exit()
            self._kill()

    def _write(self) -> None:
        try:
            self._unsent = self._unsent[os.write(self._input, self._unsent) :]
        except BlockingIOError:
            pass
        except BrokenPipeError:
            self._unsent = b""  # reading will show what became of it

    def _exchange(self, seconds: float) -> bool:
        """Wait for the pipes and serve them once. Returns whether any was ready."""
        if self._unsent:
            self._write()
        ready = self._ready(seconds)
        for stream in ready:
            self._read(stream)
        longest = max(map(len, self._unfinished.values()), default=0)
        if (
            longest > MAX_LINE_BYTES
            or self._byte_count > MAX_ANSWER_BYTES
            or self._line_count > MAX_ANSWER_LINES
        ):
            raise self.failure("flooded its output")
        return bool(ready)

    def _ready(self, seconds: float) -> list[int]:
        pipes = select.poll()
        for stream in self._unfinished:
            pipes.register(stream, select.POLLIN)
        return [stream for stream, _ in pipes.poll(1000 * seconds)]

    def _read(self, stream: int) -> None:
        data = os.read(stream, 2**16)
        text = self._unfinished[stream] + (data or b"\n")
        if self._returns_end_lines:
            text = text.replace(b"\r", b"\n")
        *lines, self._unfinished[stream] = text.split(b"\n")
        if not data:
            del self._unfinished[stream]
            lines = list(filter(None, lines))
        self._byte_count += len(data)
        self._line_count += len(lines)
        self._last_lines.extend(filter(None, map(bytes.strip, lines)))
        if stream == self._output:
            self._lines.extend(lines)

    def _wait_for_exit(self) -> None:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._engine.wait(_SECONDS_TO_QUIT)

    def _how_it_ended(self) -> str:
        self._wait_for_exit()
        if (code := self._engine.returncode) is None:
            return "closed its output"
        return f"exited with code {code}" if code >= 0 else f"died of signal {-code}"


def _words(command: str) -> list[str]:
    """The command split at spaces outside quotes, with its program's path. No shell sees it."""
    try:
        program, *arguments = shlex.split(command)
    except ValueError:
        raise SpecError(
            f"command={quoted(command)} needs a program, and quotes in pairs."
        ) from None
    if "\0" in command:
        raise SpecError(f"command={quoted(command)} holds a null character.")
    folders = os.pathsep.join([*os.get_exec_path(), *_GAMES_FOLDERS])
    found = shutil.which(os.path.expanduser(program), path=folders)  # noqa: PTH111 (keeps ./)
    if not found:
        raise SpecError(f"Cannot find the program {quoted(program)}, or it is not executable.")
    return [found, *arguments]


def _kill(processes: list[subprocess.Popen[bytes]], owner: int) -> None:
    if os.getpid() != owner:  # a forked copy
        return
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(processes[0].pid, signal.SIGKILL)
    for process in processes:
        with process:  # closes its pipes and waits
            process.kill()  # in case it has left the group
