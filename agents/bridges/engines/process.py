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

_GAMES_FOLDERS = ["/usr/local/games", "/usr/games"]  # Root's PATH lacks these.
_SECONDS_TO_QUIT = 0.5
_POLL_SECONDS = 0.1
_READ_BYTES = 2**16
_QUOTED_LINES, _QUOTED_WIDTH = 4, 80  # how much of an engine's last output an error shows
# The guard is a process that waits for its input to end, which happens however this process dies.
# It then kills its process group, which holds the engine and the engine's children.
_GUARD = "import os; os.read(0, 1); os.killpg(0, 9)"


class EngineProcess:
    """A running engine. Deadlines are on the clock of `time.perf_counter`."""

    def __init__(self, command: str, *, returns_end_lines: bool = False) -> None:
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
        # Each stream that is still open has the start of its next line here.
        self._unfinished = {self._output: b"", self._errors: b""}
        self._unsent = b""
        self._lines: deque[bytes] = deque()
        self._last_lines: deque[bytes] = deque(maxlen=_QUOTED_LINES)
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
            # A child may hold the pipes open after the engine has ended, so both are watched.
            has_ended = self._engine.poll() is not None
            was_ready = self._exchange(0 if has_ended else min(left, _POLL_SECONDS))
            has_closed_output = self._output not in self._unfinished
            no_more_comes = has_closed_output or (has_ended and not was_ready)
            if no_more_comes and not self._lines:
                raise self.failure(self._how_it_ended(), "crash")
        return self._lines.popleft().decode(errors="replace").strip()

    def failure(self, what: str, termination: Termination = "error") -> EngineError:
        """Kill the engine, and make the error that says what it did and what it last printed."""
        if self._kill.alive:
            for stream in self._ready(0):
                self._read(stream)
            self._last_lines.extend(filter(None, self._unfinished.values()))
            self._kill()
        starts = [line[:_QUOTED_WIDTH].decode(errors="replace") for line in self._last_lines]
        lines = [printable(start)[:_QUOTED_WIDTH] for start in starts]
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
            written = os.write(self._input, self._unsent)
            self._unsent = self._unsent[written:]
        except BlockingIOError:
            pass
        except BrokenPipeError:
            self._unsent = b""  # The next read will show what became of the engine.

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
        data = os.read(stream, _READ_BYTES)
        text = self._unfinished[stream] + (data or b"\n")  # The stream's end also ends a line.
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
    """Kill the guard, which comes first, and its group. A fork of `owner` leaves them alone."""
    if os.getpid() != owner:
        return
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(processes[0].pid, signal.SIGKILL)
    for process in processes:
        with process:  # Leaving this block closes the pipes and waits for the process.
            process.kill()  # It may have left the group.
