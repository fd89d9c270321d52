"""What random games from the usual start would seldom show of chess's twin."""

import pytest
from twin_games import PERFT, compare, perft

from plywise.games import load_game
from plywise.games.cursors.searchable import Searchable
from plywise.games.views.notation import play_moves

GAME = load_game("chess")
DANCE = "Kd1 Kd8 Ke1 Ke8 "


@pytest.mark.parametrize("position", PERFT)
def test_the_published_perft_counts(position):
    assert perft(GAME, position, 4) == PERFT[position][:4]


@pytest.mark.parametrize(
    "position",
    [
        "r3k2r/1P4P1/8/8/2pP4/8/1p4p1/R3K2R b KQq d3 0 1",
        "7k/8/8/8/8/8/8/KQ6 w - - 80 1",
        "kb6/2b5/8/3n4/4N3/8/5B2/6BK b - - 0 1",
        "k7/8/8/p1p1p1p1/P1P1P1P1/8/8/7K w - - 0 1",
    ],
)
def test_it_agrees_with_openspiel_from_a_set_up_position(position):
    compare(GAME, moves=800, seed=0, position=position)


@pytest.mark.parametrize(
    ("position", "moves", "white"),
    [
        ("4k3/8/8/8/8/8/8/R3K3 w - - 0 1", 2 * DANCE, 0),
        # A right to castle, or to take en passant, makes the first position another.
        ("4k3/8/8/8/8/8/8/R3K3 w Q - 0 1", 2 * DANCE + "Kd1", 0),
        ("4k3/8/8/3pP3/8/8/8/4K3 w - d6 0 1", 2 * DANCE + "Kd1", 0),
        ("4k3/3p4/8/8/8/8/8/4K3 b - - 0 1", "d5 " + 2 * DANCE, 0),
        ("4k3/8/4K3/8/8/8/8/R7 w - - 99 1", "Ra7", 0),
        ("4k3/8/4K3/8/8/8/8/R7 w - - 99 1", "Ra8", 1),
        ("k7/8/8/2Q5/8/8/8/7K w - - 0 1", "Qb6", 0),
        ("k7/8/8/8/8/8/1r6/B6K w - - 0 1", "Bxb2", 0),
    ],
)
def test_a_game_ends_with_the_same_move_as_in_openspiel(position, moves, white):
    theirs = GAME.new_initial_state(position)
    ours = Searchable(GAME).state(theirs)
    ours = ours.after(play_moves(theirs, moves))
    assert ours.is_terminal() and theirs.is_terminal()
    assert ours.returns() == theirs.returns() == [-white, white]


def test_the_evaluation_plays_out_captures_and_knows_no_colour():
    def guess(position):
        state = Searchable(GAME).state(GAME.new_initial_state(position))
        return state.runner.run("evaluate", state.words.copy())[1].head["value"][0]

    # Whoever moves wins a queen. Player 0 is Black.
    white, black = (guess(f"6k1/ppp2ppp/8/3q4/3Q4/8/PPP2PPP/6K1 {side} - - 0 1") for side in "wb")
    assert white < 0.2 and white + black == pytest.approx(1)
