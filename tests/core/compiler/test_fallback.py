import ctypes

import pytest

from plywise.core.compiler.fallback import Verdict, compile_or_fall_back
from plywise.core.compiler.fingerprint import Fingerprint
from plywise.core.compiler.job import NotCompilableError, Obstacle

SOURCE = Fingerprint("some code")
OBSTACLE = Obstacle("mine.py", 3, "this cannot be compiled.")


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))


def built(plan, source=SOURCE, **options):
    """What is built if the judge, when asked, gives this plan."""
    code, _ = compile_or_fall_back(
        "Mine", source, judge=lambda: Verdict([], plan), build=str.upper, **options
    )
    return code


def refuse(*_):
    raise NotCompilableError([OBSTACLE])


def test_a_verdict_is_remembered_until_the_code_is_judged_again():
    assert built("first") == "FIRST"
    assert built("second") == "FIRST"
    assert built("third", judge_again=True) == "THIRD"
    assert built("fourth") == "THIRD"
    assert built("fifth", Fingerprint("other code")) == "FIFTH"


def test_code_that_cannot_be_hashed_is_judged_each_time():
    source = Fingerprint(ctypes.pythonapi.Py_IsInitialized)
    assert built("first", source) == "FIRST"
    assert built("second", source) == "SECOND"


@pytest.mark.parametrize(
    ("name", "judge", "build"),
    [
        ("Differing", lambda: Verdict([OBSTACLE]), str),
        ("RefusedWhenJudged", refuse, str),
        ("RefusedWhenBuilt", lambda: Verdict([]), refuse),
    ],
)
def test_any_obstacle_falls_back_to_python_with_a_warning(name, judge, build, caplog):
    code, verdict = compile_or_fall_back(name, SOURCE, judge=judge, build=build)
    assert code is None
    assert verdict.obstacles == [OBSTACLE]
    assert f"{name} runs interpreted" in caplog.text
    assert str(OBSTACLE) in caplog.text
