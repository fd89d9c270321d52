"""Parameters take their declared types, and those that harm OpenSpiel are refused."""

import pyspiel
import pytest

from plywise.games import GameError, SpecError, load_game


@pytest.mark.parametrize(
    ("spec", "key", "value"),
    [
        ("nim(pile_sizes=5)", "pile_sizes", "5"),
        ("maedn(twoPlayersOpposite=false)", "twoPlayersOpposite", False),
        ("MAEDN(TWOPLAYERSOPPOSITE=False)", "twoPlayersOpposite", False),
        ("go(board_size=5,komi=0.00001)", "komi", 1e-5),
        ("go(board_size=5,komi=7)", "komi", 7.0),
        ("pig(winscore=1e2)", "winscore", 100),
    ],
)
def test_a_value_takes_the_declared_type(spec, key, value):
    given = load_game(spec).get_parameters()[key]
    assert (given, type(given)) == (value, type(value))


@pytest.mark.parametrize(
    "spec", ["pig(winscore=1.5)", "go(komi=nan)", "hex(swap=2)", "pig(horizon=9999999999)"]
)
def test_a_value_of_another_type_is_refused(spec):
    with pytest.raises(SpecError, match="must be"):
        load_game(spec)


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("hex(num_rows=6,num_cols=8,swap=true)", "square"),
        ("misere(game=hex(num_rows=6,swap=true))", "square"),
        ("hex(num_rows=30,num_cols=3,plain_obs_tensor=true)", "more rows"),
        ("havannah(board_size=100)", "at most 91"),
        ("pig(winscore=-1)", "at least 0"),
        ("yacht(num_dice=13)", "outcomes"),
    ],
)
def test_what_crashes_is_refused_as_a_spec_and_as_an_object(spec, words):
    with pytest.raises(SpecError, match=words):
        load_game(spec)
    with pytest.raises(GameError, match=words):
        load_game(pyspiel.load_game(spec))


def test_a_start_by_illegal_moves_is_refused():
    with pytest.raises(SpecError, match="legal actions"):
        load_game("start_at(game=tic_tac_toe,history=99)")
