"""Whatever OpenSpiel accepts comes back the same from a pickle, and can enter a tournament."""

import pickle
import random

import pyspiel
import pytest
from faulty_games import EFG, SpielPile
from toy_games import after

from plywise.games import load_game
from plywise.games.spiel.catalogue import supported_games
from plywise.games.states.identity import appearance
from plywise.games.states.moves import random_game
from plywise.games.states.native import rules_of
from plywise.games.states.pickling import dumps, fingerprint
from plywise.tournaments import Tournament


def copied(thing):
    return pickle.loads(dumps(thing))


def whole_tree(state):
    odds = state.chance_outcomes() if state.is_chance_node() else None
    children = {
        (action, state.action_to_string(action)): whole_tree(state.child(action))
        for action in state.legal_actions()
    }
    return state.current_player(), state.returns(), odds, children


@pytest.mark.parametrize(
    "game",
    [*supported_games(), SpielPile(17), "misere(game=python_tic_tac_toe())", "nim(pile_sizes=5)",
     "go(board_size=5,komi=1e-12)", "start_at(game=tic_tac_toe,history=4)", "chess(chess960=true)"],
)  # fmt: skip
def test_games_and_states_come_back_the_same(game):
    game = rules_of(load_game(f"openspiel:{game}" if isinstance(game, str) else game))
    ours, theirs = (list(random_game(g, random.Random(1), 6))[-1] for g in (game, copied(game)))
    assert str(copied(game)) == str(game)
    assert theirs.get_game().get_parameters() == game.get_parameters()
    assert appearance(ours) == appearance(theirs) == appearance(copied(ours))


@pytest.mark.parametrize(
    ("name", "set_up"),
    [("dots_and_boxes", "110000100000"), ("chess", "8/8/8/4k3/8/8/3QK3/8 w - - 0 1")],
)
def test_a_set_up_position_is_kept_through_a_game(name, set_up):
    state = pyspiel.load_game(name).new_initial_state(set_up)
    for _ in range(8):
        assert appearance(copied(state)) == appearance(state)
        state = after(state, state.legal_actions()[0])


def test_a_game_from_efg_text_keeps_its_tree_and_actions():
    game = pyspiel.load_efg_game(EFG)
    assert whole_tree(copied(game).new_initial_state()) == whole_tree(game.new_initial_state())


def test_games_of_one_name_are_remembered_apart():
    other = EFG.replace("0.25", "0.75")
    games = [SpielPile(5), SpielPile(6), *map(pyspiel.load_efg_game, (EFG, other))]
    assert len(set(map(fingerprint, games))) == 4


def test_such_games_enter_a_tournament():
    games = [SpielPile(), load_game("misere(game=python_tic_tac_toe())")]
    games += [pyspiel.load_efg_game(EFG), pyspiel.load_game("nim", {"pile_sizes": "5"})]
    results = Tournament(games, ["uct", "random"], games=2, rollouts=5, workers=1).run()
    assert [(row.games, row.forfeits) for row in results.standings] == [(8, 0)] * 2
