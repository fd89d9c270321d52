import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from plywise.agents.budget import format_duration, parse_duration
from plywise.games import PlywiseError


@given(st.floats(1e-6, 1e6))
def test_a_duration_reads_back_as_written(seconds):
    assert parse_duration(format_duration(seconds)) == pytest.approx(seconds, rel=1e-11)


@given(st.text("0123456789.e+- msMSuhinaf", max_size=10) | st.text(max_size=10))
def test_any_text_is_a_duration_or_an_error(text):
    with contextlib.suppress(PlywiseError):
        assert 0 < parse_duration(text) <= 1e6


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("10 MS", 0.01), (" .5s ", 0.5), ("2min", 120), ("1e3us", 0.001), ("5µs", 5e-6)],
)
def test_durations_as_people_write_them(text, seconds):
    assert parse_duration(text) == seconds


@pytest.mark.parametrize("text", ["10", "0ms", "-1s", "nan s", "1e99s", "1,5s", "ms"])
def test_an_unclear_or_impossible_duration_is_refused(text):
    with pytest.raises(PlywiseError, match="duration"):
        parse_duration(text)
