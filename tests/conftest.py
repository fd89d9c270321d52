import random
import signal
from types import SimpleNamespace

import pytest
from hypothesis import settings

# A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def fresh_seeds_repeat(monkeypatch):
    """What is made without a seed gets one from a fixed stream, so no test can fail by luck."""
    stream = SimpleNamespace(randbits=random.Random(0).getrandbits)
    monkeypatch.setattr("plywise.core.rng.secrets", stream)
