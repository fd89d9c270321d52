"""A kept tree, a copy or a counterpart stands only for what it is certain to equal."""

import pickle

import joblib
import pyspiel
import pytest
from faulty_games import Pile, PileGame, SpielPile
from toy_games import after

from plywise.agents import AgentBot, Budget, make_agent, solve
from plywise.agents.registry import AGENTS
from plywise.games import ConnectFour, OracleTree, load_game
from plywise.games.states.identity import same_position

BUDGET = Budget(rollouts=100)
SET_UP = "110000000000"


@pytest.mark.parametrize("spec", ["uct(solve=true)", "champion", "bayes"])
def test_a_proof_is_not_carried_to_a_position_that_looks_the_same(spec):
    agent = make_agent(spec, PileGame(), 1)
    for stones in (9, 10, 11, 9):
        assert agent.choose(Pile(stones), Budget(rollouts=5000)).action == stones % 4


@pytest.mark.parametrize(
    "game",
    [PileGame(stones=30), SpielPile(30), "tic_tac_toe", "python_tic_tac_toe", "pearl",
     "openspiel:chess", "misere(game=hex(board_size=3))"],
)  # fmt: skip
def test_the_tree_is_kept_where_that_is_certain(game):
    game = load_game(game)
    agent, state = make_agent("uct(solve=false)", game, 1), game.new_initial_state()
    state = after(state, agent.choose(state, BUDGET).action)
    assert sum(move.rollouts for move in agent.choose(state, Budget(rollouts=1)).moves) > 1


def test_hidden_parts_of_states_are_compared():
    one, other = Pile(5), Pile(5)
    for state in (one, other):
        state.extra = {"itself": state, "cells": [{1, 2}, bytearray(3)]}
    assert same_position(one, other)
    other.extra["cells"][0].add(3)
    assert not same_position(one, other)


def test_the_prior_of_a_set_up_position_is_not_that_of_the_start():
    def beliefs(game):
        decision = make_agent("bayes(a=0.9)", game, 1).choose(Pile(40, 1), Budget(rollouts=2))
        return [move.win_probability for move in decision.moves]

    assert beliefs(PileGame(Pile, 40)) == beliefs(PileGame(lambda n: Pile(n, 1), 40))


@pytest.mark.parametrize("spec", ["uct", "champion", "bayes"])
@pytest.mark.parametrize("moves", [(), (4, 7)])
def test_a_pickled_agent_keeps_its_set_up_position(spec, moves):
    game = pyspiel.load_game("dots_and_boxes")
    agent, state = make_agent(spec, game, 1), after(game.new_initial_state(SET_UP), *moves)
    agent.choose(state, BUDGET)
    copy = pickle.loads(pickle.dumps(agent))
    assert copy.choose(state, BUDGET).moves == agent.choose(state, BUDGET).moves


def through_buffers(thing, folder):
    buffers = []
    data = pickle.dumps(thing, protocol=5, buffer_callback=buffers.append)
    return pickle.loads(data, buffers=map(bytes, buffers))


def through_a_memory_map(thing, folder):
    joblib.dump(thing, folder / "thing")
    return joblib.load(folder / "thing", mmap_mode="r")


read_only = pytest.mark.parametrize("copied", [through_buffers, through_a_memory_map])


@read_only
@pytest.mark.parametrize("spec", AGENTS)
def test_a_bot_plays_on_from_a_read_only_store(spec, copied, tmp_path):
    game = pyspiel.load_game("connect_four")
    bot, state = AgentBot(game, spec, BUDGET, 1), game.new_initial_state()
    bot.step(state)
    copy = copied(bot, tmp_path)
    assert copy.step(state) == bot.step(state)
    assert copy.decision.moves == bot.decision.moves


@read_only
def test_an_oracle_tree_is_solved_alike_from_a_read_only_store(copied, tmp_path):
    boxes, four = pyspiel.load_game("dots_and_boxes"), ConnectFour()
    for tree in (
        OracleTree.random(branching=3, depth=2, seed=1),
        OracleTree.from_state(four, four.new_initial_state()),
        OracleTree.from_state(boxes, boxes.new_initial_state(SET_UP)),
    ):
        ours, theirs = (solve(t, seed=1, max_samples=300) for t in (tree, copied(tree, tmp_path)))
        assert ours.estimates == theirs.estimates


def test_a_subclass_reaches_bots_with_its_own_rules():
    class NoMiddleState(type(ConnectFour().new_initial_state())):
        def legal_actions(self):
            return [
                action for action in super().legal_actions() if action != 3 or self.is_terminal()
            ]

    class NoMiddle(ConnectFour):
        def new_initial_state(self):
            state = super().new_initial_state()
            state.__class__ = NoMiddleState
            return state

    game = NoMiddle()
    decision = make_agent("openspiel_mcts", game, 1).choose(game.new_initial_state(), BUDGET)
    assert [move.action for move in decision.moves] == [0, 1, 2, 4, 5, 6]
