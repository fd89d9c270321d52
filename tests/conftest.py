import gc
import os
import random
import signal
import subprocess
from types import SimpleNamespace

import pytest
from fork_server import FORKING_SUBPROCESS
from hypothesis import settings

from plywise.core import workers

# Before NumPy is imported. The tests fill all cores anyway, and idle threads of BLAS spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
workers.subprocess = FORKING_SUBPROCESS

# A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def collections_stay_short():
    """Or each full collection would visit all that the compiler has left in earlier tests."""
    gc.collect()
    gc.freeze()


@pytest.fixture
def real_workers(monkeypatch):
    """Tournaments start their workers as they do for users, and not as forks."""
    monkeypatch.setattr(workers, "subprocess", subprocess)


@pytest.fixture(autouse=True)
def fresh_seeds_repeat(monkeypatch):
    """What is made without a seed gets one from a fixed stream, so no test can fail by luck."""
    stream = SimpleNamespace(randbits=random.Random(0).getrandbits)
    monkeypatch.setattr("plywise.core.rng.secrets", stream)
