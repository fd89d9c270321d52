import itertools
import math

import numpy as np
import pytest
from toy_games import TreeGame, action_of, after, for_seat

from plywise.agents import BayesAgent, Budget
from plywise.agents.bayes.galton_watson import POSITION_SEEN, tabulate
from plywise.games import GameError, Pearl, load_game
from plywise.games.protocol import OVER

ONE = Budget(rollouts=1)


def binary_game(leaves):
    nodes = list(leaves)
    for player in (0, 1, 0):
        nodes = [[player, *nodes[index : index + 2]] for index in range(0, len(nodes), 2)]
    return TreeGame(nodes[0])


def root_chance(decision):
    return 1 - math.prod(1 - move.win_probability for move in decision.moves)


def test_the_first_three_steps_are_those_of_section_7():
    errors, seen = np.zeros(3), [set(), set(), set()]
    for leaves in itertools.product((-1, 1), repeat=8):
        game = binary_game(leaves)
        truth = max(min(max(pair) for pair in half) for half in np.reshape(leaves, (2, 2, 2))) > 0
        agent = BayesAgent(game, seed=3, prior="symp", a=207 / 256)
        for step in range(3):
            chance = root_chance(agent.choose(game.new_initial_state(), ONE))
            errors[step] += (chance - truth) ** 2 / 256
            seen[step].add(round(256 * chance, 6))
    assert seen == [{228, 186}, {256, 200, 228, 144}, {256, 144, 200, 192, 96}]
    assert errors == pytest.approx([4851 / 32768, 2107 / 16384, 859 / 8192], rel=1e-9)


@pytest.mark.parametrize("order", [1, 2])
def test_the_fitted_prior_has_the_m_and_s_of_section_7(order):
    inner = [(0, 0, 0, 2, 0), (1, 2, 1, 2, 0), (2, 2, 0, 2, 0)]
    seen = np.array([*inner, (3, 2, OVER, 0, 1), *inner, (3, 2, OVER, 0, -1)], POSITION_SEEN)
    table, columns = tabulate(seen, order)
    prior = np.exp(table[1:4, columns[-1], 0])
    assert prior[:, 1] == pytest.approx([9 / 16, 3 / 4, 1 / 2])
    assert prior[:, 2] == pytest.approx([9 / 256, 1 / 16, 1 / 4])
    assert np.isfinite(table).all()


def test_the_fitted_prior_mixes_ends_and_degrees_as_in_example_23():
    # At depth 1 half the games end in a win; the others have one or three even leaves.
    level = [(1, 2, OVER, 0, 1)] * 2 + [(1, 2, 1, 1, 0), (1, 2, 1, 3, 0)]
    leaves = [(2, 1, OVER, 0, 1), (2, 3, OVER, 0, -1)]
    table, _ = tabulate(np.array([(0, 0, 0, 2, 0), *level, *leaves], POSITION_SEEN), 1)
    q = 2.5 / 3
    m = q / 2 + (1 / 2 + 1 / 8) / 4
    s = (q * (1 - m) ** 2 + (1 - q) * m**2) / 2
    s += sum(0.5 ** (2 * d - 2) / 4 + (0.5**d - m) ** 2 for d in (1, 3)) / 4
    assert np.exp(table[1, 0, 0]) == pytest.approx([1 - m, m, s])


@pytest.mark.parametrize(("depth", "papers"), [(4, 6.84), (8, 47.14)])
def test_leaves_needed_to_solve_pearls_game_are_those_of_section_8_11(depth, papers):
    p, counts = (math.sqrt(5) - 1) / 2, []
    for seed in range(600):
        game = Pearl(depth=depth, p=p, seed=seed)
        agent = BayesAgent(game, seed, prior="symp", a=p)
        counts.append(agent.choose(game.new_initial_state(), Budget(rollouts=1000)).rollouts)
    assert np.mean(counts) == pytest.approx(papers, abs=3 * np.std(counts) / math.sqrt(600))


def test_the_prior_is_anchored_at_the_first_position():
    game = Pearl(depth=32)
    decision = BayesAgent(game, 1).choose(after(game.new_initial_state(), 0), ONE)
    untried = next(move for move in decision.moves if not move.rollouts)
    assert untried.win_probability == pytest.approx(1 - math.sqrt(1 - math.sqrt(0.5)))


@pytest.mark.parametrize("prior", ["sym", "symp", "gw"])
@pytest.mark.parametrize("name", ["pearl(depth=64)", "connect_four(columns=15,rows=15,x_in_row=5)"])
def test_large_games_neither_underflow_nor_stall(name, prior):
    game = load_game(name)
    agent = BayesAgent(game, 1, prior=prior)
    decision = agent.choose(game.new_initial_state(), Budget(rollouts=1000))
    tree = agent._searches[0].tree
    nodes = tree.nodes[: tree.head["used"][0]]
    assert (decision.stop, decision.rollouts) == ("budget", 1000)
    assert nodes["visits"][nodes["count"] == 0].max() == 1  # no game was played twice
    assert np.isfinite(nodes["fails"][nodes["upper"] - nodes["lower"] == 1]).all()


def test_a_million_iterations_under_a_small_cap_still_learn():
    game = load_game("connect_four")
    agent = BayesAgent(game, 1, memory=32)
    decision = agent.choose(game.new_initial_state(), Budget(rollouts=10**6))
    assert (decision.stop, decision.rollouts) == ("budget", 10**6)
    assert max(move.win_probability for move in decision.moves) > 0.3  # the prior is 0.09
    assert np.isfinite(agent._searches[0].root["fails"]).all()


@pytest.mark.parametrize("seat", [0, 1])
def test_a_lost_game_is_not_given_up_at_once(seat):
    slow_loss = [1, [0, [1, -1]]]
    game = for_seat(seat, [0, [1, [0, [1, [0, [1, -1]]]], -1], slow_loss])
    decisions = (
        BayesAgent(game, seed).choose(game.new_initial_state(), Budget(rollouts=99))
        for seed in range(8)
    )
    assert {decision.action for decision in decisions} == {action_of(1)}


def test_chance_that_random_games_miss_is_refused_when_it_is_met(monkeypatch):
    monkeypatch.setattr("plywise.agents.bayes.agent.has_chance", lambda game: False)
    coin = ["chance", (0.5, 1), (0.5, -1)]
    game = TreeGame([0, coin, coin])
    with pytest.raises(GameError, match="chance"):
        BayesAgent(game).choose(game.new_initial_state(), ONE)
