"""Specs, durations and moves: what is written reads back, and nothing else raises a stray error."""

import contextlib
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from toy_games import Nim

from plywise.agents.budget import format_duration, parse_duration
from plywise.core.specs import Spec, parse_spec
from plywise.games import IllegalMoveError, PlywiseError, SpecError, load_game
from plywise.games.protocol import move_name, random_action, turn_of
from plywise.games.views.notation import move_names, parse_move, play_moves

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


GAMES = [
    "connect_four",
    "connect_four(columns=15)",
    "tic_tac_toe",
    "chess",
    "go(board_size=5)",
    "pig",
]


@given(st.sampled_from([*GAMES, Nim(40)]), st.integers(0, 999), st.sampled_from([",", " ", " , "]))
def test_a_game_reads_back_from_its_move_names(spec, seed, separator):
    game, rng = load_game(spec), random.Random(seed)
    state, written, actions = game.new_initial_state(), [], []
    while len(actions) < 12 and not state.is_terminal():
        actions.append(random_action(state, turn_of(state), rng))
        written.append(move_name(state, actions[-1]))
        state.apply_action(actions[-1])
    assert play_moves(game.new_initial_state(), separator.join(written)) == actions


@given(st.sampled_from(GAMES), st.text("0123456789#,() xoeNf-", max_size=8) | st.text(max_size=8))
def test_any_text_is_a_legal_move_or_an_error(spec, text):
    state = load_game(spec).new_initial_state()
    with contextlib.suppress(IllegalMoveError):
        assert parse_move(state, text) in move_names(state)


@pytest.mark.parametrize(
    ("spec", "text", "actions"),
    [
        ("connect_four", "4453", [3, 3, 4, 2]),
        ("connect_four(columns=15)", "1 2 12", [0, 1, 11]),
        ("connect_four", "#0", [0]),
        ("tic_tac_toe", " X( 1, 1 ),0", [4, 0]),
        ("hex(board_size=3)", "B2 a1", [4, 0]),
    ],
)
def test_moves_as_people_write_them(spec, text, actions):
    assert play_moves(load_game(spec).new_initial_state(), text) == actions


def test_a_bad_move_is_named_with_its_number():
    with pytest.raises(IllegalMoveError, match="Move 3: '0' is not a legal move"):
        play_moves(load_game("connect_four").new_initial_state(), "4,4,0")
