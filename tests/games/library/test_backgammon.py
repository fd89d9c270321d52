import random

from plywise.games import load_game
from plywise.games.cursors.searchable import Searchable


def test_the_promising_moves_are_fewer_and_reach_every_position():
    rules, rng, kept, listed = Searchable(load_game("backgammon")).game, random.Random(0), 0, 0
    state = rules.new_initial_state()
    for _ in range(600):
        state = rules.new_initial_state() if state.is_terminal() else state
        scratch = state.runner.run("list_promising", state.words.copy())[1]
        promising, legal = scratch.moves[: scratch.head["count"][0]].tolist(), state.legal_actions()
        if state.is_player_node():
            reached = {action: state.child(action).position_key() for action in legal}
            assert {reached[action] for action in promising} == set(reached.values())
            kept, listed = kept + len(promising), listed + len(legal)
        state = state.child(rng.choice(legal))
    assert kept < 0.7 * listed
