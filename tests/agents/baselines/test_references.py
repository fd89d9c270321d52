"""The selection rules against plain Python, on a tree of two moves and two replies to each."""

import math
import random

import numpy as np
import pytest
from scipy import stats

from plywise.agents import Budget, ThompsonAgent, make_agent
from plywise.core.rng import new_rng

# Player 0's values, by the actions played. A move of one player's is also one of the other's.
VALUES = {(0, 0): 0.9, (0, 1): 0.35, (1, 0): 0.45, (1, 1): 0.6}


class TwoMoves:
    """Then a third move, which is one of the first two again and changes nothing."""

    def __init__(self, line=()):
        self.line = line

    def new_initial_state(self):
        return TwoMoves()

    def current_player(self):
        return len(self.line) % 2

    def legal_actions(self):
        return [0, 1] if len(self.line) < 2 else [self.line[1]]

    def apply_action(self, action):
        self.line += (action,)

    def clone(self):
        return TwoMoves(self.line)

    def is_terminal(self):
        return len(self.line) == 3

    def returns(self):
        return [2 * VALUES[self.line[:2]] - 1, 1 - 2 * VALUES[self.line[:2]]]


class Arm:
    def __init__(self):
        self.results, self.later, self.value = [], [], 0.5

    def __len__(self):
        return len(self.results)

    @property
    def mean(self):
        return sum(self.results) / max(len(self), 1)


def ucb1_tuned(arm, visits):
    variance = np.var(arm.results) + math.sqrt(2 * math.log(visits) / len(arm))
    return arm.mean + math.sqrt(math.log(visits) / len(arm) * min(0.25, variance))


def rave(arm, visits):
    beta = math.sqrt(1000 / (3 * visits + 1000))
    amaf = (sum(arm.later) + 1) / (len(arm.later) + 1)
    bonus = 0.25 * math.sqrt(math.log(visits + 1) / (len(arm) + 1))
    return beta * amaf + (1 - beta) * arm.mean + bonus


def implicit_minimax(arm, visits):
    return arm.value + 0.5 * math.sqrt(math.log(visits) / len(arm))


def puct(arm, visits):
    return arm.mean + math.sqrt(visits) / 2 / (1 + len(arm))


def thompson(arm, visits):
    return RNG.betavariate(1 + sum(arm.results), 1 + len(arm) - sum(arm.results))


RNG = random.Random(0)


def first_moves_visits(score, simulations):
    arms = {line: Arm() for line in [(0,), (1,), *VALUES]}
    for done in range(simulations):
        line, visits = (), done
        for _ in range(2):
            options = [(*line, action) for action in RNG.sample([0, 1], 2)]
            line = max(options, key=lambda it: score(arms[it], visits) if arms[it] else math.inf)
            visits = len(arms[line])
        first, reply, value = arms[line[:1]], arms[line], VALUES[line]
        first.results.append(value)
        reply.results.append(1 - value)
        reply.later.append(1 - value)
        for action in set(line):  # player 0 makes the reply again, as the third move
            arms[action,].later.append(value)
        reply.value = reply.mean
        best = max(arms[line[0], action].value for action in (0, 1) if arms[line[0], action])
        first.value = 0.7 * first.mean + 0.3 * (1 - best)
    return len(arms[0,])


@pytest.mark.parametrize("score", [ucb1_tuned, rave, implicit_minimax, puct, thompson])
def test_the_visits_are_those_of_plain_python(score):
    """The first visits come in random order, so both are averaged."""
    ours, theirs = [], [first_moves_visits(score, 200) for _ in range(30)]
    for seed in range(30):
        agent = make_agent(f"{score.__name__}(solve=false,memory=1)", TwoMoves(), seed)
        ours.append(agent.choose(TwoMoves(), Budget(rollouts=200)).moves[0].rollouts)
    error = math.sqrt((np.var(ours) + np.var(theirs)) / 30)
    assert abs(np.mean(ours) - np.mean(theirs)) < 1.5 + 3 * error


@pytest.mark.parametrize("shape", [0.3, 1.0, 7.5])
def test_thompsons_draws_have_the_gamma_distribution(shape):
    rule = object.__new__(ThompsonAgent)
    rule._random_state = new_rng(1)
    assert stats.kstest([rule._gamma(shape) for _ in range(2000)], "gamma", (shape,)).pvalue > 0.01
