import collections

import pytest
from brute_force import BruteForce, check_self_play
from rules_games import Pile

from plywise.agents import Budget, ChampionAgent, MoveStats
from plywise.agents.decision import best_move

SMALL = "connect_four(columns=4,rows=4)"


@pytest.mark.parametrize(
    "agent",
    [
        "champion(memory=4)",
        "champion(memory=0.2,threads=2)",
        "uct(memory=0.1)",
        "bayes(memory=0.1)",
    ],
)
def test_claims_in_self_play_agree_with_brute_force(agent):
    truth, checked = BruteForce(SMALL), collections.Counter()
    for seed in range(4):
        checked += check_self_play(SMALL, truth, agent, seed, rollouts=1000, positions=3000)
    assert min(checked[claim] for claim in ("moves", "bounds", "plies")) > 0


def test_a_bound_that_no_child_attains_does_not_prove_a_move():
    """Alpha-beta search bounds a node as a whole, and that node may later be the root."""
    agent = ChampionAgent(SMALL, 1, memory=4)
    state = agent.game.new_initial_state()
    agent.choose(state, Budget(rollouts=20))
    search = agent._searches[0]
    search.root["upper"] = 0.5  # the game is a draw
    search.children()["lower"][search.children()["action"] == 1] = 0.5
    decision = agent.choose(state, Budget(rollouts=1))
    assert decision.stop == "budget"
    assert sum(move.rollouts for move in decision.moves) == 21


def test_a_loss_that_is_not_in_sight_is_slower_than_one_that_is():
    losses = [MoveStats(a, 1, 0, 0, 0, True, plies) for a, plies in enumerate([2, None, 9])]
    assert best_move(losses, lambda move: move.rollouts).action == 1


class CountedPile(Pile):
    """Whoever faces a multiple of four loses."""

    def value_bounds(self, now):
        value = float((now.left % 4 > 0) == (now.turn == 0))
        return value, value

    def moves_left(self, now):
        return now.left


def test_plies_do_not_overflow_in_a_long_game():
    game = CountedPile(70_002)
    agent, start = ChampionAgent(game, 1, memory=1), game.new_initial_state()
    for moves, plies in ((0, None), (10_000, None), (23_300, 101)):
        state = start.after([3] * moves)
        decision = agent.choose(state, Budget(rollouts=50))
        chosen = next(move for move in decision.moves if move.action == decision.action)
        assert (decision.stop, chosen.action, chosen.plies) == ("proved", 2, plies)
