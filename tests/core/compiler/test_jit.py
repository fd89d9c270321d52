import ctypes
import os
import shutil
import subprocess
import sys
import time
from types import SimpleNamespace
from typing import NamedTuple

import numba
import numpy as np
import pytest

from plywise.core.compiler import cache
from plywise.core.compiler.fingerprint import Fingerprint
from plywise.core.jit import clock, count_bits, kernel, leading_zeros, trailing_zeros

PROGRAM = """
import logging
logging.basicConfig(level=logging.INFO)
from plywise.core.jit import kernel
import helpers
print(kernel(lambda x: helpers.outer(x))(1))
"""
HELPERS = "STEP = {}\ndef inner(x): return x + STEP\ndef outer(x): return 2 * inner(x)\n"


def run(folder, step, cache="cache", **environment):
    """The program's answer, and whether it had to compile."""
    (folder / "helpers.py").write_text(HELPERS.format(step))
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(folder / cache), **environment}
    command = [sys.executable, "-B", "-c", PROGRAM]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return int(done.stdout), "first use" in done.stderr


def test_the_cache_serves_until_a_callee_changes_and_no_fault_in_it_is_fatal(tmp_path):
    assert run(tmp_path, 1) == (4, True)
    assert run(tmp_path, 1) == (4, False)
    [file] = (tmp_path / "cache").rglob("*.nbc")
    assert run(tmp_path, 2, NUMBA_DISABLE_JIT="1") == (6, True)
    file.write_bytes(file.read_bytes()[:-100])
    assert run(tmp_path, 1) == (4, True)
    file.unlink()
    file.mkdir()  # so that it can be neither read nor written
    assert run(tmp_path, 1) == (4, True)
    assert run(tmp_path, 1, cache="/dev/null/unwritable") == (4, True)


SOURCE = """
import numpy as np
TABLE = np.array([1, 2])
def helper(x, extra=3): return x + TABLE[0] + extra
class Base:
    limit = 4
    def inherited(self): return helper(self.limit)
class Thing(Base):
    def __init__(self): self.size, self.unused = 5, 6
    @property
    def area(self): return 7
    def inherited(self): return super().inherited() + 8
    def run(self): return self.inherited() + self.size + self.area + (lambda: 9)()
"""


def fingerprint(source):
    space = {"__name__": "theirs"}
    exec(source, space)
    return Fingerprint(space["Thing"].run, space["Thing"]()), space


@pytest.mark.parametrize("number", "12345789")
def test_whatever_the_code_reads_is_in_its_fingerprint(number):
    assert fingerprint(SOURCE.replace(number, "10"))[0].digest != fingerprint(SOURCE)[0].digest


def test_what_it_does_not_read_is_not():
    assert fingerprint(SOURCE.replace("6", "10"))[0].digest == fingerprint(SOURCE)[0].digest


def test_a_helper_that_is_defined_again_changes_it():
    taken, space = fingerprint(SOURCE)
    exec("def helper(x): return 0", space)
    assert Fingerprint(space["Thing"].run, space["Thing"]()).digest != taken.digest


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ({1: [2]}, {1: [3]}),
        (SimpleNamespace(real=1), SimpleNamespace(real=2)),
        (numba.njit("int8(int8)")(lambda x: x), numba.njit(lambda x: x)),
    ],
)
def test_constants_of_any_kind_are_told_apart(one, other):
    digests = {Fingerprint(lambda it: it.real, thing).digest for thing in (one, other)}
    assert len(digests) == 2


def test_machine_code_of_others_is_never_cached():
    assert Fingerprint(lambda: 0, {1: 2}).complete
    assert not Fingerprint(lambda: 0, ctypes.pythonapi.Py_IsInitialized).complete


def test_an_entry_under_another_name_is_not_served(tmp_path):
    cache.write(tmp_path / "one", "code")
    shutil.copy(tmp_path / "one", tmp_path / "other")
    assert (cache.read(tmp_path / "one"), cache.read(tmp_path / "other")) == ("code", None)


def bits(word):
    return count_bits(word), trailing_zeros(word), leading_zeros(word)


def test_the_primitives_agree_with_their_python():
    for word in [0, 1, -1, -(2**63), *np.random.default_rng(0).integers(2**62, size=20).tolist()]:
        assert kernel(bits)(word) == bits(word)
    read = kernel(lambda: clock())
    assert time.perf_counter() - 1e-6 <= read() <= time.perf_counter() + 1e-6


def test_our_methods_do_not_hide_the_fields_of_users_tuples():
    class Theirs(NamedTuple):
        value: int

    kernel(bits)(0)
    assert numba.njit(lambda theirs: theirs.value + 1)(Theirs(1)) == 2


def test_what_we_add_to_numba_stays_with_us():
    assert kernel(lambda truth: float(truth))(True) == 1.0
    with pytest.raises(numba.TypingError):
        numba.njit(lambda number: number.bit_length())(5)
