"""OpenSpiel's games at their longest and widest, and as they are before a first move."""

import collections
import functools
import random

import probes
import pyspiel
import pytest

from plywise.agents import AgentBot, Budget, make_agent
from plywise.games import load_game
from plywise.games.cursors.searchable import Searchable
from plywise.games.protocol import CHANCE
from plywise.games.spiel.lengths import most_moves
from plywise.games.states.moves import actions_of, random_action
from plywise.tournaments import Tournament


@functools.cache
def long_oware_game():
    """A thousand moves that capture as little as they can, and leave the game unfinished."""
    stack = [pyspiel.load_game("oware").new_initial_state()]
    while (state := stack.pop()).move_number() < 1000:
        children = [state.child(action) for action in state.legal_actions()]
        children.sort(key=lambda child: -sum(child.observation_tensor(0)[-2:]))  # the two scores
        stack += [child for child in children if not child.is_terminal()]
    return state.history()


def test_a_game_as_long_as_openspiel_allows_is_a_draw(tmp_path):
    book = tmp_path / "book.txt"
    state, names = pyspiel.load_game("oware").new_initial_state(), []
    for action in long_oware_game()[:-1]:
        names.append(state.action_to_string(action))
        state.apply_action(action)
    book.write_text(",".join(names))
    agents = {"one": probes.Plain, "other": probes.Plain}
    results = Tournament("oware", agents, games=2, rollouts=1, workers=1, openings=book).run()
    endings = [(len(record["moves"]), record["termination"]) for record in results.records()]
    assert endings == [(1000, "move_limit")] * 2


@pytest.mark.parametrize("spec", ["uct", "champion", "evidence", "openspiel_mcts"])
def test_searches_stop_where_openspiel_does(spec):
    game = load_game("openspiel:oware")
    agent, state = make_agent(spec, game, 1), game.new_initial_state()
    for action in long_oware_game():
        if state.move_number() > 990:
            assert agent.choose(state, Budget(rollouts=70)).action in state.legal_actions()
        state.apply_action(action)


def test_the_limit_on_moves_holds_inside_wrappers():
    wrapped = pyspiel.load_game("start_at", {"game": {"name": "oware"}, "history": "0;1"})
    games = wrapped, load_game("misere(game=oware())"), load_game("mancala")
    assert list(map(most_moves, games)) == [998, 1000, float("inf")]


def test_defaults_count_before_openspiel_lists_them():
    game = pyspiel.load_game("mnk")
    assert Searchable(game).game.branching == 15 * 15
    assert 0 <= AgentBot(game, "uct", Budget(rollouts=5)).step(game.new_initial_state()) < 15 * 15


def test_a_wide_throw_is_drawn_fairly_and_left_unplayed():
    state, rng = pyspiel.load_game("yacht").new_initial_state(), random.Random(1)
    draws = [random_action(state, CHANCE, rng) for _ in range(1200)]
    assert not state.history()
    assert actions_of(state) == [action for action, _ in state.chance_outcomes()]
    for die in (0, 4):
        faces = collections.Counter(draw // 6**die % 6 for draw in draws)
        assert sum((faces[face] - 200) ** 2 / 200 for face in range(6)) < 20.5  # χ² at 0.1%


def test_uct_lists_a_wide_throw_only_where_it_is_visited_often():
    game = load_game("yacht")
    agent, state = make_agent("uct(reuse=false)", game, 1), game.new_initial_state()
    state = state.child(0).child(0)  # a throw, and all dice kept: each move leads to a whole throw
    for _ in range(2):
        agent.choose(state, Budget(rollouts=40))
    assert agent._searches[0].tree.head["used"] == 1 + len(state.legal_actions())
