import contextlib
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from toy_games import Nim

from plywise.games import IllegalMoveError, load_game
from plywise.games.protocol import move_name, turn_of
from plywise.games.states.moves import random_action
from plywise.games.views.notation import move_names, parse_move, play_moves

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
