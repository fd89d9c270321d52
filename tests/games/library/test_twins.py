"""A twin is the same game as OpenSpiel's."""

import random

import pyspiel
import pytest
from twin_games import SOLVABLE, SPECS, check_hints, compare, random_position, rollout_surprise

from plywise.games import load_game
from plywise.games.cursors.searchable import Searchable


@pytest.mark.parametrize("spec", SPECS)
def test_a_twin_agrees_with_openspiel_at_every_move_and_in_its_rollouts(spec):
    game = load_game(spec)
    compare(game, moves=4000, seed=0)
    state = random_position(game, random.Random(0), 0.6)
    assert rollout_surprise(game, state, rollouts=400, seed=1) < 4


@pytest.mark.parametrize("spec", SOLVABLE)
def test_hints_keep_the_value_that_brute_force_finds(spec):
    assert check_hints(load_game(spec), games=6, seed=0, positions=400)


def test_a_state_is_followed_whether_or_not_its_game_spells_out_a_default():
    searchable = Searchable(pyspiel.load_game("breakthrough"))
    same, other = (pyspiel.load_game(f"breakthrough(rows={rows})") for rows in (8, 7))
    assert searchable.state(same.new_initial_state()) is not None
    assert searchable.state(other.new_initial_state()) is None


@pytest.mark.parametrize(
    ("spec", "position"),
    [
        ("hex(num_rows=1,num_cols=3)", None),
        ("checkers(rows=6)", None),
        ("clobber(rows=2,columns=2)", "0o.xo"),
        ("dots_and_boxes", "110000000000"),
        ("backgammon(hyper_backgammon=true)", None),
        ("quoridor(board_size=12)", None),
        ("chess(chess960=true)", None),
        ("chess", "1r2k3/8/8/8/8/8/8/1R2K1R1 w KQq - 0 1"),
        ("chess", "4k3/8/8/8/8/8/8/4K1RR w G - 0 1"),
        ("chess", "4k3/8/8/8/8/8/8/P3K3 w - - 0 1"),
        ("chess", "4k3/8/8/8/8/8/4R3/4K3 w - - 0 1"),
        ("chess", "4k3/8/8/4P3/8/8/8/4K3 w - d6 0 1"),
        ("chess", "4k3/8/8/8/8/8/8/R3K3 w - - -50 1"),
    ],
)
def test_what_a_twin_does_not_cover_is_left_to_openspiel(spec, position):
    game = pyspiel.load_game(spec)
    state = game.new_initial_state(position) if position else game.new_initial_state()
    searchable = Searchable(game)
    assert not searchable.compiled or searchable.state(state) is None


def test_a_long_history_of_go_is_followed_only_through_legal_moves():
    game = load_game("go(board_size=9)")
    ours = Searchable(game).state(theirs := random_position(game, random.Random(0), 0.8))
    admitted = [action for action in range(-1, 84) if ours.after([action])]
    assert admitted == theirs.legal_actions()
