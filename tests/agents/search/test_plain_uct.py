"""Our tree, with its late children and its vectors, makes the choices that a plain UCT makes."""

import functools
import random
from collections import Counter

import plain_uct
import pytest
from scipy import stats
from toy_games import after

from plywise.agents import Budget, UCTAgent
from plywise.games import load_game


class Endless:
    """Every position has `width` moves, and the first of them gives its player another turn."""

    def __init__(self, width, line=()):
        self.width, self.line = width, line

    def new_initial_state(self):
        return Endless(self.width)

    def current_player(self):
        return sum(action != 0 for action in self.line) % 2

    def legal_actions(self):
        return list(range(self.width)) if len(self.line) < 60 else []

    def apply_action(self, action):
        self.line += (action,)

    def history(self):
        return list(self.line)

    def clone(self):
        return Endless(self.width, self.line)

    def is_terminal(self):
        return len(self.line) == 60

    def returns(self):
        return [0, 0]


def value_of(state):
    """No two positions have the same, so only the order of untried moves is left to chance."""
    return random.Random(str(state.line)).random()


def searched_lines(agent_class, game, simulations, **options):
    lines = []

    def evaluate(state):
        lines.append(state.line)
        return [2 * value_of(state) - 1, 1 - 2 * value_of(state)]

    agent = agent_class(game, evaluator=evaluate, memory=16, **options)
    return lines, agent.choose(game.new_initial_state(), Budget(rollouts=simulations))


@pytest.mark.parametrize(("width", "c"), [(3, 1.0), (9, 0.5), (13, 0.3), (40, 0.1), (140, 0.02)])
def test_every_simulation_reaches_the_leaf_that_plain_uct_reaches(width, c):
    game = Endless(width)
    ours, decision = searched_lines(UCTAgent, game, 2500, seed=1, c=c)
    theirs = []

    def evaluate(state):
        theirs.append(state.line)
        return value_of(state)

    def as_ours_did(state, untried):
        *line, action = ours[len(theirs)]
        assert (tuple(line), action in untried) == (state.line, True)
        return action

    root = plain_uct.search(game.new_initial_state(), 2500, c, evaluate, as_ours_did)
    assert theirs == ours
    assert max(map(len, ours)) >= 3
    for move in decision.moves:
        child = root.children[move.action]
        assert (move.rollouts, move.value) == (
            child.visits,
            pytest.approx(child.total / child.visits),
        )


def test_late_children_come_in_uniformly_random_order():
    """The first, the fourth and the sixteenth child of a node each begin a new block."""
    replies = {0: Counter(), 3: Counter(), 15: Counter()}
    for seed in range(8):
        lines, _ = searched_lines(UCTAgent, Endless(40), 40 * 18, seed=seed, c=1000.0)
        for first in range(40):
            tried = [line[1] for line in lines if len(line) == 2 and line[0] == first]
            for place, counts in replies.items():
                counts[tried[place]] += 1
    for counts in replies.values():
        assert stats.chisquare([counts[action] for action in range(40)]).pvalue > 0.001


def test_with_its_own_rollouts_it_spreads_its_visits_as_plain_uct_does():
    game, rng = load_game("hex(board_size=4)"), random.Random(0)
    state, roll_out = game.new_initial_state(), functools.partial(plain_uct.roll_out, rng=rng)
    ours, theirs = [], []
    for seed in range(40):
        agent = UCTAgent(game, seed, c=0.5, solve=False, memory=1)
        moves = agent.choose(state, Budget(rollouts=400)).moves
        wins = sum(move.rollouts * move.value for move in moves)
        ours.append((wins, max(move.rollouts for move in moves)))
        root = plain_uct.search(state, 400, 0.5, roll_out, lambda _, untried: rng.choice(untried))
        theirs.append((root.total, max(child.visits for child in root.children.values())))
    assert stats.ttest_ind(ours, theirs).pvalue.min() > 0.002


@pytest.mark.parametrize("threads", [1, 2])
def test_a_kept_node_with_few_children_becomes_a_root_with_all(threads):
    game = load_game("hex(board_size=7)")
    agent, state = UCTAgent(game, 1, threads=threads), game.new_initial_state()
    state = after(state, agent.choose(state, Budget(rollouts=150 * threads)).action)
    for rollouts in (1, 100 * threads):
        moves = agent.choose(state, Budget(rollouts=rollouts)).moves
        assert [move.action for move in moves] == state.legal_actions()
    assert all(move.rollouts for move in moves)


class Counting(UCTAgent):
    def rank(self, child):
        self.widths.append(len(child.children))
        return child.visits


def test_a_rule_that_looks_at_children_sees_them_all():
    agent = Counting("hex(board_size=7)", 1)
    agent.widths = []
    agent.choose(agent.game.new_initial_state(), Budget(rollouts=150))
    assert set(agent.widths) - {0} == {48}
