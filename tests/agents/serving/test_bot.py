"""Our agents as OpenSpiel's bots."""

import pickle

import numpy as np
import pyspiel
import pytest
from open_spiel.python.algorithms.evaluate_bots import evaluate_bots
from toy_games import after

from plywise.agents import AgentBot, Budget, UCTAgent
from plywise.agents.registry import AGENTS
from plywise.core.jit import is_compiled
from plywise.games import GameError, load_game

QUICK = Budget(rollouts=8)
REFEREES = {
    "C++": lambda state, bots: pyspiel.evaluate_bots(state, bots, 1),
    "Python": lambda state, bots: evaluate_bots(state, bots, np.random.RandomState(1)),
}


@pytest.mark.parametrize("agent", AGENTS)
@pytest.mark.parametrize(
    "name", ["connect_four", "python_tic_tac_toe", "pig(winscore=10)", "dots_and_boxes"]
)
def test_every_agent_finishes_games_under_both_referees(name, agent):
    game = load_game(f"openspiel:{name}")
    game = getattr(game, "rules", game)
    if agent == "bayes" and name.startswith("pig"):
        with pytest.raises(GameError, match="chance"):
            AgentBot(game, agent)
        return
    bot = AgentBot(game, agent, QUICK, seed=1)
    rivals = [pyspiel.make_uniform_random_bot(seat, 1) for seat in (0, 1)]
    for referee in REFEREES.values():
        for bots, opening in (
            ([bot, rivals[1]], []),
            ([rivals[0], bot], [0]),
            ([bot, bot], [0, 1]),
        ):
            state = after(game.new_initial_state(), *opening)
            assert sum(referee(state, bots)) == 0
            assert state.is_terminal()


def test_the_bot_offers_the_whole_interface():
    game = pyspiel.load_game("tic_tac_toe")
    bot, state = AgentBot(game, UCTAgent, Budget(rollouts=500), 1), game.new_initial_state()
    assert isinstance(bot, pyspiel.Bot)
    assert bot.provides_force_action() and bot.provides_policy() and bot.is_clonable()
    for action in (0, 3, 1, 4):
        bot.force_action(state, action)
        state.apply_action(action)
    assert bot.step_with_policy(state) == ([(2, 1.0)], 2)
    assert pyspiel.Bot.step(bot.clone(), state) == 2


def test_a_pickle_plays_alike_and_a_clone_differently():
    game = pyspiel.load_game("hex")
    bot = AgentBot(game, "uct", QUICK, seed=1)
    bots = [pickle.loads(pickle.dumps(bot)), bot.clone(), bot.clone(), bot]
    plays = [tuple(each.step(game.new_initial_state()) for _ in range(3)) for each in bots]
    assert plays[0] == plays[3]
    assert len(set(plays)) == 3


@pytest.mark.parametrize("compiled", [True, False])
@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("connect_four(columns=12,rows=9,x_in_row=3)", {0}),
        ("misere(game=connect_four(columns=3,rows=5,x_in_row=3))", {1, 2}),
    ],
)
def test_connect_four_is_searched_on_the_twin_unless_turned_off(name, right, compiled):
    game = pyspiel.load_game(name)
    bot = AgentBot(game, "uct", Budget(rollouts=300), 1, compiled=compiled)
    assert is_compiled(bot.agent._searches[0].pair.cursor) == compiled
    assert bot.step(after(game.new_initial_state(), 0, 2, 0, 1)) in right
