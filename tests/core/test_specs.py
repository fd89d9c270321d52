"""What is written reads back, and no text raises a stray error."""

import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from plywise.core.specs import Spec, parse_spec
from plywise.games import SpecError

names = st.from_regex(r"[a-z][a-z0-9_]{0,8}", fullmatch=True)
values = st.one_of(
    st.integers(),
    st.floats(allow_nan=False),
    st.booleans(),
    st.none(),
    st.text(st.characters(exclude_characters="'"), max_size=12),
)


@given(names, st.dictionaries(names, values, max_size=4))
def test_a_spec_reads_back_as_written(name, options):
    assert parse_spec(str(Spec(name, options))) == Spec(name, options)


@given(st.text("ab1(),=.:'\" py", max_size=20) | st.text(max_size=20))
def test_any_text_is_a_spec_or_a_spec_error(text):
    with contextlib.suppress(SpecError):
        assert parse_spec(text).name


def test_case_and_spacing_matter_only_in_users_code():
    assert parse_spec(" UCT ( C = 1.5, Solve=TRUE, ) ") == Spec("uct", {"c": 1.5, "solve": True})
    assert parse_spec("Old (2)/My.py:Bot(K=1)") == Spec("Old (2)/My.py:Bot", {"K": 1})
    assert parse_spec("misere(game=hex(a=1,b=2))").options == {"game": "hex(a=1,b=2)"}


@pytest.mark.parametrize("text", ["", "uct(", "uct)", "uct(c)", "uct(c=)", "uct(c=1,c=2)", "(c=1)"])
def test_a_malformed_spec_is_refused(text):
    with pytest.raises(SpecError):
        parse_spec(text)
